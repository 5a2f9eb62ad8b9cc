"""What a search comes to: a pass, a mark on what is plainly the attempt, a hold, or a zero."""

import msgspec

from harness._finding.model import Attempt, Way
from harness._finding.search import Search, Tried
from harness._finding.signs import home, is_function, looks_random, related
from harness._finding.verdicts import Outcome
from harness._finding.words import binding_of, code_at, subject
from harness._judging.cases import label
from harness._judging.result import held
from harness._programs.binding.spelling import Match
from harness._programs.sites import Site
from harness._results import Candidate, TaskResult

MOST_CANDIDATES = 4
_NEAR, _WITHIN_SIGHT = 0.1, 0.5  # distances from the law
_FEWEST_VALUES = 5  # a lone number in a script is a summary, unless it fits


def outcome_of(search: Search, sites: list[Site]) -> Outcome:
    return _Decision(search, sites).decide()


class _Decision:
    def __init__(self, search: Search, sites: list[Site]) -> None:
        self.search, self.sites = search, sites
        self.first, self.is_answer = search.question.by_name, search.question.is_answer
        self.question, self.signs = search.question, search.signs
        self.bound = self.question.contract.binding is not None

    def decide(self) -> Outcome:
        if found := self.search.run(self.sites):
            if rival := self._rival(found):
                reason = (
                    f"{subject(found.attempt.first.site)} passes, but `{rival.site.name}` does not."
                )
                return self._hold(reason, [found, self._judged(rival)])
            return self._marked(found)
        tried = list(self.search.tried)
        if self.bound and (confirmed := next((each for each in tried if each.passed), None)):
            return self._marked(confirmed)
        if self._name_stands(tried):
            return self._by_name()
        suspects = self._suspects()
        judged = {home(each.attempt.first.site) for each in tried if not each.borrowed}
        fresh = [way for way in suspects if home(way.site) not in judged]
        for way in fresh[: max(MOST_CANDIDATES - len(judged), 1)]:
            tried.append(self._judged(way))
            if self._is_plain(tried[-1]):
                break
        tried.sort(key=lambda t: (not t.passed, t.borrowed, self._rank(t.attempt.first)))
        if self.bound and tried:
            return self._marked(tried[0])
        doubtful = next((t for t in tried if t.passed or self._doubt(t)), None)
        plain = next(filter(self._is_plain, tried), None)
        if plain and self.search.complete and not (doubtful and self._outweighs(doubtful, plain)):
            return self._marked(plain)
        if doubtful:
            return self._hold(self._doubt(doubtful), tried)
        return self._by_name() if self.first.stands else self._nothing_fits(tried, suspects)

    def _name_stands(self, tried: list[Tried]) -> bool:
        """The function that names chose has failed, and nothing else may be right."""
        first = self.first
        if not first.stands or first.result.verdict != "fail" or self._only_the_rate(first.result):
            return False
        return not any(self._doubt(t) for t in tried if t.attempt.first.site.name != first.function)

    def _by_name(self) -> Outcome:
        sites = [site for site in self.sites if site.name == self.first.function]
        return Outcome(
            self.first.result, claims=self.signs.with_sources(self.signs.with_twins(sites))
        )

    def _only_the_rate(self, result: TaskResult) -> bool:
        return {c.name for c in result.checks if c.status == "fail"} == {"acceptance rate"}

    def _judged(self, way: Way) -> Tried:
        """On all the cases if it takes their values, and else at those that it has built in."""
        every = range(len(self.question.cases))
        values = {} if way.fits or self._shows_values(way) else self.search.seeker.other_values(way)
        parameters = {slot.ours for slot in way.call.having("parameter")}
        takes_all = parameters >= {*self.question.contract.parameters} - {*values}
        cases = every if takes_all and way.call.parametrised else sorted(way.fits) or [way.case]
        return self.search.try_out(Attempt(dict.fromkeys(cases, way), values))

    def _shows_values(self, way: Way) -> bool:
        return any(self.signs.has_values(way.site, c.parameters) for c in self.question.cases)

    def _suspects(self) -> list[Way]:
        """The best way to read each place that could be the attempt, likeliest first."""
        best: dict[object, Way] = {}
        for way in sorted(self.search.ways, key=self._rank):
            lone = not is_function(way.site) and way.take.rows < _FEWEST_VALUES and not way.fits
            if not lone and self._could_be(way.site):
                best.setdefault(home(way.site), way)
        kept: list[Way] = []
        for way in best.values():
            twins = self.signs.with_twins([each.site for each in kept])
            if way.call.beside or way.site not in twins:
                kept.append(way)
        return kept

    def _could_be(self, site: Site) -> bool:
        if self.is_answer or self.signs.name(site) <= Match.MENTIONED and is_function(site):
            return True
        if not looks_random(site):
            return False
        # With no library draw at the root of it, that is: such a sample is no answer at all.
        return site.key not in self.signs.explained and not self.signs.borrows(site)

    def _rank(self, way: Way) -> float:
        signs, call = self.signs, way.call
        name = {Match.NONE: 0.0, Match.MENTIONED: 1.5}.get(signs.name(way.site), 2.5)
        said = name + 1.5 * self._shows_values(way) + signs.spoken_of(way.site) + 1.5 * call.sure
        seen = way.site.shown or is_function(way.site)
        guesses = 0.0 if call.sure else 0.5 * len(call.having("parameter"))
        noise = 1 / len(way.take.values) ** 0.5
        against = 4 * min(way.distance + noise, 1.0) + bool(way.take.caveat or call.caveat)
        return against + guesses - said - 0.5 * seen - 2 * bool(way.fits)

    def _rival(self, found: Tried) -> Way | None:
        """A function whose name says that it is the answer, and which is plainly wrong."""
        site = found.attempt.first.site
        if self.is_answer or self.signs.name(site) <= Match.MENTIONED:
            return None
        ways = [w for w in self.search.ways if self.signs.name(w.site) <= Match.AFFIXED]
        calls = [each for each in self.sites if home(each) in {home(w.site) for w in ways}]
        if any(way.fits for way in ways) or any(related(each, site) for each in calls):
            return None
        return next(
            (way for way in ways if way.call.sure and not self.signs.borrows(way.site)), None
        )

    def _doubt(self, tried: Tried) -> str:
        """Why it may be right, though it cannot be given its marks."""
        way, result = tried.attempt.first, tried.result
        what = subject(way.site)
        if tried.passed:
            if tried.attempt.values:
                return (
                    f"{what} is right for {label(tried.attempt.values)}, which is not what was set."
                )
            return tried.caveat or f"{what} is right for only some of the cases that were set."
        if result.score is None:
            return f"{what} may be right. {result.diagnosis[0].message}"
        if self.is_answer or result.verdict != "fail" or tried.borrowed or not way.fits:
            return ""
        if way.own_numbers:
            return f"{what} comes close, and what fails may be only its own generator of uniforms."
        if self._only_the_rate(result):
            return f"{what} has the right law, from another bound or proposal than the task's."
        return ""

    def _outweighs(self, doubtful: Tried, plain: Tried) -> bool:
        """Another exercise that is right at its own values does not excuse this one."""
        elsewhere = doubtful.attempt.values and self._shows_values(plain.attempt.first)
        return not elsewhere

    def _is_plain(self, tried: Tried) -> bool:
        """Whether this failure is surely that of the attempt, read as its author meant it."""
        way, result = tried.attempt.first, tried.result
        if result.verdict != "fail" or self._doubt(tried) or tried.caveat or tried.attempt.values:
            return False
        if (
            not any(check.status == "fail" and check.draws for check in result.checks)
            and not result.diagnosis
        ):
            return False
        name = self.signs.name(way.site)
        named = is_function(way.site) and name <= Match.MENTIONED
        if tried.borrowed:
            return named and bool(way.fits)
        meant = way.call.sure or self._shows_values(way)
        if self.is_answer or (named and (meant or result.slip is not None)):
            return True
        if way.fits and way.distance < _NEAR or self.search.seeker.is_half_right(way):
            return True
        if self.question.contract.parameters:
            return meant and (result.slip is not None or way.distance < _NEAR)
        return (
            result.slip is not None
            and self.signs.spoken_of(way.site)
            and way.distance < _WITHIN_SIGHT
        )

    def _nothing_fits(self, tried: list[Tried], suspects: list[Way]) -> Outcome:
        ran = {home(way.site) for way in self.search.ways}
        unrun = [
            s for s in self.sites if is_function(s) and home(s) not in ran and self._could_be(s)
        ]
        unrun += [
            s
            for s in self.sites
            if s.key in self.search.seeker.errors
            and home(s) not in ran
            and self._could_be(s)
            and s not in unrun
        ]
        setbacks = [
            each
            for each in self.question.survey.setbacks
            if each.draws and not self.is_answer and "NotImplementedError" not in each.reason
        ]
        places = [*(way.site for way in suspects), *unrun]
        if not places and not setbacks and self.search.complete:
            return self._marked(tried[0]) if tried else Outcome(self._missing())
        unrun.sort(key=self.signs.name)
        if not self.search.complete:
            reason = "The time for looking ran out before everything random had been tried."
        elif unrun and (not suspects or self.signs.name(unrun[0]) <= Match.MENTIONED):
            why = (
                self.search.seeker.errors.get(unrun[0].key) or "it needs values that are not known"
            )
            reason = (
                f"{subject(unrun[0])} could be the answer, but gave no draws: {why.rstrip('.')}."
            )
        elif suspects:
            reason = (
                f"Nothing follows the law, but {subject(suspects[0].site)} could be the attempt."
            )
        else:
            file, line, why, _ = msgspec.structs.astuple(setbacks[0])
            reason = (
                f"Line {line} of {file} could hide the answer, and did not run: {why.rstrip('.')}."
            )
        outcome = self._hold(reason, tried)
        if not tried and unrun:
            outcome.result.code = code_at(unrun[:1], self.question.program)
        if not setbacks and self.search.complete:
            outcome.suspects = frozenset(site.key for site in places)
        return outcome

    def _missing(self) -> TaskResult:
        result = self.first.result
        if result.verdict == "missing" and result.summary.startswith("No function"):
            result.summary += " Nothing else in the submission could be the answer."
        return result

    def _hold(self, reason: str, tried: list[Tried]) -> Outcome:
        result = held(
            TaskResult(task=self.question.task.name, verdict="error"),
            reason[0].upper() + reason[1:],
        )
        result.candidates = [self._candidate(each) for each in tried[:MOST_CANDIDATES]]
        return Outcome(result)

    def _candidate(self, tried: Tried) -> Candidate:
        remark = (
            self._doubt(tried)
            if len(tried.attempt.ways) < len(self.question.cases)
            or tried.caveat
            or tried.attempt.values
            or not tried.passed
            else ""
        )
        return Candidate(msgspec.to_builtins(binding_of(tried.attempt)), tried.result, remark)

    def _marked(self, tried: Tried) -> Outcome:
        way, task = tried.attempt.first, self.question.task
        sites = [s for w in tried.attempt.ways.values() for s in (w.site, *w.call.beside)]
        named = self.signs.name(way.site) <= Match.AFFIXED
        return Outcome(
            tried.result,
            answer=repr(
                (way.site.key, way.take.keys, [s.theirs for s in way.call.having("parameter")])
            ),
            binding=msgspec.to_builtins(binding_of(tried.attempt)),
            sureness=4 * (named or self.bound)
            + 2 * self.signs.tells(way.site)
            + (task.required_method != "any"),
            claims=self.signs.with_sources(self.signs.with_twins(sites)),
        )
