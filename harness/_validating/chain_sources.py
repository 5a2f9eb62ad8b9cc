"""`harness check --as`: a chain, a weighted sample or an estimator, from a function or a file."""

from collections.abc import Mapping
from typing import Any

from harness._errors import HarnessError
from harness._results import TaskResult
from harness._targets.adapt import as_target
from harness._validating import trusted
from harness._validating.chains import Chain
from harness._validating.draws.read import read_draws
from harness._validating.estimators import Estimator
from harness._validating.local import open_source
from harness._validating.run import Options
from harness._validating.weighted import Weighted
from harness._validating.wrapped import Wrapped

_KINDS: dict[str, type[Wrapped]] = {"chain": Chain, "weighted": Weighted, "estimator": Estimator}


def of_function(
    name: str, source: str, arguments: Mapping[str, Any], target: Any, options: Options
) -> TaskResult:
    kind = _KINDS[name]
    sampler = open_source(source, arguments, kind.opened, kind.supplied)
    try:
        sampler.start()
    except HarnessError:
        if not kind.supplied:
            raise
        sampler = open_source(source, arguments, kind.opened)  # it may take no start
    except Exception:  # a failure of its own, which the check will meet again and report
        pass
    return kind(sampler)._judged(target, options)


def of_file(name: str, path: str, column: str | None, target: Any, options: Options) -> TaskResult:
    """A weight stands after its draw, and a standard error after its estimate."""
    if name == "estimator":
        # Standard input can be read only once.
        widths = [column.count(",") + 1] if column else [1] if path == "-" else [2, 1]
    elif trusted.is_sampler(target):
        widths = [trusted.Trusted(target, options.seed, 0).target.columns + (name == "weighted")]
    else:
        widths = [as_target(target).columns + (name == "weighted")]
    for columns in widths:
        try:
            draws = read_draws(path, columns=columns, column=column)
            break
        except HarnessError:
            if columns == widths[-1]:
                raise
    result = _KINDS[name](draws.values)._judged(target, options, draws.text)
    result.notes[:0] = draws.notes
    return result
