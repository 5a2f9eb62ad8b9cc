"""Reading assignment.toml, and resolving it into tasks."""
