# docker compose -f docker/compose.yaml run --rm dolfincsf [COMMAND]
services:
  dolfincsf:
    image: dolfincsf
    pull_policy: build
    build:
      context: ..
      args:
        BASE: ${BASE:-debian:13-slim}
    volumes:
      - ../results:/results
