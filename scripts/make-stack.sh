#!/bin/sh
# Install one of the supported stacks, with this checkout and its test tools, in a new folder.
#
#   scripts/make-stack.sh NAME FOLDER
set -eu
name=$1 folder=$2

from_conda_forge() {
    conda=$(sh scripts/find-conda.sh) || { echo "No micromamba, mamba or conda is on PATH." && exit 1; }
    "$conda" create --yes --quiet --prefix "$folder" --override-channels --channel conda-forge \
        python=3.12 c-compiler pip "$@"
    "$folder/bin/python" -m pip install --quiet --constraint requirements/constraints.txt --editable '.[test]'
}

lowest() {
    python=$(sh scripts/find-python.sh)
    "$python" -c 'import sys; sys.exit(sys.version_info[:2] != (3, 12) and "This needs Python 3.12.")'
    "$python" -m venv "$folder"
    "$python" scripts/lowest-versions.py >"$folder/lowest.txt"
    # A newer pyparsing warns of names that the old Matplotlib uses, and plots are tested to be quiet.
    "$folder/bin/python" -m pip install --quiet --only-binary :all: -r "$folder/lowest.txt" \
        'pyparsing<3.3' --editable .
}

debian() {
    debootstrap --variant=minbase --include=ca-certificates trixie "$folder" >/dev/null
    # MPI looks up this host's name, and behind a proxy pip has to trust what this machine trusts.
    cp /etc/hosts "$folder/etc/"
    cp -r /usr/local/share/ca-certificates "$folder/usr/local/share/"
    sh scripts/in-debian.sh "$folder" sh -ec '
        update-ca-certificates
        apt-get update
        DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends \
            python3-dolfinx-real python3-venv python3-dev gcc libc6-dev libegl1 libgl1 libgl1-mesa-dri
        apt-get clean
        python3 -m venv --system-site-packages /opt/venv
        /opt/venv/bin/pip install --editable ".[test]"' >/dev/null
}

case $name in
conda | wheel) STACK=$name sh scripts/make-venv.sh "$folder" ;;
openmpi) from_conda_forge fenics-dolfinx=0.11 'petsc=3.25.*=real*' openmpi ;;
0.10) from_conda_forge fenics-dolfinx=0.10 'petsc=3.24.*=real*' mpich ;;
0.9) from_conda_forge fenics-dolfinx=0.9 'petsc=3.23.*=real*' mpich ;;
lowest | debian) $name ;;
*) echo "There is no stack '$name'." >&2 && exit 2 ;;
esac
