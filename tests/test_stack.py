"""Loading FEniCSx disturbs nothing, and an unusable one gets a message that says what to do."""

import os
import re
import signal
import subprocess
import sys
from pathlib import Path

import pytest

SOLVE = "import dolfincsf as csf; csf.solve(csf.curves.circle(8), t_end=0.1)"
# None in sys.modules makes a package look as if it were not installed.
WITHOUT = "import sys; sys.modules[{!r}] = None\n"


def python(code, folder, **variables):
    """Run in a new interpreter, where the packages in ``folder`` hide the real ones."""
    path = os.pathsep.join([str(folder), *sys.path])
    return subprocess.run(
        [sys.executable, "-c", code],
        env=os.environ | {"PYTHONPATH": path} | variables,
        cwd=folder,
        capture_output=True,
        text=True,
        timeout=120,
    )


def stand_in(folder, package, source):
    (folder / package).mkdir()
    (folder / package / "__init__.py").write_text(source)


def dolfinx(version="0.11.0", scalar="float64", petsc4py=True):
    return (
        f"from numpy import {scalar} as default_scalar_type\n"
        f"__version__, has_petsc4py = {version!r}, {petsc4py}\n"
    )


def petsc(folder, version):
    stand_in(folder, "petsc4py", "")
    (folder / "petsc4py" / "PETSc.py").write_text(f"class Sys: getVersion = lambda: {version}")


def assert_one_message(result, cause):
    assert result.returncode == 1
    assert result.stderr.count("Traceback") == 1
    message = result.stderr.splitlines()[-1]
    assert message.startswith("dolfincsf.stack.InstallationError")
    assert cause in message
    assert "pip install '.[fenics]'" in message


@pytest.mark.parametrize("package", ["dolfinx", "ffcx"])
def test_a_missing_package_is_named(tmp_path, package):
    result = python(WITHOUT.format(package) + SOLVE, tmp_path)
    assert_one_message(result, f"{package} is not installed")


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        (dolfinx(version="0.8.0"), "DOLFINx 0.8.0 is not supported"),
        (dolfinx(scalar="complex128"), "built for complex128"),
        (dolfinx(scalar="float32"), "built for float32"),
        (dolfinx(petsc4py=False), "without petsc4py"),
        ("raise ImportError('libdolfinx.so: no such file')", "libdolfinx.so: no such file"),
    ],
    ids=["older", "complex", "single", "no-petsc", "broken"],
)
def test_the_wrong_build_is_refused_with_its_fault(tmp_path, source, cause):
    stand_in(tmp_path, "dolfinx", source)
    assert_one_message(python(SOLVE, tmp_path), cause)


def test_an_old_petsc_is_refused_under_a_supported_dolfinx(tmp_path):
    stand_in(tmp_path, "dolfinx", dolfinx())
    petsc(tmp_path, (3, 9, 4))
    assert_one_message(python(SOLVE, tmp_path), "PETSc 3.9.4 is not supported")


@pytest.mark.parametrize(
    ("version", "petsc_version", "untested"),
    [
        ("0.9.0", (3, 22, 0), []),
        ("0.11.2.post1", (3, 25, 9), []),
        ("0.12.0.dev0", (3, 25, 0), ["DOLFINx 0.12.0.dev0"]),
        ("0.11.0", (3, 26, 0), ["PETSc 3.26.0"]),
        ("1.0.0", (4, 0, 1), ["DOLFINx 1.0.0", "PETSc 4.0.1"]),
    ],
)
def test_only_newer_releases_get_a_warning(tmp_path, version, petsc_version, untested):
    stand_in(tmp_path, "dolfinx", dolfinx(version))
    (tmp_path / f"fenics_dolfinx-{version}.dist-info").mkdir()
    petsc(tmp_path, petsc_version)
    result = python("from dolfincsf import stack; stack.require_dolfinx()", tmp_path)
    assert result.returncode == 0
    assert re.findall(r"Warning: (.*) is untested", result.stderr) == untested


@pytest.mark.parametrize("logged", [False, True], ids=["printed", "logged"])
def test_warnings_go_where_they_went_before_fenicsx_was_loaded(tmp_path, logged):
    as_ffcx_0_9_does = "import logging; logging.captureWarnings(True)\n"
    stand_in(tmp_path, "dolfinx", dolfinx() + as_ffcx_0_9_does)
    petsc(tmp_path, (3, 25, 0))
    code = "import logging, warnings; from dolfincsf import stack\n"
    code += "logging.basicConfig(); logging.captureWarnings(True)\n" * logged
    result = python(code + "stack.require_dolfinx(); warnings.warn('Heed this.')", tmp_path)
    assert "UserWarning: Heed this." in result.stderr
    assert ("py.warnings" in result.stderr) == logged


def test_an_old_release_is_refused_before_its_ufl_is_used(tmp_path):
    stand_in(tmp_path, "dolfinx", dolfinx(version="0.7.3"))
    stand_in(tmp_path, "ufl", "")
    (tmp_path / "fenics_dolfinx-0.7.3.dist-info").mkdir()
    result = python("import dolfincsf.anisotropies", tmp_path)
    assert_one_message(result, "DOLFINx 0.7.3 is not supported")


def test_a_missing_mpi_library_is_reported(tmp_path):
    stand_in(tmp_path, "mpi4py", "raise RuntimeError('cannot load MPI library')")
    assert_one_message(python(SOLVE, tmp_path), "cannot load MPI library")


def test_curves_can_be_read_without_dolfinx(tmp_path):
    (tmp_path / "triangle.csv").write_text("0,0\n1,0\n0,1\n")
    code = "import dolfincsf as csf; print(csf.read_curve('triangle.csv').shape)"
    assert python(WITHOUT.format("dolfinx") + code, tmp_path).stdout == "(3, 2)\n"


@pytest.mark.skipif(
    not Path(sys.base_prefix, "conda-meta").is_dir()
    or not Path(sys.base_prefix, "bin/gcc").exists(),
    reason="needs a conda environment with gcc",
)
def test_a_conda_environment_compiles_without_being_activated(tmp_path):
    # Open MPI, even on one rank, looks for ssh on PATH unless it is told of another program.
    bare = {"PATH": str(tmp_path), "CC": "", "PRTE_MCA_plm_ssh_agent": "/usr/bin/false"}
    caches = {"XDG_CACHE_HOME": str(tmp_path), "DOLFINCSF_CACHE_DIR": ""}
    result = python(SOLVE, tmp_path, **bare, **caches)
    assert result.returncode == 0, result.stderr
    assert list(tmp_path.glob("dolfincsf/*/*.so"))


IN_A_THREAD = f"import threading; t = threading.Thread(target=exec, args=({SOLVE!r},))\n"
IN_A_THREAD += "t.start(); t.join()"


@pytest.mark.parametrize("solve", [SOLVE, IN_A_THREAD], ids=["main", "thread"])
def test_a_program_keeps_its_signal_handling(tmp_path, solve):
    code = f"""
import faulthandler, os, signal
signal.signal(signal.SIGHUP, signal.SIG_IGN)  # as nohup does
for number in (signal.SIGTERM, signal.SIGUSR1):
    signal.signal(number, lambda number, frame: print(signal.Signals(number).name))
faulthandler.register(signal.SIGQUIT)  # a handler in C
{solve}
for name in ("SIGHUP", "SIGTERM", "SIGUSR1", "SIGQUIT", "SIGURG"):
    signal.raise_signal(signal.Signals[name])
reader, writer = os.pipe()
os.close(reader)
try:
    os.write(writer, b"nobody reads this")
except BrokenPipeError:
    print("BrokenPipeError")
"""
    result = python(code, tmp_path)
    assert result.stdout.split() == ["SIGTERM", "SIGUSR1", "BrokenPipeError"]
    assert "most recent call first" in result.stderr
    assert "Traceback" not in result.stderr
    assert result.returncode == 0


@pytest.mark.parametrize("name", ["SIGHUP", "SIGTERM", "SIGUSR1", "SIGPIPE"])
def test_a_signal_that_ended_a_program_still_does(tmp_path, name):
    code = f"import signal; signal.signal(signal.{name}, signal.SIG_DFL)\n{SOLVE}\n"
    result = python(code + f"signal.raise_signal(signal.{name})", tmp_path)
    assert result.returncode == -signal.Signals[name]


def test_nohup_holds_while_fenicsx_starts(tmp_path):
    code = f"""
import signal, sys
signal.signal(signal.SIGHUP, signal.SIG_IGN)
sys.addaudithook(lambda event, _: event == "import" and signal.raise_signal(signal.SIGHUP))
{SOLVE}
"""
    result = python(code, tmp_path)
    assert (result.returncode, result.stdout) == (0, "")


def test_petsc_options_in_the_environment_are_read_and_left_as_they_were(tmp_path):
    code = f"{SOLVE}\nimport os; from petsc4py import PETSc\n"
    code += "print(PETSc.Options()['mine'], os.environ['PETSC_OPTIONS'])"
    assert python(code, tmp_path, PETSC_OPTIONS="-mine 7").stdout == "7 -mine 7\n"
