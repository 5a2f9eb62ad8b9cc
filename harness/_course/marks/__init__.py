"""From a submission's results to its marks, with the instructor's overrides."""
