"""A distribution of torch or numpyro as a target.

The usual families are restated in scipy's terms, in float64, so that they are judged by code that
they share nothing with. Any other law on the line is read from its own `log_prob`.
"""

from collections.abc import Callable
from copy import copy
from typing import Any

import numpy as np

from harness._arrays import Floats
from harness._errors import HarnessError
from harness._targets import products
from harness._targets.density import Density
from harness._targets.law import Law

_POINTS_AT_ONCE = 4096


def library_of(given: Any) -> str:
    """`torch` or `numpyro` for a law of theirs or its class, else nothing. Neither is imported."""
    for base in (given if isinstance(given, type) else type(given)).__mro__:
        library = base.__module__.partition(".")[0]
        if base.__name__ == "Distribution" and library in ("torch", "numpyro"):
            return library
    return ""


def as_law(dist: Any) -> Any:
    from harness._targets.library_families import restated

    if isinstance(dist, type):
        raise HarnessError(f"{dist.__name__} needs values for its parameters")
    shape = (*dist.batch_shape, *dist.event_shape)
    while type(dist).__name__ in ("Independent", "ExpandedDistribution"):
        dist = dist.base_dist
    dist = _in_double(dist) if library_of(dist) == "torch" else dist
    try:
        law = restated(dist, shape)
    except HarnessError:
        raise
    except (ValueError, np.linalg.LinAlgError) as error:
        raise HarnessError(f"cannot make the target {type(dist).__name__}: {error}") from None
    if law is not None:
        return law
    if dist.event_shape:
        raise HarnessError(
            f"there is no formula here for {type(dist).__name__}, whose draws have shape "
            f"{tuple(dist.event_shape)}; give a sampler that you trust as the target"
        )
    own = tuple(dist.batch_shape)
    places = np.broadcast_to(np.arange(int(np.prod(own))).reshape(own), shape)
    log_prob = _of_torch(dist) if library_of(dist) == "torch" else _of_numpyro(dist)
    return products.Entries(shape, lambda at: _by_log_prob(dist, log_prob, places.item(at)))


def numbers(value: Any) -> Floats:
    return np.asarray(value.detach().cpu().double() if hasattr(value, "detach") else value, float)


def _in_double(value: Any) -> Any:
    """A copy of a torch distribution, with every tensor in float64 and its checks off."""
    import torch

    if isinstance(value, torch.Tensor):
        return value.detach().cpu().double() if value.is_floating_point() else value.cpu()
    if type(value) in (list, tuple):
        return type(value)(map(_in_double, value))
    if isinstance(value, torch.distributions.Distribution | torch.distributions.Transform):
        value = copy(value)
        vars(value).update({name: _in_double(each) for name, each in vars(value).items()})
        value._validate_args = False
    return value


def _of_torch(dist: Any) -> Callable[[Floats], Floats]:
    import torch

    def log_prob(x: Floats) -> Floats:
        default = torch.get_default_dtype()
        torch.set_default_dtype(torch.float64)  # for the constants that it makes
        try:
            return numbers(dist.log_prob(torch.tensor(x, dtype=torch.float64)))
        finally:
            torch.set_default_dtype(default)

    return log_prob


def _of_numpyro(dist: Any) -> Callable[[Floats], Floats]:
    import jax

    def widened(leaf: Any) -> Any:
        return numbers(leaf) if np.asarray(leaf).dtype.kind in "fV" else leaf

    in_double = (jax if hasattr(jax, "enable_x64") else jax.experimental).enable_x64
    dist = jax.tree_util.tree_map(widened, dist)
    compiled = jax.jit(dist.log_prob)

    def log_prob(x: Floats) -> Floats:
        # JAX compiles anew for each shape, so it is always given the same one.
        pieces = np.resize(x, (-(-len(x) // _POINTS_AT_ONCE), _POINTS_AT_ONCE, *x.shape[1:]))
        with in_double(True):
            return np.concatenate([numbers(compiled(piece)) for piece in pieces])[: len(x)]

    return log_prob


def _by_log_prob(dist: Any, log_prob: Callable[[Floats], Floats], at: int) -> Density | Law:
    from harness._targets.scipy_laws import summed

    shape, support = tuple(dist.batch_shape), dist.support
    support = getattr(support, "base_constraint", support)
    ends = ("lower_bound", -np.inf), ("upper_bound", np.inf)
    low, high = (np.broadcast_to(numbers(getattr(support, *end)), shape).item(at) for end in ends)
    of_entry = products.of_entry(log_prob, shape, at)

    def density(x: Floats) -> Floats:
        return np.exp(of_entry(x))

    if not support.is_discrete:
        return Density(density, (low, high))
    if "Boolean" in type(support).__name__:
        low, high = 0.0, 1.0
    if np.isinf(low):
        raise HarnessError(f"{type(dist).__name__} has no least value to sum its masses from")
    return Law(summed(lambda k: density(k.clip(max=high)) * (k <= high), low), low, high, True)
