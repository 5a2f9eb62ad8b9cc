"""The report folder and results.json."""
