#!/bin/sh
# Build the image's environment, /opt/venv. The Dockerfile puts this script beside pyproject.toml
# and the lock file, without the sources, so that a change to those does not repeat it.
set -eu
cd "$(dirname "$0")"

python3 -m venv /opt/venv
site=$(/opt/venv/bin/python -c 'import sysconfig; print(sysconfig.get_path("purelib"))')
pip="/opt/venv/bin/pip install --no-cache-dir"

if python3 -c 'import importlib.util as u, sys; sys.exit(not u.find_spec("dolfinx"))'; then
    echo "Using the base's DOLFINx"
    # See the base's packages, wherever it keeps them. pip changes nothing outside /opt/venv.
    python3 -c 'import site
for folder in site.getsitepackages():
    print(f"import site; site.addsitedir({folder!r})")' >"$site/base.pth"
    # The rest has to fit the NumPy which that DOLFINx was built with, so the lock does not apply.
    python3 -c 'import numpy; print("numpy==" + numpy.__version__)' >constraints.txt
    touch README.md
    $pip --constraint constraints.txt '.[test]' 'setuptools>=77'
    /opt/venv/bin/pip uninstall --yes dolfincsf # which, with no sources, is empty
elif [ "$(uname -m)" = x86_64 ]; then
    $pip --require-hashes --only-binary :all: --requirement image.txt
else
    echo "The locked DOLFINx is for x86-64 only. Build on a base that has DOLFINx 0.11:" >&2
    echo "    docker build --build-arg BASE=dolfinx/dolfinx:v0.11.0 -t dolfincsf ." >&2
    exit 1
fi

# VTK's symbol tables and these packages' own tests would add some 250 MB.
if [ -d "$site/vtkmodules" ]; then
    strip --strip-unneeded "$site"/vtkmodules/*.so
fi
for package in matplotlib networkx pandas scipy skimage; do
    if [ -d "$site/$package" ]; then
        find "$site/$package" -type d -name tests -prune -exec rm -r {} +
    fi
done
