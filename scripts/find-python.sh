#!/bin/sh
# Print a Python on which the wheel of DOLFINx can be installed, or say what is missing.
set -eu

fail() {
    echo "$*" >&2
    exit 1
}

candidates() {
    if [ -n "${PYTHON:-}" ]; then
        echo "$PYTHON"
        return
    fi
    # Versions that the lock has wheels for come before whatever is newest.
    printf '%s\n' python3.12 python3.13 python3.14 python3 python
    # pyenv's shims fail for versions that are not selected, so look behind them.
    printf '%s\n' "$(pyenv root 2>/dev/null || echo "${PYENV_ROOT:-${HOME:-}/.pyenv}")"/versions/*/bin/python
    uv python find --system --no-project '>=3.12' 2>/dev/null || true
    echo .venv/bin/python
}

# The stack has no wheels for free-threaded builds.
is_recent() {
    "$1" -c 'import sys; sys.exit(sys.version_info < (3, 12) or "t" in sys.abiflags)' 2>/dev/null
}

# Debian ships these two parts separately. The headers are needed to compile forms.
is_complete() {
    "$1" -c 'import ensurepip, sysconfig; open(sysconfig.get_path("include") + "/Python.h")' 2>/dev/null
}

glibc=$(getconf GNU_LIBC_VERSION 2>/dev/null | cut -d. -f2)
if [ "$(uname -sm)" != "Linux x86_64" ] || [ "${glibc:-0}" -lt 34 ]; then
    fail "The wheel of DOLFINx needs Linux x86-64 with glibc 2.34 or newer.
On this machine use micromamba, mamba, conda or Docker: see docs/install.md."
fi

compiler=${CC:-cc}
command -v "${compiler%% *}" >/dev/null ||
    fail "The C compiler '$compiler' was not found. Install one (apt install gcc libc6-dev), or set CC."

reason="No Python 3.12 or newer was found on PATH, in pyenv or through uv. Install one
(\`apt install python3-venv python3-dev\` on Debian 13 or Ubuntu 24.04, \`pyenv install 3.13\` or
\`uv python install 3.13\`), or name yours: make PYTHON=/path/to/python"
[ -z "${PYTHON:-}" ] || reason="PYTHON=$PYTHON is not a standard build of Python 3.12 or newer."
while read -r python; do
    is_recent "$python" </dev/null || continue
    if is_complete "$python" </dev/null; then
        echo "$python"
        exit
    fi
    reason="$python lacks its venv module or its C headers: apt install python3-venv python3-dev"
done <<END
$(candidates)
END
fail "$reason"
