#!/usr/bin/env bash
# Use a built image as its users do.
#
#   [ENGINE=docker|podman|buildah] docker/smoke.sh [--full] [IMAGE]
#
# --full adds every demo and the test suite. If a check fails, the files are kept.
set -euo pipefail

full=false
if [[ ${1:-} == --full ]]; then
    full=true
    shift
fi
image=${1:-dolfincsf}

if [[ -z ${ENGINE:-} ]]; then
    for engine in docker podman buildah; do
        if $engine info &>/dev/null; then
            ENGINE=$engine
            break
        fi
    done
fi
: "${ENGINE:?found no working docker, podman or buildah}"

work=$(mktemp -d)
chmod 755 "$work"
trap 'echo "FAILED. The files are in $work" >&2' EXIT

# container [OPTION VALUE]... [COMMAND]: `docker run --rm`, whatever the engine.
container() {
    local options=() entrypoint=() status=0 name
    while [[ ${1:-} == -* ]]; do
        if [[ $1 == --entrypoint && $ENGINE == buildah ]]; then
            entrypoint=("$2")
        else
            options+=("$1" "$2")
        fi
        shift 2
    done
    if [[ $ENGINE != buildah ]]; then
        $ENGINE run --rm --security-opt label=disable "${options[@]}" "$image" "$@"
        return
    fi
    # buildah run ignores the image's entry point and command.
    ((${#entrypoint[@]})) || mapfile -t entrypoint < <(configured Entrypoint)
    local command=("$@")
    (($#)) || mapfile -t command < <(configured Cmd)
    name=$(buildah from --pull-never "$image")
    # It would also share the host's /dev/shm, where Docker and Podman give 64 MB.
    local unshare=(unshare --mount)
    ((EUID == 0)) || unshare=(buildah unshare "${unshare[@]}")
    "${unshare[@]}" sh -c 'mount -t tmpfs -o size=64m shm /dev/shm && exec "$@"' sh \
        buildah run "${options[@]}" "$name" -- "${entrypoint[@]}" "${command[@]}" </dev/null || status=$?
    buildah rm "$name" >/dev/null
    return $status
}

configured() {
    buildah inspect --type image --format "{{range .OCIv1.Config.$1}}{{println .}}{{end}}" "$image" |
        grep .
}

# Owners are set and read in a container, so that this script needs no root on the host.
as_root() {
    container -v "$work:/work" --entrypoint env sh -ec "cd /work; $1"
}

expect() {
    [[ $2 == "$1" ]] || { echo "Expected '$1', but got '$2'" >&2 && exit 1; }
}

# A command that fails prints nothing either, so its status counts too.
expect_silence() {
    local output
    output=$("$@")
    expect "" "$output"
}

step() {
    echo "== $1 (at $SECONDS s)"
}

mkdir "$work/input"
cd "$work/input"
printf 'x,y\n0,0\n2,0\n2,1\n0,1\n' >outline.csv
cat >my_gamma.py <<'END'
import ufl

def quartic(z, p, eps):
    return (p[0]**4 + p[1]**4 + eps * ufl.dot(p, p)**2) ** 0.25
END
cat >scan.toml <<'END'
curve = "outline.csv"
nodes = 32
t_end = 0.01
dt = 1e-3

[anisotropy]
name = "kfold"
k = 6
delta = 0.0

[scan]
"anisotropy.delta" = [0.0, 0.02]
forcing = [0.0, 0.5]
END
chmod -R a+rX .
input=(-v "$work/input:/data:ro")
as_root 'mkdir -m 755 new owned roots
    echo keep | tee owned/old >roots/old
    chmod 644 owned/old roots/old'
new=(-v "$work/new:/results")
owned=(-v "$work/owned:/results")

# To a rootless engine, root is whoever runs this script.
if [[ $(stat -c %u "$work/new") != 0 ]]; then
    rootless=true owner=0:0
else
    rootless=false owner=4321:4322
fi
as_root "chown $owner owned"

step "The first experiment, in a folder that the engine has just made"
container "${new[@]}"
ls "$work"/new/sixfold/*.png
if $rootless; then
    expect_silence find "$work/new" ! -user "$(id -u)" -o -perm -o+w
else
    expect_silence as_root 'find new -mindepth 1 \( -user 0 -o ! -perm -o+rw \)'
fi
rm -r "$work/new/sixfold"

step "A 3D picture, with no display"
container "${new[@]}" demo mountains_steady
test -s "$work/new/mountains_steady/surface.png"

step "The command line on a mounted file, as the owner of the folder"
container "${owned[@]}" "${input[@]}" run /data/outline.csv --t-end 0.02 --out outline
expect "$owner" "$(as_root 'find owned/outline -printf "%U:%G\n" | sort -u')"
expect "0 644 keep" "$(as_root 'echo $(stat -c "%u %a" owned/old) $(cat owned/old)')"
expect 755 "$(stat -c %a "$work/owned")"

if ! $rootless; then
    step "In a folder of root's, the files that were there stay root's"
    container -v "$work/roots:/results" sh -c 'touch new && ! { rm -f old || echo >>old; } 2>/dev/null'
    expect "0 644 keep" "$(as_root 'echo $(stat -c "%u %a" roots/old) $(cat roots/old)')"
    expect 1000 "$(as_root 'stat -c %u roots/new')"
fi

step "A mounted anisotropy, compiled under a --user with no name and no home"
as_root 'chmod 777 new'
container --user 5555:5555 "${new[@]}" "${input[@]}" run /data/outline.csv --t-end 0.02 \
    --anisotropy /data/my_gamma.py:quartic --set eps=0.3 --out own
expect 5555 "$(as_root 'stat -c %u new/own/diagnostics.csv')"

for ranks in 4 16; do
    step "A scan on $ranks ranks, with 64 MB in /dev/shm"
    as_root 'df -m --output=size /dev/shm | grep -Eq " 6[34]$"'
    container "${owned[@]}" "${input[@]}" --env PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe \
        timeout 300 mpiexec -n $ranks dolfincsf scan /data/scan.toml --out scan$ranks
    expect 4 "$(as_root "grep -c finished owned/scan$ranks/summary.csv")"
done

step "The built-in forms are compiled already, with no AVX or FMA"
container --env XDG_CACHE_HOME=/tmp/cache sh -ec 'python /opt/dolfincsf/docker/compile_forms.py
    ! ls /tmp/cache/dolfincsf/*/*.so 2>/dev/null'
container sh -c '"$(gcc -print-prog-name=objdump)" -d /opt/kernels/*/*.so >code &&
    ! grep -m1 -E "%[yz]mm|vfmadd" code'

if $full; then
    step "Every demo"
    container "${new[@]}" --env XDG_CACHE_HOME=/results/cache demos
    expect_silence as_root 'find new -path "new/cache/dolfincsf/*.so"' # none had to compile
    step "The test suite"
    container tests -q
fi

cd /
as_root 'rm -r ./*'
rmdir "$work"
trap - EXIT
step "All passed with $ENGINE"
