"""Samplers of one's own, run in this process for `harness check`. Any library draw is fair."""

from harness._validating.local.sampler import LocalSampler
from harness._validating.local.sources import open_source

__all__ = ["LocalSampler", "open_source"]
