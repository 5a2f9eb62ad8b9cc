"""From draws to findings: the checks, the verdict and the diagnosis.

Everything here is pure: it calls no sampler and reads no file. It may use `_targets`.
"""
