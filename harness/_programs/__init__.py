"""Someone else's code: reading it in, finding what it draws, and running it confined.

It knows no law and judges nothing, so it uses no other package.
"""
