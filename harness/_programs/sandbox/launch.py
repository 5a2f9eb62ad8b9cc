"""This process's source of workers: started when first needed, and shared by its threads."""

import atexit
import os
import threading

from harness._programs.sandbox.features import Features, wanted_features
from harness._programs.sandbox.forked import Parent
from harness._programs.sandbox.process import NoWorker, Process
from harness._programs.sandbox.spawned import Spawner
from harness._programs.sandbox.wire import Order

_sources: dict[Features, Parent | Spawner] = {}
_lock = threading.Lock()


def start_worker(order: Order) -> Process:
    try:
        return current_source().start_worker(order)
    except OSError as error:
        raise NoWorker(str(error)) from error


def current_source() -> Parent | Spawner:
    features = wanted_features()
    with _lock:
        if features in _sources and not _sources[features].is_running():
            _sources.pop(features).stop()
        if features not in _sources:
            _sources[features] = Parent(features) if features.fork else Spawner(features)
        return _sources[features]


@atexit.register
def stop_all() -> None:
    # Without the lock, since a signal handler may call this while its own thread holds it.
    for features in list(_sources):
        if source := _sources.pop(features, None):
            source.stop()


def _disown_all() -> None:
    global _lock
    _lock = threading.Lock()
    while _sources:
        _sources.popitem()[1].disown()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_disown_all)
