"""The order in which jobs go out, with workers that answer when the test says so."""

import os
from concurrent.futures import Future

import pytest

from harness._course.scheduling.cache import Cache
from harness._course.scheduling.dispatch import Dispatcher
from harness._course.scheduling.jobs import Answer, Discover, Job, decode, encode
from harness._sampling import Program


class Clockwork:
    """Two slots and a queue. A job of the submission "hangs" ends only when no other can."""

    slots = 2

    def __init__(self, keep=True):
        self.queue, self.ended, self.at_once, self.keep = {}, [], [], keep

    def submit(self, job):
        self.queue[future := Future()] = decode(job, Job).program.package
        return future

    def finished(self, running):
        in_slots = list(self.queue)[: self.slots]
        self.at_once.append(len(in_slots))
        future = min(in_slots, key=lambda each: self.queue[each].startswith("hangs"))
        self.ended.append(name := self.queue.pop(future))
        return {future: encode(Answer(name.encode(), keep=self.keep))}


def run(names, cache=None, keep=True, **options):
    workers, answered = Clockwork(keep), {}

    def steps(name):
        jobs = [Discover(Program((), f"{name} {task}"), None) for task in range(3)]
        answered[name] = [answer.body.decode() for answer in (yield jobs)]

    Dispatcher(workers, Cache(cache)).run(map(steps, names), **options)
    assert answered == {name: [f"{name} {task}" for task in range(3)] for name in names}
    return workers


def test_a_submission_that_hangs_in_every_task_holds_up_nobody():
    ended = run(["hangs", "b", "c", "d", "e"]).ended
    assert ended[-3:] == ["hangs 0", "hangs 1", "hangs 2"]


def test_a_lone_submission_has_every_slot():
    assert run(["a"]).at_once == [2, 2, 1]


def test_only_new_jobs_go_out_again(tmp_path):
    run(["a"], tmp_path)
    assert run(["a", "b"], tmp_path).ended == ["b 0", "b 1", "b 2"]
    assert len(run(["a", "b"], tmp_path, afresh=True).ended) == 6


def test_what_was_not_graded_is_tried_again(tmp_path):
    run(["a"], tmp_path, keep=False)
    assert len(run(["a"], tmp_path).ended) == 3


def swap(path, other):
    path.write_bytes(other.read_bytes())


def make_folder(path, other):
    path.unlink()
    path.mkdir()


@pytest.mark.parametrize(
    "damage",
    [
        lambda path, other: path.write_bytes(b""),
        lambda path, other: path.write_bytes(path.read_bytes()[:-1]),
        lambda path, other: path.write_bytes(path.read_bytes()[:-1] + b"9"),
        swap,
        make_folder,
    ],
)
def test_a_damaged_entry_is_made_again(tmp_path, damage):
    run(["a"], tmp_path)
    damage(*sorted(tmp_path.iterdir())[:2])
    assert len(run(["a"], tmp_path).ended) == 1
    assert run(["a"], tmp_path).ended == []


def test_only_old_unused_entries_are_pruned(tmp_path):
    for key in "used", "old", "recent":
        Cache(tmp_path).put(key, b"body")
    for key in "used", "old":
        os.utime(tmp_path / key, (0, 0))
    cache = Cache(tmp_path)
    assert cache.get("used") == b"body"
    cache.prune()
    assert sorted(os.listdir(tmp_path)) == ["recent", "used"]


def test_installing_a_package_changes_every_key(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    before = Cache(None).key(b"job")
    assert Cache(None).key(b"job") == before
    (tmp_path / "seaborn-0.13.dist-info").mkdir()
    assert Cache(None).key(b"job") != before
