"""Processes. Each maps a path to independent uniforms, by conditioning each step on its past."""
