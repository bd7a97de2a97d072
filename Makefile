PYTHON ?= python3
BIN := .venv/bin
# The tests start many processes, and each would compile SymPy afresh.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test compiled checks

demo: .venv/.demo
	$(BIN)/satvis windows examples/paper.tle --model j2 --start 2008-05-22T12:00

test: .venv/.dev
	$(MAKE) --no-print-directory --jobs 2 compiled checks
	$(BIN)/pytest -q -n auto --dist worksteal

# Once, beside the checks, or each test process would compile the search for itself.
compiled: .venv/.dev
	$(BIN)/satvis windows examples/paper.tle --start 2008-05-22 --backend numba --max-slew-deg-s 1 --summary

checks: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.demo: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/.dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --no-compile --editable ".[dev]"
	touch $@
