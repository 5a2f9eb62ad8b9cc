"""One answer against one task: which calls to make, and the result that they earn.

It may use `_tasks`, `_evidence` and `_targets`. It meets code only as a `Sampler`.
"""
