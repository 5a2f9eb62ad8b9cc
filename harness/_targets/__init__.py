"""Laws: what right draws look like.

A target is a set of views of a draw, each with a law on the line. It uses no other package.
"""
