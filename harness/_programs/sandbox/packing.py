"""A reply as a worker sends it: a header, and then its arrays."""

import numpy as np

from harness._programs.sandbox import wire
from harness._sampling import Reply, Request

Arrays = list[np.ndarray]


def packed(reply: Reply, request: Request, own_size: bool) -> tuple[wire.Drawn, Arrays]:
    arrays = [
        np.ascontiguousarray(reply.values),
        np.ascontiguousarray(reply.counts, np.int64),
        np.ascontiguousarray(reply.extras, np.float64),
        np.ascontiguousarray(reply.consumed, np.int64),
        np.ascontiguousarray(reply.proposed, np.int64),
    ]
    uniforms = reply.uniforms if request.record_uniforms else None
    if uniforms is not None and uniforms.size > wire.most_uniforms(request, own_size):
        uniforms = None  # a wasteful sampler may be right, and no check needs so many
    if uniforms is not None:
        arrays.append(np.ascontiguousarray(uniforms, np.float64))
    blocks = None if uniforms is None else reply.blocks
    if blocks is not None:
        arrays.append(np.ascontiguousarray(blocks, np.int64))
    header = wire.Drawn(
        dtype=reply.values.dtype.name,  # type: ignore[arg-type]
        shape=reply.values.shape,
        calls=len(reply.counts),
        uniforms=None if uniforms is None else uniforms.size,
        blocks=None if blocks is None else blocks.size,
        library=reply.library,
        forbidden=reply.forbidden,
        seeded=reply.seeded,
        steps=int(reply.steps),
        seconds=float(reply.seconds),
    )
    return header, arrays
