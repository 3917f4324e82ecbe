#!/bin/sh
# Run a command in a Debian chroot, with this checkout at /src. It needs root.
#
#   scripts/in-debian.sh FOLDER COMMAND...
set -eu

# The mounts are private, and end with the command.
# shellcheck disable=SC2016
exec unshare --mount sh -ec '
    root=$1
    shift
    mkdir -p "$root/src"
    mount --bind . "$root/src"
    mount -t proc proc "$root/proc"
    mount --rbind /dev "$root/dev"
    mount --rbind /sys "$root/sys"
    exec chroot "$root" /usr/bin/env -C /src -u TMPDIR -u XDG_CACHE_HOME \
        PATH=/opt/venv/bin:/usr/sbin:/usr/bin PYTHONPATH=/src HOME=/root "$@"
' sh "$@"
