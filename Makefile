# Each target builds .venv first if it has to. `make PYTHON=/path/to/python ...` picks its Python.

PAPER_DEMOS = sixfold sixfold_forced mountains_steady mountains_extinct convergence
DEMOS = $(PAPER_DEMOS) $(filter-out common $(PAPER_DEMOS),$(basename $(notdir $(wildcard demos/*.py))))
VENV = .venv/.installed
BIN = .venv/bin
LOCK = $(BIN)/uv pip compile --quiet --native-tls --universal --python-version 3.12 \
	--generate-hashes --custom-compile-command "make lock" pyproject.toml --extra fenics

# The tests start dolfincsf and mpiexec.
export PATH := $(CURDIR)/$(BIN):$(PATH)

.PHONY: demo demos test lint benchmarks check-wheel venv lock

demo: $(VENV)
	$(BIN)/python demos/sixfold.py

demos: $(VENV)
	@set -e; for demo in $(DEMOS); do echo "demos/$$demo.py"; $(BIN)/python demos/$$demo.py; done

test: $(VENV)
	$(BIN)/python -m pytest -n 2 $(ARGS)

lint: $(VENV)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

benchmarks: $(VENV)
	$(BIN)/python -m benchmarks $(ARGS)

check-wheel: $(VENV)
	sh scripts/check-wheel.sh

venv: $(VENV)

# Versions that still satisfy pyproject.toml are kept, unless ARGS=--upgrade.
lock: $(VENV)
	$(LOCK) --extra dev -o requirements/dev.txt $(ARGS)
	$(LOCK) --extra test -o requirements/image.txt -c requirements/dev.txt

$(VENV): requirements/dev.txt pyproject.toml
	@sh scripts/make-venv.sh
	@touch $@
