#!/bin/sh
# Build the sdist, and the wheel from it. Install that as a user would, and use it far from here.
set -eu

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

.venv/bin/python -m build --quiet --no-isolation --outdir "$work/dist"
python=$(sh scripts/find-python.sh)
"$python" -m venv "$work/venv"
# The locked versions, but only of the packages that the wheel itself asks for.
grep -Eo '^[^ #]+==[^\\]+' requirements/dev.txt >"$work/versions.txt"
cd "$work"
venv/bin/pip install --quiet --constraint versions.txt "$(echo dist/*.whl)[fenics]"

printf 'x,y\n0,0\n2,0\n2,1\n0,1\n' >outline.csv
cat >gamma.py <<'END'
import ufl

def squarish(z, p, eps):
    return ufl.sqrt(p[0]**2 + eps**2 * p[1]**2) + ufl.sqrt(eps**2 * p[0]**2 + p[1]**2)
END
export XDG_CACHE_HOME="$work/cache" # so that this environment has to compile
venv/bin/dolfincsf run mikula --out shipped
venv/bin/dolfincsf run outline.csv --t-end 0.02 --anisotropy gamma.py:squarish --set eps=0.3 --out own
ls shipped/diagnostics.csv shipped/*.png own/diagnostics.csv own/*.png
echo "The wheel works."
