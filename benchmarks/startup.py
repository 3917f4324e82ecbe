"""A new Python process up to the end of its first step, with a cold cache and a warm one."""

import os
import subprocess
import sys
import tempfile

from benchmarks.timing import race

FIRST_STEP = "import dolfincsf as csf; csf.step(csf.curves.circle(256), csf.{}, dt=1e-4)"


def compare(energy: str) -> None:
    with tempfile.TemporaryDirectory() as cache:
        environment = os.environ | {"XDG_CACHE_HOME": cache, "DOLFINCSF_CACHE_DIR": cache}

        def start() -> None:
            command = [sys.executable, "-c", FIRST_STEP.format(energy)]
            subprocess.run(command, env=environment, check=True)

        cold, warm = race(start, rounds=1)[0][0], race(start)[0][0]
    print(f"{energy}: {cold:.1f} s cold, {warm:.2f} s warm")


def main() -> None:
    compare("anisotropies.kfold(6, 0.028)")
    compare("surfaces.three_mountains()")
