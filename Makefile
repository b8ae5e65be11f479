PYTHON ?= python3
BIN := .venv/bin

# The release of SageMath for test-sage. The older ones cannot evaluate their own functions with mpmath 1.4.
SAGE ?= newest
SAGE_ENV ?= .sage-env/$(SAGE)
SAGE_PACKAGES := $(if $(filter newest,$(SAGE)),sage,sage=$(SAGE) python=3.11 'mpmath<1.4')

.PHONY: demo test test-sage lint docs

demo: .venv/installed
	$(BIN)/sage-telescope 'binomial(n,k)^3'
	$(BIN)/sage-telescope 'binomial(n,k)^2' --from 0 --to n
	$(BIN)/sage-telescope 'binomial(n,k)/(k+1)' --from 0 --to n --equals '(2^(n+1)-1)/(n+1)'

test: .venv/installed
	$(BIN)/python -m pytest -n 2

# The same tests on SageMath itself, with python-flint's wheel as a user has it. This needs micromamba and about 5 GB.
test-sage: $(SAGE_ENV)/installed
	micromamba run --prefix $(abspath $(SAGE_ENV)) python -m pytest -n 2

lint: .venv/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

docs: .venv/installed
	$(BIN)/python -m sphinx --fail-on-warning --keep-going --fresh-env --quiet --conf-dir docs . build/html

.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --editable '.[passagemath,test,lint,docs]'
	touch $@

$(SAGE_ENV)/installed: pyproject.toml
	micromamba create --yes --quiet --prefix $(abspath $(SAGE_ENV)) --channel conda-forge $(SAGE_PACKAGES) pip
	$(SAGE_ENV)/bin/python -m pip install --quiet --editable '.[test]'
	touch $@
