#!/bin/sh
# Make stand-in bases where no image can be pulled: a minimal Debian 13, localhost/debian:13, and
# the same with this machine's micromamba, localhost/micromamba:13. Run it as root; it needs
# debootstrap and buildah.
set -eu

root=$(mktemp -d)
trap 'rm -rf "$root"' EXIT
chmod 755 "$root"
debootstrap --variant=minbase --include=ca-certificates trixie "$root"

# What the slim image leaves out.
for folder in doc info locale man; do
    echo "path-exclude /usr/share/$folder/*"
    rm -rf "${root:?}/usr/share/$folder"/*
done >"$root/etc/dpkg/dpkg.cfg.d/slim"
rm -rf "$root"/var/cache/apt/archives/*.deb "$root"/var/cache/apt/*.bin "$root"/var/lib/apt/lists/*

# Behind a proxy, pip and micromamba have to trust what this machine trusts.
cp -r /usr/local/share/ca-certificates "$root/usr/local/share/"
chroot "$root" update-ca-certificates

container=$(buildah from scratch)
buildah add --quiet "$container" "$root" /
buildah config --env PIP_CERT=/etc/ssl/certs/ca-certificates.crt \
    --env PATH=/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin "$container"
buildah commit --quiet "$container" localhost/debian:13

if micromamba=$(command -v micromamba); then
    buildah copy --quiet "$container" "$(realpath "$micromamba")" /usr/bin/micromamba
    buildah config --env MAMBA_ROOT_PREFIX=/opt/conda \
        --env MAMBA_SSL_VERIFY=/etc/ssl/certs/ca-certificates.crt "$container"
    buildah commit --quiet "$container" localhost/micromamba:13
fi
buildah rm "$container" >/dev/null
