import signal

from tests.course.classes import (
    ASLEEP,
    ASSIGNMENT,
    PATIENCE_SECONDS,
    RECIPROCAL,
    RIGHT,
    alive,
    cache_entries,
    descendants,
    harness,
    report_files,
    start,
    wait_until,
    write,
)


def start_until_stuck(folder, out, answers):
    """One job at a time, and the last submission sleeps: the run cannot end by itself."""
    process = start("grade", folder, "--out", out, "--jobs", 1)
    wait_until(lambda: process.poll() is not None or len(cache_entries(out)) > answers)
    assert process.poll() is None, process.communicate()
    wait_until(lambda: len(descendants(process)) >= 3)  # a judge, the clean parent and a worker
    return process


def test_a_run_stopped_by_ctrl_c_and_then_killed_resumes_to_the_same_report(tmp_path):
    assignment = ASSIGNMENT + "[limits]\nseconds = 600"
    files = {"assignment.toml": assignment, "a.py": RIGHT, "z.py": ASLEEP}
    folder, out = write(tmp_path / "class", files), tmp_path / "out"

    process = start_until_stuck(folder, out, answers=1)
    children = descendants(process)
    process.send_signal(signal.SIGINT)
    assert process.communicate(timeout=PATIENCE_SECONDS) == ("", "harness: interrupted\n")
    assert process.returncode == 130
    assert alive(children) == []
    assert report_files(out) == {}

    write(folder, {"b.py": RECIPROCAL})
    process = start_until_stuck(folder, out, answers=2)
    children = descendants(process)
    process.kill()
    process.communicate(timeout=PATIENCE_SECONDS)
    wait_until(lambda: not alive(children))
    assert report_files(out) == {}

    kept = cache_entries(out)
    write(folder, {"z.py": RIGHT})
    assert harness("grade", folder, "--out", out, "--jobs", 1) == 0
    assert kept.items() < cache_entries(out).items()
    assert harness("grade", folder, "--out", tmp_path / "unbroken", "--jobs", 1) == 0
    assert report_files(out) == report_files(tmp_path / "unbroken")
