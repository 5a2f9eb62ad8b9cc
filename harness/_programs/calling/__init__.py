"""Calling a Python function for draws, and reading what it returns."""
