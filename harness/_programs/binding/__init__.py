"""From the functions that a submission defines, in any language, to a plan for calling one.

Only names and signatures decide here, so it costs nothing. Where they do not settle it, `_finding`
goes by what the code does.
"""

from collections.abc import Sequence

from harness._contract import Contract
from harness._programs.binding.arguments import plan_call
from harness._programs.binding.functions import attempted_tasks, choose
from harness._programs.binding.model import Definition, Parameter, Plan, Slot

__all__ = [
    "Definition",
    "Parameter",
    "Plan",
    "Slot",
    "bind",
    "choose",
    "attempted_tasks",
    "plan_call",
]


def bind(definitions: Sequence[Definition], contract: Contract) -> Plan:
    """Raises SamplerFailure of kind "missing", "stub" or "ambiguous"."""
    return plan_call(choose(definitions, contract), contract)
