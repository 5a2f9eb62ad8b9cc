"""A class, from its assignment to its uploaded marks: every command but `harness check`.

It may use every package but `_validating`.
"""
