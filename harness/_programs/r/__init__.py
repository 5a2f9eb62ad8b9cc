"""Samplers written in R: read statically in Python, run by a real Rscript."""
