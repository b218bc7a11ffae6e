# make [DATA=folder] [ARGS="snakemake arguments"]   set up, then run the workflow
# make test | lint | bench | data | schemas | clean
PYTHON ?= python3
BIN := .venv/bin
INSTALLED := .venv/installed
export DATA

.PHONY: all install test lint bench data schemas clean

all: $(INSTALLED)
	$(BIN)/capdyn run --quiet=rules $(if $(value DATA),--config data_dir="$$DATA") $(ARGS)

install: $(INSTALLED)

$(INSTALLED): pyproject.toml constraints.txt
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --editable ".[dev,cluster,wrds]"
	touch $@

test: $(INSTALLED)
	$(BIN)/python -m pytest --numprocesses auto --maxprocesses 4 --dist loadscope $(ARGS)

lint: $(INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: $(INSTALLED)
	$(BIN)/python -m benchmarks $(ARGS)

data: $(INSTALLED)
	$(BIN)/capdyn download $(if $(value DATA),"$$DATA")

schemas: $(INSTALLED)
	$(BIN)/python -m capdyn.workflow.schemas

clean:
	find results -mindepth 1 -maxdepth 1 ! -name README.md -exec rm -rf {} +
	rm -rf .snakemake
