#!/bin/sh
# Build or update an environment, or say what is missing. The Makefile runs this.
#
#   [STACK=conda|wheel] scripts/make-venv.sh [FOLDER]
set -eu
venv=${1:-.venv}
case $venv in /*) ;; *) venv=$PWD/$venv ;; esac
conda=$(sh scripts/find-conda.sh) || conda=

fail() {
    echo "$*" >&2
    exit 1
}

# Half an environment would block the next try.
create() {
    trap 'rm -rf "$venv"; exit 1' INT TERM HUP EXIT
    "$@"
    trap - INT TERM HUP EXIT
}

from_environment_file() {
    # The strict priority keeps out packages from the user's other channels.
    CONDA_CHANNEL_PRIORITY=strict MAMBA_CHANNEL_PRIORITY=strict \
        CONDA_ALWAYS_YES=true MAMBA_ALWAYS_YES=true PIP_QUIET=1 PIP_ROOT_USER_ACTION=ignore \
        "$conda" env "$1" --quiet --prefix "$venv" --file environment.yml ||
        fail "conda-forge's build could not be installed. On Linux x86-64, try: make STACK=wheel"
}

install_from_conda() {
    echo "Installing environment.yml with $conda; the first time, this takes a few minutes"
    if [ -e "$venv" ]; then
        from_environment_file update
    else
        create from_environment_file create
    fi
    # So that one command activates both kinds of environment. Only PATH is needed.
    cat >"$venv/bin/activate" <<END
_DOLFINCSF_OLD_PATH=\$PATH
export PATH="$venv/bin:\$PATH"
deactivate() { PATH=\$_DOLFINCSF_OLD_PATH; unset -f deactivate; }
END
}

install_the_wheel() {
    if [ ! -e "$venv" ]; then
        python=$(sh scripts/find-python.sh)
        echo "Building $venv with $python"
        create "$python" -m venv "$venv"
    elif ! "$venv/bin/python" -m pip --version >/dev/null 2>&1; then
        fail "$venv has no working Python with pip. Remove it and run make again."
    fi
    echo "Installing requirements/dev.txt; the first time, this takes a minute or two"
    "$venv/bin/python" -m pip install --quiet --require-hashes --only-binary :all: -r requirements/dev.txt
    "$venv/bin/python" -m pip install --quiet --no-deps --no-build-isolation --editable .
}

existing=
if [ -d "$venv/conda-meta" ]; then
    existing=conda
elif [ -e "$venv" ]; then
    existing=wheel
fi

stack=${STACK:-$existing}
if [ -z "$stack" ]; then
    stack=wheel
    if [ -n "${PYTHON:-}" ]; then
        echo "PYTHON is set, so FEniCSx comes from a third party's wheel, not from conda-forge."
    elif [ -z "$conda" ]; then
        echo "No micromamba, mamba or conda is on PATH, so FEniCSx comes from a third party's wheel."
    else
        stack=conda
    fi
fi

case $stack in
conda) [ -n "$conda" ] || fail "conda-forge's build needs micromamba, mamba or conda on PATH." ;;
wheel) ;;
*) fail "STACK must be conda or wheel, not '$stack'." ;;
esac

if [ -n "$existing" ] && [ "$existing" != "$stack" ]; then
    [ -e "$venv/.installed" ] || fail "$venv is not a $stack environment. Remove it and run make again."
    # Keep the old one if the new one cannot be made here.
    [ "$stack" = conda ] || sh scripts/find-python.sh >/dev/null
    echo "Replacing the $existing environment in $venv"
    rm -rf "$venv"
fi

if [ "$stack" = conda ]; then install_from_conda; else install_the_wheel; fi
touch "$venv/.installed"
