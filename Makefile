PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt --editable

.PHONY: install run test lint test-page test-slurm bench reference

install: .venv/installed

.venv/installed: pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "peakstaff needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(INSTALL) '.[dev,slurm]'
	touch $@

run: install
	$(BIN)/snakemake

test: install
	$(BIN)/pytest --quiet --numprocesses 2 --dist worksteal

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	PATH="$(CURDIR)/$(BIN):$$PATH" snakefmt --check Snakefile workflow
	$(BIN)/snakemake --lint

# Needs Chromium: the system's, or `.venv/bin/playwright install chromium`.
test-page: install
	$(INSTALL) '.[browser]'
	$(BIN)/pytest --quiet tests/browser/test_page.py

# Needs root and Debian's packages; see docs/guides/cluster.md.
test-slurm: install
	PATH="$(CURDIR)/$(BIN):$$PATH" tests/slurm/run.sh

bench: install
	$(INSTALL) '.[bench]'
	$(BIN)/python benchmarks/workflow.py
	$(BIN)/python benchmarks/replanning.py

reference: install
	$(BIN)/python -m peakstaff.config.reference
