"""When to look beyond the names, and where."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from dataclasses import replace
from functools import lru_cache, partial
from itertools import repeat
from pathlib import Path

from msgspec import structs

from harness._finding.command_lines import with_command_lines
from harness._finding.doubts import VAGUE
from harness._finding.good_uniforms import GIVEN_OURS, as_written, with_good_uniforms
from harness._finding.model import Question
from harness._finding.out_of_reach import REACHED, questions_about_it
from harness._finding.outcome import outcome_of
from harness._finding.search import Judge, Search
from harness._finding.signs import Signs, is_fed_uniforms, is_function, looks_random
from harness._finding.takes import without_words
from harness._finding.verdicts import Offer, Outcome, codes_of, held_for
from harness._programs.binding.functions import in_file, name_fit
from harness._programs.places import file_at, lines_at, lines_of_part
from harness._programs.sandbox.exploring import Replays, survey_of
from harness._programs.sites import Site, Survey
from harness._results import Candidate
from harness._sampling import Limits, Program, SamplerFailure

# One task after another looks at the same excerpts of a submission, or the same changed files.
_survey_of = lru_cache(maxsize=4)(survey_of)


def find(question: Question, judge: Judge, limits: Limits, private: Sequence[Path]) -> Outcome:
    def search(asked: Question) -> Outcome:
        replays = Replays(asked.program, asked.contract, limits, private)
        return _in_the_survey(asked, replays, judge, limits.seconds)

    surveyed = partial(_survey_of, limits=limits, private=tuple(private))
    try:
        outcome = search(with_command_lines(question, surveyed))
        for changed, note in _second_looks(question, outcome, surveyed):
            again = search(changed)
            if again.result.verdict == "pass":
                again.result.code = as_written(again.result.code, question.program)
                again.result.notes.append(note)
                return again
        return outcome
    except SamplerFailure as failure:  # only "unavailable" comes this far
        return Outcome(held_for(question.task.name, failure.message), passing_trouble=True)


def _second_looks(
    question: Question, outcome: Outcome, surveyed: Callable[[Program], Survey]
) -> Iterator[tuple[Question, str]]:
    """At code that we have changed, so only a pass counts. Each has a note that says how."""
    if better_fed := with_good_uniforms(question, outcome.weakly_fed, surveyed):
        yield better_fed, GIVEN_OURS
    if outcome.found_nothing and not question.taken:  # or it would be found again, as a copy
        yield from zip(questions_about_it(question, surveyed), repeat(REACHED))


def _in_the_survey(question: Question, replays: Replays, judge: Judge, seconds: float) -> Outcome:
    first, binding = question.by_name, question.binding
    if unavailable := question.survey.unavailable:
        return Outcome(held_for(question.task.name, unavailable), passing_trouble=True)
    if not question.task.is_a_table:
        question = _of_numbers(question)
    sites = [site for site in question.survey.sites if site.key not in question.taken]
    if binding.function or binding.variable or binding.needs_survey:
        named = [site for site in sites if _is_bound(site, question)]
        if not named and first.result.verdict == "missing":
            return Outcome(held_for(question.task.name, _names_nothing(question)))
    else:
        named = _bearing_the_name([s for s in sites if in_file(s.file, binding)], question)
    if first.asked and not named and not _may_be_a_helper(question):
        return Outcome(first.result)
    with closing(replays):
        search = Search(replace(question, is_answer=bool(named)), replays, judge, seconds)
        outcome = outcome_of(search, named or _open_to(search, sites))
        if not (named and first.namesake):
            return outcome
        its_own = {site.key for site in search.signs.with_twins(named)}
        if _may_be_another_exercise(search, outcome):
            rest = [site for site in sites if site.key not in its_own]
            other = outcome_of(Search(question, replays, judge, seconds), rest)
            if other.result.verdict == "pass":
                return _either(other, outcome, first.function)
        if not (first.result.draws or outcome.result.draws):
            # It may be only a step, as a standard normal is, that other code completes.
            users = [site for site in sites if its_own & {*site.upstream}]
            completed = outcome_of(Search(question, replays, judge, seconds), users)
            return completed if completed.result.verdict == "pass" else outcome
        return outcome


def _may_be_another_exercise(search: Search, outcome: Outcome) -> bool:
    """The task's name is no law's, and what bears it has nothing of the task's law."""
    result = outcome.result
    is_far = not any(way.is_near or way.fits for way in search.ways)
    unlike = result.verdict == "fail" and is_far and codes_of(result) <= VAGUE
    return unlike and not search.question.contract.names.phrases


def _either(found: Outcome, named: Outcome, function: str) -> Outcome:
    reason = f"`{function}` has the task's name and another law, and other code has the right law."
    candidates = [
        Candidate(found.binding, found.result),
        Candidate(named.binding or {"function": function}, named.result),
    ]
    offers = [Offer(each.site, each.claims) for each in (found, named)]
    return Outcome(
        held_for(found.result.task, reason, candidates), claims=found.claims, offers=offers
    )


def _of_numbers(question: Question) -> Question:
    sites = map(without_words, question.survey.sites)
    kept = tuple(site for site in sites if site.outputs or is_function(site))
    return replace(question, survey=structs.replace(question.survey, sites=kept))


def _open_to(search: Search, sites: list[Site]) -> list[Site]:
    """Another task's answer may serve this one too only if its method can be told."""
    signs, question = search.signs, search.question
    first, told = question.by_name, question.task.required_method != "any"
    sites = [site for site in sites if in_file(site.file, question.binding)]
    spent = signs.with_twins([s for s in sites if first.read_rightly and s.name == first.function])
    return [
        site
        for site in sites
        if site not in spent and (site.key not in signs.of_other_tasks or told or signs.tells(site))
    ]


def _bearing_the_name(sites: list[Site], question: Question) -> list[Site]:
    """Of two definitions in one file the later counts, as it does without a search."""
    named = [s for s in sites if is_function(s) and name_fit(s.name, question.contract).asked]
    last = {(site.file, site.name): site.line for site in sorted(named, key=lambda site: site.line)}
    named = [site for site in named if site.line == last[site.file, site.name]]
    formula = Signs(question).is_a_formula
    return [s for s in named if (looks_random(s) or is_fed_uniforms(s)) and not formula(s)]


def _may_be_a_helper(question: Question) -> bool:
    """`exponential(x, rate)` may be the density, if we had to guess that it takes uniforms."""
    return bool(question.by_name.doubts) or question.by_name.result.score is None


def _is_bound(site: Site, question: Question) -> bool:
    binding, contract = question.binding, question.contract
    if not in_file(site.file, binding):
        return False
    if binding.function and not (is_function(site) and name_fit(site.name, contract).asked):
        return False
    if binding.variable and (is_function(site) or site.name != binding.variable):
        return False
    file = file_at(question.program, site.file)
    if file is None:
        return False
    lines = range(site.line, site.last_line + 1)
    if binding.line and not any(line in lines for line in lines_at(file, binding.line)):
        return False
    return not binding.chunk or site.line in lines_of_part(file, binding.chunk)


def _names_nothing(question: Question) -> str:
    binding = question.binding
    if not binding.needs_survey:
        return question.by_name.result.summary
    name = binding.function or binding.variable
    what = f"`{name}`" if name else "random values"
    where = f"line {binding.line}" if binding.line else f"chunk {binding.chunk}"
    place = f" at {where}" if binding.line or binding.chunk else ""
    return f"The binding names {what}{place}, but a run of the file shows nothing random there."
