# Each target builds .venv first if it has to: from conda-forge if micromamba, mamba or conda is on
# PATH, else on a wheel of DOLFINx. STACK=conda or STACK=wheel chooses, and replaces a .venv of the
# other kind. PYTHON=/path/to/python picks the wheel's Python.

PAPER_DEMOS = sixfold sixfold_forced mountains_steady mountains_extinct convergence
DEMOS = $(PAPER_DEMOS) $(filter-out common $(PAPER_DEMOS),$(basename $(notdir $(wildcard demos/*.py))))
VENV = .venv/.installed
BIN = .venv/bin
LOCK = $(BIN)/uv pip compile --quiet --native-tls --universal --python-version 3.12 \
	--custom-compile-command "make lock" pyproject.toml
# conda installs these with FEniCSx, and pip must not replace them.
FROM_CONDA = numpy packaging setuptools

# The tests start dolfincsf and mpiexec.
demo demos test benchmarks: export PATH := $(CURDIR)/$(BIN):$(PATH)

.PHONY: demo demos test test-stacks test-lowest test-openmpi lint benchmarks check-wheel venv lock

demo: $(VENV)
	$(BIN)/python demos/sixfold.py

demos: $(VENV)
	@set -e; for demo in $(DEMOS); do echo "demos/$$demo.py"; $(BIN)/python demos/$$demo.py; done

test: $(VENV)
	$(BIN)/python -m pytest -n 2 $(ARGS)

# STACKS="openmpi 0.10" picks some. Their environments are kept in STACKS_DIR, by default .stacks.
test-stacks:
	sh scripts/test-stacks.sh $(ARGS)

test-lowest:
	STACKS=lowest sh scripts/test-stacks.sh $(ARGS)

test-openmpi:
	STACKS=openmpi sh scripts/test-stacks.sh -m mpi $(ARGS)

lint: $(VENV)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(if $(wildcard .importlinter),$(BIN)/lint-imports)

benchmarks: $(VENV)
	$(BIN)/python -m benchmarks $(ARGS)

check-wheel: $(VENV)
	sh scripts/check-wheel.sh

venv: $(VENV)

# Versions that still satisfy pyproject.toml are kept, unless ARGS=--upgrade.
lock: $(VENV)
	$(LOCK) --generate-hashes --extra fenics --extra dev -o requirements/dev.txt $(ARGS)
	$(LOCK) --generate-hashes --extra fenics --extra test -o requirements/image.txt -c requirements/dev.txt
	$(LOCK) --no-annotate --extra dev -o requirements/constraints.txt -c requirements/dev.txt \
		$(addprefix --no-emit-package ,$(FROM_CONDA))

$(VENV): environment.yml pyproject.toml requirements/constraints.txt requirements/dev.txt
	@sh scripts/make-venv.sh

# Build again if STACK names the other kind.
ifneq ($(filter-out $(if $(wildcard .venv/conda-meta),conda,wheel),$(STACK)),)
.PHONY: $(VENV)
endif
