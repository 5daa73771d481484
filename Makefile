PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check -c constraints.txt
PINS := pyproject.toml constraints.txt

.PHONY: run test test-all test-quick lint benchmark

run: .venv/has-app
	$(BIN)/bedcast serve $(ARGS)

test: .venv/has-test
	$(BIN)/pytest -n 2 --dist worksteal @tests/slowest.txt $(ARGS)

test-all: .venv/has-test
	$(BIN)/pytest -n 2 --dist worksteal $(ARGS)

test-quick: .venv/has-test
	$(BIN)/pytest -n 2 --dist worksteal --ignore tests/browser -m 'not slow' $(ARGS)

lint: .venv/has-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# DATA is a folder of the public files.
benchmark: .venv/has-test
	$(BIN)/python -m benchmarks.service $(DATA) $(ARGS)

.venv/has-app: $(PINS)
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Bedcast needs Python 3.11 or later: try make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(INSTALL) -e .
	@touch $@

.venv/has-test .venv/has-lint: .venv/has-%: .venv/has-app
	$(INSTALL) -e '.[$*]'
	@touch $@
