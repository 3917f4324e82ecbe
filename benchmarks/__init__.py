"""Speed and accuracy, as ratios from one run: ``python -m benchmarks [name ...]``."""
