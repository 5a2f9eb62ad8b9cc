"""Running a Python sampler inside a worker."""
