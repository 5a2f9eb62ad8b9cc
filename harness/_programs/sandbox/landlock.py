"""Landlock: what a worker may read and write, and whom it may signal."""

import os
from collections.abc import Iterable
from contextlib import suppress

from landlockpy import AccessFS, Ruleset, fs_for_abi, net_for_abi, scope_for_abi

_READ_FILE = AccessFS.READ_FILE | AccessFS.EXECUTE
_READ = _READ_FILE | AccessFS.READ_DIR
_WRITE_FILE = AccessFS.READ_FILE | AccessFS.WRITE_FILE | AccessFS.TRUNCATE
_WRITE = (
    _WRITE_FILE
    | AccessFS.READ_DIR
    | AccessFS.MAKE_DIR
    | AccessFS.MAKE_REG
    | AccessFS.MAKE_SYM
    | AccessFS.REMOVE_DIR
    | AccessFS.REMOVE_FILE
    | AccessFS.REFER
)


def build_ruleset(
    abi: int, *, readable: Iterable[str], listable: Iterable[str], writable: str
) -> Ruleset:
    """Rules that any number of forked children can each put in force."""
    ruleset = Ruleset(
        handled_fs=fs_for_abi(abi), handled_net=net_for_abi(abi), scoped=scope_for_abi(abi)
    )
    for path in readable:
        with suppress(OSError):  # gone since it was listed, or closed to this user anyway
            ruleset.allow_path(path, _READ if os.path.isdir(path) else _READ_FILE)
    for path in listable:
        with suppress(OSError):
            ruleset.allow_path(path, AccessFS.READ_DIR)
    ruleset.allow_path(os.devnull, _WRITE_FILE)
    ruleset.allow_path(writable, _WRITE)
    return ruleset


def restrict(ruleset: Ruleset) -> None:
    # threadpoolctl, and so scikit-learn, reads this. The rule stays in the shared ruleset, where
    # it names a file that dies with this process.
    with suppress(OSError):
        ruleset.allow_path("/proc/self/maps", AccessFS.READ_FILE)
    ruleset.restrict()
    ruleset.close()  # whoever holds it can add rules for later workers
