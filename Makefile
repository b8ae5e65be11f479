PYTHON ?= python3
BIN := .venv/bin
SAGE_ENV ?= .sage-env

.PHONY: demo test test-sage lint

demo: .venv/installed
	$(BIN)/sage-telescope 'binomial(n,k)^3'
	$(BIN)/sage-telescope 'binomial(n,k)^2' --from 0 --to n
	$(BIN)/sage-telescope 'binomial(n,k)/(k+1)' --from 0 --to n --equals '(2^(n+1)-1)/(n+1)'

test: .venv/installed
	$(BIN)/python -m pytest -n 2

# The same tests on SageMath itself. This needs micromamba and about 5 GB.
test-sage: $(SAGE_ENV)/installed
	micromamba run --prefix $(abspath $(SAGE_ENV)) python -m pytest -n 2

lint: .venv/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --editable '.[passagemath,test,lint]'
	touch $@

$(SAGE_ENV)/installed: pyproject.toml
	micromamba create --yes --quiet --prefix $(abspath $(SAGE_ENV)) --channel conda-forge sage python-flint pip
	$(SAGE_ENV)/bin/python -m pip install --quiet --editable '.[test]'
	touch $@
