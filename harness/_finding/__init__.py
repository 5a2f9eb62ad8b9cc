"""Finding the answer to a task by what the code does, when no name settles it.

It reads a survey's sites, screens ways of reading them against the task's law, and has the
likeliest judged on fresh draws. It may use `_judging`, `_programs` and all below them.
"""
