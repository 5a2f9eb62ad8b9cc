"""Attributes of other libraries that are replaced for a while, and then put back."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

Patch = tuple[Any, str, Any]  # the owner, the attribute and its stand-in

_ABSENT = object()
_in_force: list[list[Patch]] = []  # for each `patched` block, what it displaced


def _swap(patches: Iterable[Patch]) -> list[Patch]:
    """Apply the patches, and return those that undo them."""
    displaced = []
    for owner, name, value in patches:
        displaced.append((owner, name, vars(owner).get(name, _ABSENT)))
        if value is not _ABSENT:
            setattr(owner, name, value)
        elif name in vars(owner):
            delattr(owner, name)
    return displaced[::-1]


@contextmanager
def patched(patches: Iterable[Patch]) -> Iterator[None]:
    _in_force.append(_swap(patches))
    try:
        yield
    finally:
        _swap(_in_force.pop())


@contextmanager
def unpatched() -> Iterator[None]:
    """A library that is imported meanwhile must not keep our stand-ins, nor draw from them."""
    lifted = [_swap(_in_force.pop()) for _ in range(len(_in_force))]
    try:
        yield
    finally:
        _in_force.extend(_swap(patches) for patches in reversed(lifted))
