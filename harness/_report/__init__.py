"""Pages, tables and terminal output. Everything here reads results, and nothing else."""
