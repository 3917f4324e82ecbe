# FEniCSx from conda-forge, and this checkout on top of it. `make` builds .venv from this file.
# By hand: conda env create -f environment.yml && conda activate dolfincsf
name: dolfincsf
channels:
  - conda-forge  # no "nodefaults" below it: conda 26.7 would try to download that as a channel
dependencies:
  - python=3.12
  - fenics-dolfinx=0.11
  - petsc=3.25.*=real*
  - petsc4py=3.25
  - mpich=5
  - numpy=2
  - dolfinx_mpc=0.11  # only for one demo and its test
  - c-compiler  # each new form is compiled
  - pip
  - pip:
      - --constraint requirements/constraints.txt
      - --editable .[dev]
