# Each target builds .venv first if it has to: from conda-forge if micromamba, mamba or conda is on
# PATH, else on a wheel of DOLFINx. STACK=conda or STACK=wheel chooses, and replaces a .venv of the
# other kind. PYTHON=/path/to/python picks the wheel's Python.

PAPER_DEMOS = sixfold sixfold_forced mountains_steady mountains_extinct convergence
DEMOS = $(PAPER_DEMOS) $(filter-out common $(PAPER_DEMOS),$(basename $(notdir $(wildcard demos/*.py))))
VENV = .venv/.installed
BIN = .venv/bin
SITE_TOOLS = build/site-tools
LOCK = $(BIN)/uv pip compile --quiet --native-tls --universal --python-version 3.12 \
	--custom-compile-command "make lock"
# conda installs these with FEniCSx, and pip must not replace them.
FROM_CONDA = numpy packaging setuptools

# The tests start dolfincsf and mpiexec.
demo demos test benchmarks: export PATH := $(CURDIR)/$(BIN):$(PATH)

.PHONY: demo demos test test-stacks test-lowest test-openmpi lint site benchmarks check-wheel venv lock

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

# Any warning fails the build, and a broken link is one.
site: $(VENV) $(SITE_TOOLS)/.installed
	rm -rf build/site
	PYTHONPATH=$(CURDIR):$(SITE_TOOLS) $(BIN)/python -m sphinx --quiet --fail-on-warning \
		--conf-dir docs/site --doctree-dir build/site/.doctrees . build/site
	@echo "Open build/site/index.html"

# Beside .venv, which thus holds only what the package and its tests need.
$(SITE_TOOLS)/.installed: requirements/site.txt $(VENV)
	rm -rf $(SITE_TOOLS)
	$(BIN)/python -m pip install --quiet --root-user-action ignore --require-hashes --no-deps \
		--only-binary :all: --no-compile --target $(SITE_TOOLS) -r requirements/site.txt
	touch $@

benchmarks: $(VENV)
	$(BIN)/python -m benchmarks $(ARGS)

check-wheel: $(VENV)
	sh scripts/check-wheel.sh

venv: $(VENV)

# Versions that still satisfy pyproject.toml are kept, unless ARGS=--upgrade.
lock: $(VENV)
	$(LOCK) pyproject.toml --generate-hashes --extra fenics --extra dev -o requirements/dev.txt $(ARGS)
	$(LOCK) pyproject.toml --generate-hashes --extra fenics --extra test -o requirements/image.txt \
		-c requirements/dev.txt
	$(LOCK) pyproject.toml --no-annotate --extra dev -o requirements/constraints.txt -c requirements/dev.txt \
		$(addprefix --no-emit-package ,$(FROM_CONDA))
	$(LOCK) requirements/site.in --generate-hashes -o requirements/site.txt -c requirements/dev.txt $(ARGS)

$(VENV): environment.yml pyproject.toml requirements/constraints.txt requirements/dev.txt
	@sh scripts/make-venv.sh

# Build again if STACK names the other kind.
ifneq ($(filter-out $(if $(wildcard .venv/conda-meta),conda,wheel),$(STACK)),)
.PHONY: $(VENV)
endif
