"""`harness init`, `starter` and `tasks`: setting an assignment."""
