"""Replies, put end to end."""

from dataclasses import replace
from typing import Any

import numpy as np

from harness._arrays import Array
from harness._evidence.checks.draws import Draws
from harness._sampling import Reply, SamplerFailure

_ARRAYS = ("values", "counts", "extras", "consumed", "proposed")


def joined(replies: list[Reply]) -> Reply:
    def join(name: str) -> Array:
        parts = [getattr(reply, name) for reply in replies]
        if name == "values" and len({part.shape[1:] for part in parts if len(part)}) > 1:
            raise SamplerFailure("shape", "Some calls return a flat vector, and others columns.")
        parts = [part for part in parts if len(part)] or parts[:1]
        return parts[0] if len(parts) == 1 else np.concatenate(parts)

    recorded = all(reply.uniforms is not None and not reply.library for reply in replies)
    arrays: dict[str, Any] = {name: join(name) for name in _ARRAYS}
    return replace(
        replies[-1],
        uniforms=join("uniforms") if recorded else None,
        steps=sum(reply.steps for reply in replies),
        **arrays,
    )


def draws_of(replies: list[Reply], asked: list[int] | None) -> Draws:
    """`asked` is None for the runs of a script, each of which gives what it gives."""
    reply = joined(replies)
    return Draws(
        returned=reply.counts,
        asked=reply.counts if asked is None else np.array(asked),
        uniforms=reply.uniforms,
        **{name: getattr(reply, name) for name in _ARRAYS},
    )
