"""Folders, zips and notebooks for tests to read."""

import io
import json
import zipfile

from harness._programs.intake.read import read_submissions

CODE = "def exponential(n, rate, rng):\n    return -np.log(rng.random(n)) / rate\n"
R_CODE = "exponential <- function(n, rate) {\n  -log(runif(n)) / rate\n}\n"
PDF = b"%PDF-1.7\n\x00\x01"


def write(folder, files):
    for name, content in files.items():
        path = folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
    return folder


def zipped(files):
    """`files` is a dict, or pairs if a name repeats."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items() if isinstance(files, dict) else files:
            archive.writestr(name, content)
    return buffer.getvalue()


def notebook(*cells, kernel="python"):
    """Each cell is its code, or a pair of its type and its text."""
    pairs = [("code", cell) if isinstance(cell, str) else cell for cell in cells]
    listed = [{"cell_type": kind, "source": text.splitlines(True)} for kind, text in pairs]
    metadata = {"kernelspec": {"language": kernel}}
    return json.dumps({"cells": listed, "metadata": metadata, "nbformat": 4}, indent=1)


def by_id(*paths, **options):
    return {submission.id: submission for submission in read_submissions(paths, **options)}


def code_of(submission):
    return {file.path: file.text for file in submission.program.files}
