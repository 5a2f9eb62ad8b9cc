"""Name the slip that accounts for wrong paths, and say in plain words how they are wrong."""

from collections.abc import Sequence

import numpy as np

from harness._evidence.checks.paths import BETWEEN
from harness._evidence.diagnosis import path_slips, path_slips_of_orders, wording
from harness._evidence.diagnosis.account import Account
from harness._evidence.diagnosis.path_fit import SeenPaths, Slip, fit
from harness._evidence.seen import FITS, Seen
from harness._targets.processes.arrivals import Arrivals
from harness._targets.processes.brownian import Brownian
from harness._targets.processes.markov import MarkovChain
from harness._targets.processes.shuffles import Shuffle

_SLIPS: dict[type, Sequence[Slip]] = {
    Arrivals: path_slips.OF_ARRIVALS,
    Brownian: path_slips.OF_BROWNIAN_MOTION,
    MarkovChain: path_slips_of_orders.OF_CHAINS,
    Shuffle: path_slips_of_orders.OF_SHUFFLES,
}
# A difference is worth leading with when it is so many standard errors.
_PLAIN = 5


def _fits(slip: Slip, seen: SeenPaths) -> bool:
    try:
        return slip.fit(seen.process, seen.paths) > FITS
    except ValueError:  # with this slip, these values give no process
        return False


@np.errstate(all="ignore")
def explain(cases: Sequence[Seen], account: Account) -> None:
    every = [seen for seen in cases if isinstance(seen, SeenPaths)]
    wrong = sorted((seen for seen in every if seen.failures()), key=lambda seen: seen.case.hidden)
    if not wrong:
        return
    main = [seen for seen in every if seen.main]
    first = next((seen for seen in wrong if seen.main), wrong[0])
    if _is_constant(first) and first.main:
        facts = wording.sentence(first, "every call returns the same path")
        account.tell("constant_draws", first, facts, "Each call needs random numbers of its own.")
        account.beyond_a_slip = True
    elif _name_slip(first, main, account):
        return
    elif first.main:
        _unexplained(first, wrong, account)
    else:
        _at_odd_sizes(first, account)


def _is_constant(seen: SeenPaths) -> bool:
    paths = seen.paths
    return np.array_equal(paths.values, np.tile(paths.path(0), len(paths)))


def _name_slip(first: SeenPaths, main: list[SeenPaths], account: Account) -> bool:
    if fit(first.process, first.paths) > FITS:
        return False
    for slip in _SLIPS[type(first.process)]:
        if _fits(slip, first) and (slip.one_case_tells or all(_fits(slip, one) for one in main)):
            account.tell(slip.code, first, facts(first), slip.advice)
            return True
    return False


def _at_odd_sizes(seen: SeenPaths, account: Account) -> None:
    n = int(seen.paths.asked.max())
    if n > 100:
        account.unexplained = True
        return
    advice = "Longer paths look right. Try n = 2, 3 and 7, and look at each step."
    account.tell("small_calls_wrong", seen, facts(seen), advice)


def _unexplained(first: SeenPaths, wrong: list[SeenPaths], account: Account) -> None:
    fault, step = first.batch.fault, first.process.step
    if fault and fault.kind == "count":
        advice = "Check where your loop starts and stops."
        account.tell("wrong_count", first, facts(first), advice)
        account.unexplained |= not path_slips.right_but_for_length(first.process, first.paths)
    elif fault:
        advice = "Print one short path, and check each value by hand."
        account.tell("out_of_support", first, facts(first), advice)
        account.unexplained = True
    elif any(seen.failures("law", "count") for seen in wrong):
        account.unexplained = True
    else:
        between = first.failures()[0].check.name == BETWEEN
        advice = f"Each {'path' if between else step} needs random numbers of its own."
        account.tell("dependent_draws", first, facts(first), advice)


@np.errstate(all="ignore")
def facts(seen: Seen) -> str:
    assert isinstance(seen, SeenPaths)
    failures = seen.failures("count") or seen.failures("law") or seen.failures()
    if not seen.batch.fault and seen.failures("law") and (clause := _in_plain_numbers(seen)):
        return wording.sentence(seen, clause)
    plain = [one for one in failures if one.check.name == "transitions" and not one.check.view]
    outcome = (plain or failures)[0]
    if outcome.check.kind == "independence":
        return wording.sentence(seen, outcome.evidence.describe())
    return wording.of_outcome(seen, outcome)


def _in_plain_numbers(seen: SeenPaths) -> str:
    process, paths = seen.process, seen.paths
    if isinstance(process, Arrivals):
        counts, due = paths.lengths, process.mean
        if not np.ptp(counts):
            return (
                f"every path has {counts[0]:,} arrivals; their number should vary around {due:.4g}"
            )
        if abs(counts.mean() - due) > _PLAIN * np.sqrt(due / len(paths)):
            return f"your paths average {counts.mean():.4g} arrivals; they should average {due:.4g}"
        if abs(counts.var() / due - 1) > _PLAIN * np.sqrt((2 + 1 / due) / len(paths)):
            return f"the number of arrivals has variance {counts.var():.4g}; it should be {due:.4g}"
    if isinstance(process, Brownian) and seen.main:
        paths = process.after_zero(paths)
        steps = int(paths.lengths[0])
        sd, due = process.increments(paths).std(), process.right_sd(steps)
        if abs(sd / due - 1) > _PLAIN / np.sqrt(2 * len(paths.values)):
            return (
                f"the increments of {steps:,} steps have standard deviation {sd:.4g}; "
                f"it should be sigma·√dt = {due:.4g}"
            )
    if isinstance(process, Shuffle):
        shares, due = (
            path_slips_of_orders.places(process.orders(paths)) / len(paths),
            1 / process.size,
        )
        place, value = np.unravel_index(np.abs(shares - due).argmax(), shares.shape)
        if abs(shares[place, value] - due) > _PLAIN * np.sqrt(due / len(paths)):
            first = int(paths.values.min())
            return (
                f"place {place + first} holds the value {value + first} in "
                f"{shares[place, value]:.1%} of your orders; it should in {due:.1%}"
            )
    return ""
