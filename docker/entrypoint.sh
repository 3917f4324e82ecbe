#!/bin/sh
# The image's entry point: become the user who wants the results, then run one of these.
#
#   demo NAME        demos/NAME.py
#   demos            every demo
#   tests [ARG...]   pytest
#   run, check, plot, scan, convergence or an option, and their arguments: the dolfincsf command
#   anything else    as it stands, such as python, bash or mpiexec
set -eu
project=/opt/dolfincsf

# A rootless engine maps root, and root alone, to the user who started the container. That user's
# folders look like root's here, and every other user here is a stranger on the host.
is_rootless() {
    grep -Eqs '^ *0 +[0-9]+ +1$' /proc/self/uid_map
}

if is_rootless; then
    export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
elif [ "$(id -u)" = 0 ]; then
    # Work as the owner of the mounted folder, so that what we write is theirs.
    user=$(stat -c %u:%g /results . | grep -v -m1 '^0:') || {
        # We cannot tell who will want the files, so everybody may use them.
        user=1000:1000
        umask 000
    }

    # Only the folder's own mode changes here, and nothing that is in it.
    if [ "$(stat -c %u /results)" = 0 ]; then
        if [ -z "$(ls -A /results)" ]; then
            chmod a+rwx /results || true # Docker has just made it
        elif [ -z "$(find /results -maxdepth 0 -perm -o+rwx)" ]; then
            # The sticky bit keeps us from removing or replacing root's files.
            chmod g+rwx,+t /results || true
            user=${user%:*}:$(stat -c %g /results)
        fi
    fi
    exec setpriv --reuid "${user%:*}" --regid "${user#*:}" --clear-groups --no-new-privs \
        sh "$0" "$@"
fi

if [ ! -w /results ]; then
    echo "User $(id -u) cannot write to /results. Make the folder yourself before you mount it," \
        "or leave out --user." >&2
fi

# An arbitrary user has neither a name nor a home, and libraries want both.
export USER="${USER:-dolfincsf}"
if [ ! -w "${HOME:-}" ]; then
    HOME=$(mktemp -d)
    export HOME
fi

demos=$(basename -s .py "$project"/demos/*.py | grep -vx common)
[ $# -gt 0 ] || set -- --help

case $1 in
demo)
    if ! echo "$demos" | grep -qxF -- "${2:-}"; then
        printf "There is no demo '%s'. Choose one of:\n%s\n" "${2:-}" "$demos" >&2
        exit 2
    fi
    name=$2
    shift 2
    set -- python "$project/demos/$name.py" "$@"
    ;;
demos)
    set -- sh -ec 'for name in $1; do echo "demos/$name.py"; python "$0/demos/$name.py"; done' \
        "$project" "$demos"
    ;;
tests)
    shift
    # The tests' tools write beside them.
    cd "$(mktemp -d)"
    cp -r "$project/." .
    unset DOLFINCSF_RESULTS
    umask 022
    set -- pytest -n 2 "$@"
    ;;
run | check | plot | scan | convergence | -*)
    set -- dolfincsf "$@"
    ;;
esac

# As process 1, Python would ignore SIGTERM and leave orphans unreaped.
exec tini -s -- "$@"
