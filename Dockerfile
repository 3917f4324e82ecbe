# docker build -t dolfincsf .
# docker run --rm -v "$PWD/results:/results" dolfincsf
#
# BASE is any Debian or Ubuntu, for amd64 or arm64. If it has DOLFINx, that one is used. If not,
# and it has micromamba, mamba or conda, environment.yml is installed. If it has neither, it needs
# to offer Python 3.12 or newer and to be for amd64, and a wheel of DOLFINx is installed.
ARG BASE=docker.io/mambaorg/micromamba:2-debian13-slim
FROM ${BASE}
USER root

COPY environment.yml pyproject.toml requirements/constraints.txt requirements/image.txt \
    scripts/find-conda.sh docker/install-dependencies.sh /opt/dependencies/
RUN sh /opt/dependencies/install-dependencies.sh

# UCX would take 4 MB for each MPI rank from /dev/shm, of which a container has 64 MB. System V's
# shared memory does not count there.
ENV PATH=/opt/venv/bin:$PATH \
    UCX_TLS=self,sysv,tcp \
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

# The entry point starts as root, to make /results writable, and then becomes its owner.
WORKDIR /results
ENTRYPOINT ["/bin/sh", "/opt/dolfincsf/docker/entrypoint.sh"]
CMD ["demo", "sixfold"]
