"""Tabulate a CDF that may hang. A target that cannot be evaluated is no sampler's fault."""

import os
import select
import signal
import threading
import warnings
from multiprocessing import Pipe

from harness._errors import TargetError
from harness._targets.law import Law
from harness._targets.table import Table, tabulate

SECONDS = 20.0


def _attempt(law: Law) -> Table | TargetError:
    try:
        with warnings.catch_warnings(action="ignore"):
            return tabulate(law)
    except TargetError as error:
        return error
    except Exception as error:  # a user's CDF may raise anything
        return TargetError(f"the target cannot be evaluated: its CDF raised {error!r}")


def _table_of(outcomes: list[Table | TargetError]) -> Table:
    if not outcomes:
        raise TargetError(
            f"the target cannot be evaluated: its CDF gave no answer within {SECONDS:g} seconds"
        )
    if isinstance(outcomes[0], TargetError):
        raise outcomes[0]
    return outcomes[0]


def here(law: Law) -> Table:
    return _table_of([_attempt(law)])


def in_thread(law: Law) -> Table:
    """For a user's own code, which may not survive a fork. A stuck thread is left behind."""
    outcomes: list[Table | TargetError] = []
    thread = threading.Thread(target=lambda: outcomes.append(_attempt(law)), daemon=True)
    thread.start()
    thread.join(SECONDS)
    return _table_of(outcomes)


def in_process(law: Law) -> Table:
    """For scipy's compiled code, which holds the interpreter's lock while it hangs."""
    if not hasattr(os, "fork"):
        return in_thread(law)
    receiver, sender = Pipe(duplex=False)
    with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
        child = os.fork()
    if not child:
        try:
            signal.signal(signal.SIGALRM, signal.SIG_DFL)
            signal.alarm(int(SECONDS) + 2)  # in case the parent is killed first
            sender.send(_attempt(law))
        finally:
            os._exit(0)
    sender.close()
    try:
        return _table_of([receiver.recv()] if select.select([receiver], [], [], SECONDS)[0] else [])
    except EOFError:
        raise TargetError("the target cannot be evaluated: its CDF crashed") from None
    finally:
        os.kill(child, signal.SIGKILL)
        os.waitpid(child, 0)
        receiver.close()
