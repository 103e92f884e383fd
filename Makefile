# Each target sets up what it needs in .venv, from nothing but Python 3.11 or later.
PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check -c constraints.txt
PYTEST := $(BIN)/python -m pytest -n 2 --dist loadfile

.PHONY: demo test test-slow lint bench tables clean

demo: $(VENV)/.base
	$(BIN)/asymdist demo --out demo

test: $(VENV)/.extra-test
	$(PYTEST)

test-slow: $(VENV)/.extra-test
	$(PYTEST) -m slow

lint: $(VENV)/.extra-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

bench: $(VENV)/.extra-bench
	$(BIN)/python benchmarks/efficiency.py
	$(BIN)/python benchmarks/scale.py
	$(BIN)/python benchmarks/step_bias.py
	$(BIN)/python benchmarks/path_bias.py
	$(BIN)/python benchmarks/power_and_df.py
	$(BIN)/python benchmarks/subsampling.py
	$(BIN)/python benchmarks/lookup_speed.py
	$(BIN)/python benchmarks/lookup_accuracy.py
	$(BIN)/python benchmarks/finite_samples.py
	$(BIN)/python benchmarks/methods.py

tables: $(VENV)/.base
	$(BIN)/asymdist build-tables --out tables

clean:
	rm -rf $(VENV) demo build dist

$(VENV)/.base: pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and \
	"asymdist needs Python 3.11 or later. Name one, as in: make demo PYTHON=python3.12")'
	test -x $(BIN)/pip || $(PYTHON) -m venv --clear $(VENV)
	$(INSTALL) --editable .
	@touch $@

$(VENV)/.extra-%: $(VENV)/.base
	$(INSTALL) --editable '.[$*]'
	@touch $@
