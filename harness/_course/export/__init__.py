"""`harness export`: uploads to a platform, autograders and handouts."""
