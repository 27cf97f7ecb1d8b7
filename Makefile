# Each target first installs what it lacks: SWI-Prolog, and Python packages in .venv.

PYTHON ?= python3
export PYTHON
BIN := .venv/bin
TEACHERS := 'q(?x) :- teaches(?x, ?c), Course(?c)'

.PHONY: demo test test-fast lint test-install test-oldest test-engines bench prolog

demo: prolog .venv/has-elowl
	@printf '\nWho teaches a course? None is on record for Alice, but every professor teaches one.\n'
	$(BIN)/elowl query ontologies/university.ttl -q $(TEACHERS)
	@printf '\nWhich of those answers does the data in owlready2 hold by itself?\n'
	$(BIN)/elowl compare ontologies/university.ttl -q $(TEACHERS)
	@printf '\nWho has a condition in a heart? What is located in a part is located in the whole.\n'
	$(BIN)/elowl query ontologies/anatomy.owl -q "q(?p) :- 'has condition'(?p, ?d), 'located in'(?d, ?h), Heart(?h)"

test: prolog .venv/has-dev
	$(BIN)/pytest -n auto --dist loadfile

test-fast: prolog .venv/has-dev
	$(BIN)/pytest -n auto --dist loadfile -m 'not slow'

lint: .venv/has-dev
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

test-install: prolog .venv/has-dev
	$(BIN)/pytest --install tests/test_install.py

test-oldest: prolog .venv/has-dev
	bash .ci/oldest

test-engines: prolog .venv/has-dev .venv/has-spark
	PATH="$(CURDIR)/$(BIN):$$PATH" bash .ci/engines

bench: prolog .venv/has-bench
	@bash .ci/need java javac
	@bash .ci/need konclude || true
	PATH="$(CURDIR)/$(BIN):$$PATH" $(BIN)/python -m benchmarks

prolog:
	@bash .ci/need swipl

$(BIN)/pip:
	@bash .ci/need venv
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("elowl needs Python 3.11 or later. Name one, as in: make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv

.venv/has-elowl: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable .
	@touch $@

# An extra of pyproject.toml.
.venv/has-%: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable '.[$*]'
	@touch $@
