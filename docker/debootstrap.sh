#!/bin/sh
# Make a minimal Debian 13 base, localhost/debian:13, where no image can be pulled. Run it as root;
# it needs debootstrap and buildah.
set -eu

root=$(mktemp -d)
trap 'rm -rf "$root"' EXIT
chmod 755 "$root"
debootstrap --variant=minbase --include=ca-certificates trixie "$root"

# What the slim image leaves out.
for folder in doc info locale man; do
    echo "path-exclude /usr/share/$folder/*"
    rm -rf "$root/usr/share/$folder"/*
done >"$root/etc/dpkg/dpkg.cfg.d/slim"
rm -rf "$root"/var/cache/apt/archives/*.deb "$root"/var/cache/apt/*.bin "$root"/var/lib/apt/lists/*

# Behind a proxy, pip has to trust what this machine trusts.
cp -r /usr/local/share/ca-certificates "$root/usr/local/share/"
chroot "$root" update-ca-certificates

container=$(buildah from scratch)
buildah add --quiet "$container" "$root" /
buildah config --env PIP_CERT=/etc/ssl/certs/ca-certificates.crt \
    --env PATH=/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin "$container"
buildah commit --quiet --rm "$container" localhost/debian:13
