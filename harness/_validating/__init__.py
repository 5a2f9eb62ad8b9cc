"""`harness check` and its API: any sampler, or a file of draws, against a law.

It may use every package but `_course`.
"""
