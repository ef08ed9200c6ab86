PYTHON ?= python3
VENV ?= .venv
CORES ?= all
BIN := $(VENV)/bin
INSTALL := $(BIN)/pip install --quiet --constraint envs/pins.txt --editable
export PATH := $(abspath $(BIN)):$(PATH)

.PHONY: demo test lint format generated benchmark-setup

demo: $(VENV)/installed
	$(BIN)/snakemake --cores $(CORES)

test: lint
	$(BIN)/pytest --numprocesses auto --dist loadfile

lint: $(VENV)/installed
	$(BIN)/ruff check
	$(BIN)/ruff format --check --quiet
	$(BIN)/mypy
	$(BIN)/snakefmt --check Snakefile rules
	$(BIN)/snakemake --lint

format: $(VENV)/installed
	$(BIN)/ruff format --quiet
	$(BIN)/ruff check --fix
	$(BIN)/snakefmt Snakefile rules

generated: $(VENV)/installed
	$(BIN)/python tools/write_generated.py

benchmark-setup: $(VENV)/installed
	$(INSTALL) '.[benchmarks]'

$(VENV)/installed: pyproject.toml envs/pins.txt
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("gravelbar needs Python 3.11 or newer: make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV)
	$(INSTALL) '.[dev]'
	touch $@
