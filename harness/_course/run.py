"""Grade a class: read it, judge it, mark it, and write the report."""

import os
from contextlib import ExitStack, closing
from dataclasses import replace

from harness._course.breakdown import breakdown_note
from harness._course.inputs import Inputs, read_inputs
from harness._course.marks.answering import is_runnable
from harness._course.marks.marking import Marker, all_held, has_r
from harness._course.options import Options
from harness._course.output.folder import Output
from harness._course.output.stored import RESULTS, load_results
from harness._course.plan import Plan, choose_students, make_plan, unmatched_ids
from harness._course.scheduling.cache import Cache
from harness._course.scheduling.dispatch import Dispatcher, Workers
from harness._course.scheduling.jobs import Judge
from harness._course.scheduling.pool import LocalWorkers, usable_cores
from harness._course.scheduling.progress import progress_bar
from harness._course.scheduling.versions import r_version, versions
from harness._errors import HarnessError
from harness._programs.intake.submission import Submission
from harness._results import RunResult


class OtherReport(HarnessError):
    """--only cannot add to a report of another assignment."""


def grade_class(options: Options, inputs: Inputs | None = None) -> RunResult:
    inputs = inputs or read_inputs(options)
    students = choose_students(options.only, inputs.submissions)
    with ExitStack() as stack:
        output = stack.enter_context(Output(options.out)) if options.out else None
        others = _left_as_they_are(options, students)
        cache = Cache(output.cache_folder if output else None)
        with closing(_workers(options, inputs)) as workers:
            dispatcher = Dispatcher(workers, cache)
            plan = make_plan(options, inputs, dispatcher)
            if others:
                plan = _fit(plan, others, options, inputs)
            header = _header(options, inputs, plan)
            marker = Marker(options, inputs, plan, header, dispatcher, cache, output)
            with progress_bar(len(plan.tasks) * sum(map(is_runnable, students))) as count:
                dispatcher.run(
                    map(marker.steps, students),
                    afresh=options.only is not None,  # an appeal gets a real second run
                    on_answer=lambda job: count() if isinstance(job, Judge) else None,
                )
        run = _assemble(marker, others)
        if output:
            output.publish(run)
            cache.prune()
        return run


def _workers(options: Options, inputs: Inputs) -> Workers:
    private = [os.fsencode(path) for path in inputs.private]
    if options.scheduler is None:
        return LocalWorkers(options.jobs or usable_cores(), private)
    from harness._course.scheduling.cluster import ClusterWorkers

    return ClusterWorkers(options.scheduler, options.jobs, private)


def _header(options: Options, inputs: Inputs, plan: Plan) -> RunResult:
    settings = inputs.assignment.settings
    r = r_version() if any(map(has_r, inputs.submissions)) else ""
    return RunResult(
        title=settings.title,
        seed=settings.seed if options.seed is None else options.seed,
        false_fail_rate=settings.false_fail_rate,
        tasks=plan.tasks,
        versions=versions() | ({"R": r} if r else {}),
    )


def _left_as_they_are(options: Options, students: list[Submission]) -> RunResult | None:
    """With --only, the last report without the students who are graded again."""
    if options.only is None or options.out is None or not (options.out / RESULTS).exists():
        return None
    last = load_results(options.out)
    again = {submission.id.casefold() for submission in students}
    last.submissions = [each for each in last.submissions if each.id.casefold() not in again]
    return last if last.submissions else None


def _fit(plan: Plan, others: RunResult, options: Options, inputs: Inputs) -> Plan:
    """All rows of a gradebook need the same columns."""
    wanted, there = set(plan.tasks), set(others.tasks)
    same_tasks = wanted <= there if plan.discovered else wanted == there
    if not same_tasks or others.title != inputs.assignment.settings.title:
        raise OtherReport(
            f"--only: the report in {options.out} has another title or other tasks "
            f"({', '.join(others.tasks)}); grade everyone, or choose another --out"
        )
    return replace(plan, tasks=others.tasks)


def _assemble(marker: Marker, others: RunResult | None) -> RunResult:
    run, inputs, results = marker.header, marker.inputs, marker.results
    run.guards, breakdown = marker.guards, breakdown_note(results.values())
    if others:
        for result in results.values():
            if run.seed != others.seed:
                result.attention.append(f"Regraded with seed {run.seed}, not {others.seed}.")
            if result.max_score != others.submissions[0].max_score:
                result.attention.append("Regraded out of another total than the rest of the class.")
        run.seed, run.versions = others.seed, others.versions | run.versions
        run.guards = all_held([others.guards, run.guards])
        for result in others.submissions:
            marker.plots.thin(result)
            results[result.id] = result
    run.submissions = sorted(results.values(), key=lambda result: result.id.casefold())
    ids = {*results, *(submission.id for submission in inputs.submissions)}
    run.notes = [*breakdown, *inputs.notes, *marker.plan.notes, *unmatched_ids(inputs, ids)]
    return run
