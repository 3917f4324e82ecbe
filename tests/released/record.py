"""Record a release for the tests in this folder. A recording is never made anew.

With that release installed, and from the folder ``tests``:  python -m released.record
"""

import json
import os
import tempfile
import warnings
import zipfile
from pathlib import Path

import numpy as np
import tomli_w
from PIL import Image
from released import interface, problems

import dolfincsf as csf


def record(target):
    target.mkdir()
    flags = {name: interface.flags(name) for name in interface.COMMANDS}
    (target / "names.json").write_text(_by_lines(interface.names()))
    (target / "flags.json").write_text(_by_lines(flags))
    np.savez_compressed(target / "fixed_steps.npz", **dict(_fixed_steps()))
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        printed = _store_results(folder)
        (target / "json_keys.json").write_text(_by_lines(printed))
        _pack(folder, target / "results.zip")
    _store_readings(target / "readings.zip")


def _pack(folder, target):
    with zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED) as archive:
        for path in sorted(folder.rglob("*")):
            if path.is_file() and path.suffix != ".png":  # large, and never read
                archive.write(path, path.relative_to(folder))


def _fixed_steps():
    for name, arguments in problems.fixed_step_problems().items():
        with warnings.catch_warnings(action="ignore"):
            solution = csf.solve(**arguments)
        yield f"{name}.times", solution.times
        yield f"{name}.curves", solution.curves
        for column, values in solution.diagnostics.items():
            yield f"{name}.{column}", values


def _store_results(folder):
    """Write stored/ and, with no break in the work, unbroken/. Give the keys that --json prints."""
    for name, text in problems.FILES.items():
        (folder / name).write_text(text)
    for name, case in (problems.RUNS | {"scan": problems.SCAN}).items():
        (folder / f"{name}.toml").write_text(tomli_w.dumps(case))
    interrupting = os.environ | {"INTERRUPT": "1"}
    for name, case in problems.RUNS.items():
        status, t_end = 143 if "stop" in case else 0, problems.carried_on(case)
        interface.command(f"run {name}.toml --out stored/{name}", folder, status, env=interrupting)
        line = f"run {name}.toml --out unbroken/{name} --t-end {t_end} --json"
        run = interface.command(line, folder)
    interface.command("scan scan.toml --out stored/scan", folder, 143, env=interrupting)
    scan = interface.command("scan scan.toml --out unbroken/scan --summary-only --json", folder, 1)
    check = interface.command("check isotropic --json", folder)
    outputs = {"run": run, "scan": scan, "check": check}
    return {name: list(json.loads(done.stdout)) for name, done in outputs.items()}


def _store_readings(target):
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for name, text in (problems.FILES | problems.READING_FILES).items():
            (folder / name).write_text(text)
        y, x = np.mgrid[:16, :20]
        disc = np.uint8(255) * (np.hypot(x - 8, y - 7) < 3)
        Image.fromarray(disc).save(folder / "turned.tif", tiffinfo={274: 6})
        for name, case in problems.READINGS.items():
            (folder / f"{name}.toml").write_text(tomli_w.dumps(case))
            line = f"{'scan' if 'scan' in case else 'run'} {name}.toml --out stored/{name}"
            interface.command(line, folder, 143, env=os.environ | {"INTERRUPT": "1"})
        _pack(folder, target)


def _by_lines(table):
    lines = (f" {json.dumps(key)}: {json.dumps(value)}" for key, value in table.items())
    return "{\n" + ",\n".join(lines) + "\n}\n"


if __name__ == "__main__":
    record(Path(__file__).with_name(csf.__version__))
