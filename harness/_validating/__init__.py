"""`harness check`, and its Python interface."""
