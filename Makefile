# Each target sets up what it needs in .venv, from nothing but Python 3.11 or later.
PYTHON ?= python3
VENV := .venv
FLOORS := .venv-floors
NEWEST := .venv-newest
BIN := $(VENV)/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check -c constraints.txt
PARALLEL := -n 2 --dist loadfile
PYTEST := $(BIN)/python -m pytest $(PARALLEL)
BENCHMARKS := efficiency workers commands studies races scale step_bias path_bias power_and_df \
	subsampling lookup_speed lookup_accuracy catalogue sampling finite_laws limit_theorems \
	predictive_t error_bars finite_samples methods nuisance predictability analysis breaks

.PHONY: demo docs test test-slow test-floors test-newest lint bench tables clean

demo: $(VENV)/.base
	$(BIN)/asymdist demo --out demo

docs: $(VENV)/.extra-docs
	$(BIN)/python docs/site/build.py

test: $(VENV)/.extra-test
	$(PYTEST)

test-slow: $(VENV)/.extra-test
	$(PYTEST) -m slow

# Every "name>=version" of pyproject.toml is pinned at that version. Old libraries call what their
# own, newer dependencies have deprecated, so those warnings are not errors here.
test-floors:
	test -x $(FLOORS)/bin/pip || $(PYTHON) -m venv --clear $(FLOORS)
	sed -n 's/.*"\([a-z][a-z-]*\)\(\[.*\]\)*>=\([0-9.]*\)".*/\1==\3/p' pyproject.toml > $(FLOORS)/pins.txt
	$(FLOORS)/bin/python -m pip install --quiet -c $(FLOORS)/pins.txt --editable '.[test]'
	$(FLOORS)/bin/python -m pytest $(PARALLEL) -W ignore::DeprecationWarning

# Nothing is pinned. The newest NumPy and JAX need a recent Python, as in PYTHON=python3.13.
test-newest:
	$(PYTHON) -m venv --clear $(NEWEST)
	$(NEWEST)/bin/python -m pip install --quiet --editable '.[test]'
	$(NEWEST)/bin/python -m pip freeze | grep -iE '^(jax|numpy|pandas|scipy)=='
	$(NEWEST)/bin/python -m pytest $(PARALLEL)

lint: $(VENV)/.extra-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

# A missed target fails the whole, but only after the other benchmarks have run.
bench: $(VENV)/.extra-bench
	status=0; for name in $(BENCHMARKS); do \
		$(BIN)/python benchmarks/$$name.py || status=1; \
	done; exit $$status

tables: $(VENV)/.base
	$(BIN)/asymdist build-tables --out tables

clean:
	rm -rf $(VENV) $(FLOORS) $(NEWEST) demo build dist

$(VENV)/.base: pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and \
	"asymdist needs Python 3.11 or later. Name one, as in: make demo PYTHON=python3.12")'
	test -x $(BIN)/pip || $(PYTHON) -m venv --clear $(VENV)
	$(INSTALL) --editable .
	@touch $@

$(VENV)/.extra-%: $(VENV)/.base
	$(INSTALL) --editable '.[$*]'
	@touch $@
