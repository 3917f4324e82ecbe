#!/bin/sh
# Build the image's environment, /opt/venv. The Dockerfile puts this script beside pyproject.toml
# and the lock file, without the sources, so that a change to those does not repeat it.
set -eu
cd "$(dirname "$0")"

pip() {
    /opt/venv/bin/python -m pip --no-cache-dir "$@"
}

install_locked_stack() {
    python3 -m venv /opt/venv
    pip install --require-hashes --only-binary :all: --requirement image.txt

    # VTK's symbol tables and these packages' own tests would add some 200 MB.
    cd /opt/venv/lib/python3*/site-packages
    strip --strip-unneeded vtkmodules/*.so
    find matplotlib networkx scipy skimage -type d -name tests -prune -exec rm -r {} +
}

add_to_the_bases_stack() {
    # An environment made from a virtual one would not see that one's packages.
    prefix=$(python3 -c 'import sys; print(sys.prefix)')
    if [ -f "$prefix/pyvenv.cfg" ]; then
        [ "$prefix" = /opt/venv ] || ln -s "$prefix" /opt/venv
    else
        python3 -m venv --system-site-packages /opt/venv
    fi
    # NumPy is all that we share with the stack. The rest has to fit it, so the lock cannot apply.
    python3 -c 'import numpy; print("numpy==" + numpy.__version__)' >constraints.txt
    touch README.md
    pip install --constraint constraints.txt '.[test]' 'setuptools>=77'
    pip uninstall --yes dolfincsf # which, with no sources, is empty
}

if python3 -c 'import importlib.util as u, sys; sys.exit(not u.find_spec("dolfinx"))'; then
    add_to_the_bases_stack
elif [ "$(uname -m)" = x86_64 ]; then
    install_locked_stack
else
    echo "The locked DOLFINx is for x86-64 only. Build on a base that has DOLFINx 0.11:" >&2
    echo "    docker build --build-arg BASE=dolfinx/dolfinx:v0.11.0 -t dolfincsf ." >&2
    exit 1
fi
