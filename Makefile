PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: demo test newest-python interop lint wheel certificates benchmark

demo: $(VENV)/.runtime
	$(BIN)/ocrs-verify certify hat:3

test: $(VENV)/.dev
	$(BIN)/pytest -q -n auto

# Runs some of the tests on the newest Python here, with deprecation warnings as errors.
newest-python: $(VENV)/.dev
	bash .ci/newest-python $(BIN)/python

# Tests against Sage, igraph and pandas, which are large, in an environment of their own.
interop:
	$(PYTHON) -m venv $(VENV)/interop
	$(VENV)/interop/bin/python -m pip install -q -e '.[xlsx,testing]' pytest \
		passagemath-modules passagemath-graphs igraph pandas
	$(VENV)/interop/bin/pytest -q tests/interop/check_libraries.py

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# Builds the wheel and runs it from a fresh environment outside the checkout.
wheel: $(VENV)/.dev
	bash .ci/try-wheel $(BIN)/python

certificates: $(VENV)/.runtime
	$(BIN)/python certificates/regenerate.py

benchmark: $(VENV)/.dev
	status=0; for job in reach prophet audit census search models ladder; do \
		$(BIN)/python benchmarks/$$job.py || status=1; \
	done; exit $$status

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.runtime: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install -q -e '.[plot]'
	touch $@

$(VENV)/.dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install -q -e '.[dev]'
	touch $@ $(VENV)/.runtime
