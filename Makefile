# Every target sets up .venv by itself. It needs Python 3.11 or later: make demo PYTHON=python3.12
PYTHON ?= python3
BIN := .venv/bin
# A run starts many interpreters, and each would compile the package again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test lint bench

demo: .venv/installed
	$(BIN)/harness grade submissions --out reports

test: .venv/installed-dev
	$(BIN)/python -m pytest -n auto

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache --no-logo

# `make bench GRADING=--quick` grades small classes and leaves nbgrader out.
bench: .venv/installed
	$(BIN)/python benchmarks/validating.py
	$(BIN)/python benchmarks/grading.py $(GRADING)
	$(BIN)/python benchmarks/confinement.py
	$(BIN)/python benchmarks/reference_samplers.py

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("Python 3.11 or later is needed: make PYTHON=/path/to/python3.11")'
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/pip
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable .
	@touch $@

.venv/installed-dev: pyproject.toml | $(BIN)/pip
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable '.[dev]'
	@touch $@ .venv/installed
