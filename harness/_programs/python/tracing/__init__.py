"""Running a whole Python file as its author did, and keeping what is needed to run parts again."""
