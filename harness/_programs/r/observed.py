"""From a request to the watch that R is to keep, and from what R saw to the reply."""

from typing import Any

import numpy as np

from harness._contract import Contract
from harness._programs.r.serial import strings
from harness._programs.r.session import generator_state
from harness._sampling import Reply, Request


def order(
    request: Request, contract: Contract, *, ignore_seeds: bool, gives_seed: bool
) -> dict[str, Any]:
    """The arguments of the driver's `draw`, but for what is to be run."""
    return {
        "sizes": np.array(request.sizes, float),
        "form": {
            "columns": request.columns,
            "flat_pairs": contract.flat_pairs,
            "rejection": contract.rejection,
        },
        "watching": {
            "words": generator_state(request.seed, 0),
            "other_words": generator_state(request.seed, 1),
            "perturb": strings(request.perturb),
            "spared": strings(request.spared),
            "steering": [
                {"places": each.places.astype(np.int32), "uniforms": each.uniforms}
                for each in request.steering
            ],
            "record": request.record_uniforms,
            "ignore_seeds": ignore_seeds,
            "gives_seed": gives_seed,
            "interval": np.array(request.own_interval or (), float),
        },
    }


def reply_of(reply: dict[str, Any], request: Request, contract: Contract, seconds: float) -> Reply:
    values = reply["values"]
    values[np.isnan(values)] = np.nan  # R's NA is a signalling NaN, of which numpy warns
    if request.columns > 1 and not reply["flat"][0]:
        values = values.reshape(-1, request.columns)
    used = set(reply["forbidden"])
    return Reply(
        values=values,
        counts=reply["counts"].astype(np.int64),
        extras=reply["extras"],
        consumed=np.diff(reply["consumed"], prepend=0).astype(np.int64),
        proposed=np.diff(reply["proposed"], prepend=0).astype(np.int64),
        uniforms=reply["uniforms"],
        blocks=None if reply["blocks"] is None else reply["blocks"].astype(np.int64),
        library={kind: call for kind, (call,) in dict(reply["library"]).items()},
        forbidden=tuple(n for n in contract.forbid if n.rpartition("::")[2] in used),
        seeded=reply["seeded"][0],
        steps=int(reply["steps"][0]),
        seconds=seconds,
    )
