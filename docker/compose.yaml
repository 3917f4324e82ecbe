# docker compose -f docker/compose.yaml run --rm dolfincsf [COMMAND]
services:
  dolfincsf:
    image: dolfincsf
    pull_policy: build
    build:
      context: ..
      args:
        BASE: ${BASE:-docker.io/mambaorg/micromamba:2-debian13-slim}
    volumes:
      - ../results:/results
