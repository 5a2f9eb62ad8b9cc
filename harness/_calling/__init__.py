"""Finding a sampler in source as people write it, and calling it."""
