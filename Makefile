# make [DATA=folder] [ARGS="snakemake arguments"]   set up, then run the workflow
# make data | wrds [DATA=folder]                    download today's public data, or pull CRSP and Compustat
# make reference [DATA=folder]                      download the files behind the docs, then run on them
# make install | test | quicktest | lint | bench | schemas | durations | constraints | clean
PYTHON ?= python3
OTHER_PYTHONS ?= python3.13 python3.12 python3.11 python3.14 python $(wildcard $(HOME)/.pyenv/versions/3.*/bin/python3)
BIN := .venv/bin
NEW_ENOUGH := -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null
INSTALL := $(BIN)/python -m pip install --quiet --prefer-binary --constraint constraints.txt --editable
PYTEST := $(BIN)/python -m pytest --numprocesses auto --maxprocesses 4 --dist loadscope --no-loadscope-reorder
# Each marks a set of packages as installed. A run needs few of them, but a full set is kept up to date.
INSTALLED := .venv/installed
FOR_RUNS := $(or $(wildcard $(INSTALLED)),.venv/for-runs)
FOR_WRDS := $(or $(wildcard $(INSTALLED)),.venv/for-wrds)
SOUND := $(shell $(BIN)/python $(NEW_ENOUGH) && { test -e $(FOR_RUNS) || test -x $(BIN)/pip; } && echo yes)
export DATA

.PHONY: all environment install test quicktest lint bench data reference wrds schemas durations constraints clean

all: $(FOR_RUNS)
	$(BIN)/capdyn run $(if $(value DATA),--config data_dir="$$DATA") $(ARGS)

install: $(INSTALLED)

$(INSTALLED): EXTRAS := dev,cluster,wrds
.venv/for-runs: EXTRAS := cluster
.venv/for-wrds: EXTRAS := cluster,wrds
$(INSTALLED) .venv/for-runs .venv/for-wrds: pyproject.toml constraints.txt $(if $(SOUND),,environment)
	$(INSTALL) ".[$(EXTRAS)]"
	touch $@

# Makes .venv with the first Python that is new enough. One whose Python is too old or gone is of no use.
environment:
	@test -z "$(SOUND)" || exit 0; \
	if test -e .venv/pyvenv.cfg; then echo "Removing .venv, which has no Python 3.11 or later with pip."; rm -rf .venv; fi; \
	$(PYTHON) $(NEW_ENOUGH) || echo "capdyn needs Python 3.11 or later, and $(PYTHON) is $$($(PYTHON) --version 2>&1 | grep '^Python' || echo not to be found)." >&2; \
	for python in $(PYTHON) $(OTHER_PYTHONS); do \
		if $$python $(NEW_ENOUGH); then \
			echo "Making .venv with $$python ($$($$python --version))."; \
			$$python -m venv .venv && exit; \
			test ! -e .venv/pyvenv.cfg || rm -rf .venv; \
		fi; \
	done; \
	echo "Found no Python 3.11 or later that can make a .venv. Install one, or name it: make PYTHON=/path/to/python3" >&2; \
	exit 1

test: $(INSTALLED)
	$(PYTEST) $(ARGS)

quicktest: $(INSTALLED)
	$(PYTEST) -m "not slow" $(ARGS)

lint: $(INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: $(INSTALLED)
	$(BIN)/python -m benchmarks $(ARGS)

data: $(FOR_RUNS)
	$(BIN)/capdyn download $(if $(value DATA),"$$DATA")

# In a folder of their own, since a run prefers newer files.
reference: $(FOR_RUNS)
	$(BIN)/capdyn download --reference "$${DATA:-data/reference}"
	$(BIN)/capdyn run --config data_dir="$${DATA:-data/reference}" $(ARGS)

wrds: $(FOR_WRDS)
	$(BIN)/capdyn download $(if $(value DATA),"$$DATA") --wrds $(ARGS)

schemas: $(FOR_RUNS)
	$(BIN)/python -m capdyn.workflow.schemas

# After a whole run: how long each rule takes, for the time left and the order of jobs.
durations: $(FOR_RUNS)
	$(BIN)/python -m capdyn.workflow.durations $(if $(value DATA),--config data_dir="$$DATA")

constraints: $(INSTALLED)
	$(BIN)/python .ci/pin.py

clean:
	find results -mindepth 1 -maxdepth 1 ! -name README.md -exec rm -rf {} +
	rm -rf .snakemake
