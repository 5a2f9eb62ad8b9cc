"""The catalogue: all that is known of each task, as data.

It may use `_targets`.
"""
