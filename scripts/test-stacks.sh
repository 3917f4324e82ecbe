#!/bin/sh
# Run the tests on each supported stack, and end with one line for each.
#
#   [STACKS="NAME..."] [STACKS_DIR=FOLDER] scripts/test-stacks.sh [PYTEST ARGUMENT...]
#
# Without STACKS, a stack that this kind of machine cannot have is reported and left out.
set -u
all="conda openmpi 0.10 0.9 wheel lowest debian"
mkdir -p "${STACKS_DIR:=.stacks}" && home=$(cd "$STACKS_DIR" && pwd) || exit

# For Open MPI: tests may run as root, on few cores, and never need the network.
export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMPI_MCA_btl=self,sm \
    PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe

# An environment is kept until one of the files that describe it changes.
recipe=$(cat pyproject.toml environment.yml requirements/*.txt scripts/make-*.sh | cksum)

missing() {
    case $1 in
    wheel | lowest) sh scripts/find-python.sh 2>&1 >/dev/null | head -n 1 ;;
    debian) [ "$(id -u)" = 0 ] && command -v debootstrap >/dev/null || echo "It needs root and debootstrap." ;;
    *) sh scripts/find-conda.sh >/dev/null || echo "It needs micromamba, mamba or conda." ;;
    esac
}

install() {
    [ "$(cat "$folder/.recipe" 2>/dev/null)" != "$recipe" ] || return 0
    rm -rf "$folder" && sh scripts/make-stack.sh "$stack" "$folder" && echo "$recipe" >"$folder/.recipe"
}

run_pytest() {
    if [ "$stack" = debian ]; then
        sh scripts/in-debian.sh "$folder" python -m pytest -n 2 "$@"
    else
        PATH=$folder/bin:$PATH PYTHONPATH=$PWD "$folder/bin/python" -m pytest -n 2 "$@"
    fi
}

status=0 summary=
for stack in ${STACKS:-$all}; do
    case " $all " in
    *" $stack "*) ;;
    *) echo "There is no stack '$stack'. Choose from: $all" >&2 && exit 2 ;;
    esac
    echo "== $stack"
    folder=$home/$stack
    if reason=$(missing "$stack") && [ -n "$reason" ]; then
        outcome="NOT RUN. $reason"
        [ -z "${STACKS:-}" ] || status=1
    elif ! install; then
        outcome="FAILED to install" status=1
    elif run_pytest "$@"; then
        outcome=passed
    else
        outcome=FAILED status=1
    fi
    summary="$summary$stack: $outcome\n"
done
printf '\n%b' "$summary"
case $summary in *": passed"*) exit $status ;; *) exit 1 ;; esac
