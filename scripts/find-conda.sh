#!/bin/sh
# Print the fastest installer of conda packages that is on PATH. Fail if there is none.
command -v micromamba || command -v mamba || command -v conda
