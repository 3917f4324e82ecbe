# docker build -t dolfincsf .
# docker run --rm -v "$PWD/results:/results" dolfincsf
#
# BASE is any Debian or Ubuntu with Python 3.12 or newer. If it has DOLFINx, that one is used.
ARG BASE=debian:13-slim
FROM ${BASE}
USER root

# gcc and the headers compile users' forms; EGL and Mesa draw the 3D pictures with no display.
# Left out: 100 MB of static libraries, sanitizers and a debugging tool.
RUN printf 'path-exclude %s\n' '*/libpython3*.a' '*/lib*san.a' '*/lib*san.so*' '*lto-dump*' \
        >/etc/dpkg/dpkg.cfg.d/dolfincsf \
    && apt-get update \
    && DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends --no-upgrade \
        gcc libc6-dev python3-dev python3-venv libegl1 libgl1 libgl1-mesa-dri tini \
    && apt-get clean \
    && rm -rf /var/lib/apt/lists/* /etc/dpkg/dpkg.cfg.d/dolfincsf

COPY pyproject.toml requirements/image.txt docker/install-dependencies.sh /opt/dependencies/
RUN sh /opt/dependencies/install-dependencies.sh

ENV PATH=/opt/venv/bin:$PATH \
    DOLFINCSF_CACHE_DIR=/opt/kernels \
    DOLFINCSF_RESULTS=/results

# Editable, so that the package is there once, beside its demos and tests. The kernels must not
# depend on FFCx options in root's home, and chmod undoes the checkout's umask.
COPY . /opt/dolfincsf
RUN cd /opt/dolfincsf \
    && pip install --no-cache-dir --no-deps --no-build-isolation --editable . \
    && python -m compileall -q dolfincsf \
    && HOME=/dev/null python docker/compile_forms.py \
    && chmod -R a+rX /opt/dolfincsf /opt/kernels \
    && install -d -m 1777 /results

# The entry point starts as root, to make /results writable, and then gives that up.
WORKDIR /results
ENTRYPOINT ["/bin/sh", "/opt/dolfincsf/docker/entrypoint.sh"]
CMD ["demo", "sixfold"]
