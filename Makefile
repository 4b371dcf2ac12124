PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint lowest benchmark

demo: .venv/installed
	$(BIN)/evenward demo

# The tests start many commands, which bytecode speeds up. They fill the cores, so BLAS needs no threads.
test: .venv/installed-dev
	$(BIN)/python -m compileall -q src
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -q -n auto --maxprocesses 4 --dist loadfile

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# The demo, on the lowest versions that pyproject.toml allows.
lowest:
	$(PYTHON) -m venv .venv-lowest
	sed -n '/^dependencies = /,/^]/s/ *"\(.*\)>=\(.*\)",/\1==\2/p' pyproject.toml > .venv-lowest/pins.txt
	.venv-lowest/bin/pip install --quiet --requirement .venv-lowest/pins.txt .
	.venv-lowest/bin/evenward demo -o .venv-lowest/demo

# make benchmark DATA=folder measures real regions instead of generated ones.
benchmark: .venv/installed-dev
	$(BIN)/python benchmarks/stars.py $(DATA)

$(BIN)/pip:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable .
	touch $@

.venv/installed-dev: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable '.[dev]'
	touch $@ .venv/installed
