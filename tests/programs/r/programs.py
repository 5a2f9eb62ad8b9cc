"""Small R programs and requests for the tests."""

from textwrap import dedent

import pytest

from harness._sampling import Program, Request, SamplerFailure, SourceFile


def source(text, path="hw.R"):
    return SourceFile(path, "r", dedent(text).lstrip("\n"))


def program(files):
    """From one file's text, or from a dict of paths and texts."""
    files = {"hw.R": files} if isinstance(files, str) else files
    return Program(tuple(source(text, path) for path, text in files.items()))


def draw(sampler, *sizes, seed=1, arguments=None, **fields):
    arguments = {"rate": 2.0} if arguments is None else arguments
    return sampler.draw(Request(arguments=arguments, sizes=sizes, seed=seed, **fields))


def failure_of(sampler, *sizes, **fields):
    with pytest.raises(SamplerFailure) as caught:
        sampler.start()
        draw(sampler, *(sizes or [5]), **fields)
    return caught.value
