"""Pure functions from draws to evidence, one family a file."""
