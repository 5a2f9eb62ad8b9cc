"""The study's figures, as the Markdown tables of docs/mutation.md."""

from collections import Counter
from collections.abc import Iterator

from .accepted import why_accepted
from .edits import RULES
from .equivalent import changes_only_the_rate, reason_for
from .grading import Graded


def _share(count: int, total: int) -> str:
    return f"{count} ({count / total:.1%})" if total else "0"


def _table(*rows: list[object]) -> Iterator[str]:
    rule: list[object] = ["---"] * len(rows[0])
    for row in (rows[0], rule, *rows[1:]):
        yield f"| {' | '.join(map(str, row))} |"
    yield ""


def _caught(name: str, group: list[Graded], baselines: list[str]) -> list[object]:
    counts = [sum(one.fate == "caught" for one in group)]
    counts += [sum(one.baselines.get(baseline, False) for one in group) for baseline in baselines]
    return [name, len(group), *(_share(count, len(group)) for count in counts)]


def lines(graded: list[Graded]) -> Iterator[str]:
    fates = Counter(one.fate for one in graded)
    ran = [one for one in graded if one.fate in ("caught", "held", "passed")]
    aside = [one for one in ran if reason_for(one.mutant)]
    wrong = [one for one in ran if not reason_for(one.mutant)]
    reasons = Counter(reason_for(one.mutant) for one in aside)
    yield from _table(
        ["Mutants", len(graded)],
        ["raise an error, or return the wrong shape", fates["crashed"]],
        ["hang", fates["hung"]],
        ["set aside: the same output on the same uniforms, in every case", fates["identical"]],
        *([f"set aside: {reason}", count] for reason, count in reasons.most_common()),
        [f"wrong, and run ({len({one.mutant.task for one in wrong})} tasks)", len(wrong)],
    )
    baselines = list(dict.fromkeys(name for one in ran for name in one.baselines))
    unlike = [one for one in aside if why_accepted(one.mutant) == reason_for(one.mutant)]
    of_draws = [one for one in wrong if not _only_its_rate_is_wrong(one)]
    yield from _table(
        ["Edit", "Mutants", "The judge", *baselines],
        _caught("**all**", wrong, baselines),
        *(_caught(kind, [g for g in wrong if g.mutant.kind == kind], baselines) for kind in RULES),
        _caught("all, and those that their task accepts", wrong + unlike, baselines),
        _caught("all whose draws are wrong, not just their rate", of_draws, baselines),
        _caught("set aside by a rule, so each is a false alarm", aside, baselines),
    )
    for title, listed in (
        ("Survivors", [one for one in wrong if one.fate != "caught"]),
        ("Set aside, yet failed", [one for one in aside if one.fate == "caught"]),
    ):
        yield f"{title}: {len(listed)}"
        yield from (f"- {one.mutant}" for one in listed)
        yield ""


def _only_its_rate_is_wrong(graded: Graded) -> bool:
    failed = graded.failed_checks
    only_rate_fails = bool(failed) and all(name.startswith("acceptance") for name in failed)
    return only_rate_fails or changes_only_the_rate(graded.mutant)
