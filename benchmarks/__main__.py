"""Run the benchmarks that are named, or all of them."""

import importlib
import os
import sys

NAMES = [
    "stock",
    "control",
    "evolver",
    "work_precision",
    "scaling",
    "startup",
    "accuracy",
    "contours",
    "scan",
    "tables",
    "regions",
    "level_sets",
    "label_smoothing",
    "grains",
    "evolver_grains",
]

if __name__ == "__main__":
    os.environ["OPENBLAS_NUM_THREADS"] = "1"  # every contender gets one core
    chosen = sys.argv[1:] or NAMES
    if unknown := set(chosen) - set(NAMES):
        sys.exit(f"Unknown benchmark {min(unknown)!r}. The choices are: {', '.join(NAMES)}.")
    for name in chosen:
        module = importlib.import_module(f"benchmarks.{name}")
        print(f"\n== {name}: {(module.__doc__ or '').splitlines()[0]}", flush=True)
        module.main()
