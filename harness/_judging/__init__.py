"""Run the battery on a live sampler, and turn what it finds into a result."""
