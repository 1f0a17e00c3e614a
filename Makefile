PYTHON ?= python3
BIN := .venv/bin
OLDEST := .venv-oldest
NEWEST := .venv-newest
SLURM_PLUGINS := snakemake-executor-plugin-slurm snakemake-executor-plugin-slurm-jobstep
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt --editable

.PHONY: install run test lint test-oldest test-newest test-page test-slurm bench reference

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

# SLURM's plugins come without their dependencies, as they would raise NumPy and pandas above our bounds.
$(OLDEST)/installed: pyproject.toml tests/lower_bounds.py
	$(PYTHON) -m venv --clear $(OLDEST)
	$(OLDEST)/bin/python tests/lower_bounds.py > $(OLDEST)/constraints.txt
	$(OLDEST)/bin/python -m pip install --quiet --disable-pip-version-check --constraint $(OLDEST)/constraints.txt --editable '.[dev]'
	$(OLDEST)/bin/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt --no-deps $(SLURM_PLUGINS)
	touch $@

# The tests, with the lowest version that pyproject.toml allows of each dependency.
test-oldest: $(OLDEST)/installed
	$(OLDEST)/bin/pytest --quiet --numprocesses 2 --dist worksteal

# The tests, with the latest versions that install today. Some need a new Python: `make test-newest PYTHON=python3.13`.
test-newest:
	$(PYTHON) -m venv --clear $(NEWEST)
	$(NEWEST)/bin/python -m pip install --quiet --disable-pip-version-check --editable '.[dev]'
	$(NEWEST)/bin/python -m pip install --quiet --disable-pip-version-check --no-deps $(SLURM_PLUGINS)
	$(NEWEST)/bin/pytest --quiet --numprocesses 2 --dist worksteal

# Needs Chromium: the system's, or `.venv/bin/playwright install chromium`.
test-page: install
	$(INSTALL) '.[browser]'
	$(BIN)/pytest --quiet tests/browser/test_page.py

# Needs root and Debian's packages; see docs/guides/cluster.md.
test-slurm: install
	PATH="$(CURDIR)/$(BIN):$$PATH" tests/slurm/run.sh

# `make bench ROWS="plan customer"` measures only those rows of benchmarks/release.py.
bench: install
	$(INSTALL) '.[bench]'
	$(BIN)/python benchmarks/release.py $(ROWS)
ifndef ROWS
	$(BIN)/python benchmarks/kernel.py
	$(BIN)/python benchmarks/workflow.py
	$(BIN)/python benchmarks/several_queues.py
endif

reference: install
	$(BIN)/python -m peakstaff.config.reference
