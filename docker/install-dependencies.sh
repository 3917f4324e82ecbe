#!/bin/sh
# Build the image's environment, /opt/venv. The Dockerfile puts this script beside pyproject.toml
# and the pinned versions, without the sources, so that a change to those does not repeat it.
set -eu
cd "$(dirname "$0")"

pip() {
    /opt/venv/bin/python -m pip --no-cache-dir "$@"
}

# EGL and Mesa draw the 3D pictures with no display.
install_from_apt() {
    # Left out: 100 MB of static libraries, sanitizers and a debugging tool.
    printf 'path-exclude %s\n' '*/libpython3*.a' '*/lib*san.a' '*/lib*san.so*' '*lto-dump*' \
        >/etc/dpkg/dpkg.cfg.d/dolfincsf
    apt-get update
    DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends --no-upgrade \
        libegl1 libgl1 libgl1-mesa-dri tini "$@"
    apt-get clean
    rm -rf /var/lib/apt/lists/* /etc/dpkg/dpkg.cfg.d/dolfincsf
}

install_system_compiler() {
    install_from_apt gcc libc6-dev python3-dev python3-venv
}

install_our_dependencies() {
    touch README.md
    pip install --constraint "$1" '.[test]'
    pip uninstall --yes dolfincsf # which, with no sources, is empty
}

remove_symbols() {
    "$(PATH=/opt/venv/bin:$PATH gcc -print-prog-name=strip)" --strip-unneeded "$@"
}

# VTK's symbol tables and these packages' own tests would add some 200 MB.
trim_python_packages() {
    cd /opt/venv/lib/python3.??/site-packages
    remove_symbols vtkmodules/*.so
    find matplotlib networkx scipy skimage -type d -name tests -prune -exec rm -r {} +
}

# 1 GB that no run uses: locales, other libraries' headers, C++, sanitizers, manuals and symbols.
trim_conda_packages() {
    cd /opt/venv
    find include -mindepth 1 -maxdepth 1 ! -name 'python3*' ! -name 'ufcx*' -exec rm -r {} +
    remove_symbols bin/python3.?? lib/libpython3.*.so.1.0 lib/libstdc++.so.6.*.* lib/libgfortran.so.*.*.*
    rm -rf ./*-conda-linux-gnu/sysroot/usr/lib64/locale etc/conda/test-files share/doc share/info \
        share/man share/locale libexec/gcc/*/*/cc1obj* libexec/gcc/*/*/lto1 bin/*lto-dump* \
        lib/lib*.a lib/lib*san.so* lib/gcc/*/*/lib*san.* lib/gcc/*/*/libstdc++* \
        lib/gcc/*/*/include/c++ lib/gcc/*/*/plugin
}

add_to_the_bases_stack() {
    # An environment made from a virtual one would not see that one's packages.
    prefix=$(python3 -c 'import sys; print(sys.prefix)')
    if [ -f "$prefix/pyvenv.cfg" ]; then
        [ "$prefix" = /opt/venv ] || ln -s "$prefix" /opt/venv
    else
        python3 -m venv --system-site-packages /opt/venv
    fi
    # NumPy is all that we share with the stack. The rest has to fit it, so the lock cannot apply.
    python3 -c 'import numpy; print("numpy==" + numpy.__version__)' >numpy.txt
    install_our_dependencies numpy.txt
}

install_from_conda_forge() {
    sed '/- pip:/,$d' environment.yml >without-pip.yml
    # The override asks for builds that run on every CPU, not only on those like the builder's.
    CONDA_OVERRIDE_ARCHSPEC=$(uname -m) CONDA_PKGS_DIRS=/tmp/packages \
        CONDA_ALWAYS_YES=true MAMBA_ALWAYS_YES=true \
        "$1" env create --quiet --prefix /opt/venv --file without-pip.yml
    rm -rf /tmp/packages /root/.cache
    install_our_dependencies constraints.txt
    trim_python_packages
    trim_conda_packages
}

install_the_wheel() {
    python3 -m venv /opt/venv
    pip install --require-hashes --only-binary :all: --requirement image.txt
    trim_python_packages
}

if python3 -c 'import importlib.util as u, sys; sys.exit(not u.find_spec("dolfinx"))' 2>/dev/null; then
    install_system_compiler
    add_to_the_bases_stack
elif conda=$(sh find-conda.sh); then
    install_from_apt
    install_from_conda_forge "$conda"
elif [ "$(uname -m)" = x86_64 ]; then
    echo "This base has no micromamba, mamba or conda, so FEniCSx comes from a third party's wheel."
    install_system_compiler
    install_the_wheel
else
    echo "On $(uname -m), BASE must have DOLFINx, micromamba, mamba or conda, as the default does." >&2
    exit 1
fi
