PYTHON ?= python3
BIN := .venv/bin

.PHONY: run test campaign fuzz mutants bench

# What running needs.
.venv/.run: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --editable .
	touch $@

# The tools and the optional extras too.
.venv/.dev: .venv/.run
	$(BIN)/pip install --quiet --editable ".[dev]"
	touch $@

run: .venv/.run
	$(BIN)/passivctl solve problems

test: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/pytest -q -n 2

campaign: .venv/.dev
	$(BIN)/python -m tests.campaign --jobs 2

fuzz: .venv/.dev
	$(BIN)/python -m tests.spec.fuzz 100000
	$(BIN)/python -m tests.spec.fuzz_data 50000
	$(BIN)/python -m tests.certificate.fuzz 100000

mutants: .venv/.dev
	$(BIN)/python -m tests.mutants

bench: .venv/.dev
	$(BIN)/pip install --quiet --editable ".[bench]"
	$(BIN)/python benchmarks/orders.py
	$(BIN)/python benchmarks/designs.py
	$(BIN)/python benchmarks/delays.py
	$(BIN)/python benchmarks/batch.py
