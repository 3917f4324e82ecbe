"""An unusable FEniCSx gets one message that says what to install."""

import os
import subprocess
import sys

import pytest

SOLVE = "import dolfincsf as csf; csf.solve(csf.curves.circle(8), t_end=0.1)"
# None in sys.modules makes a package look as if it were not installed.
WITHOUT = "import sys; sys.modules[{!r}] = None\n"


def python(code, folder):
    """Run in a new interpreter, where the packages in ``folder`` hide the real ones."""
    path = os.pathsep.join([str(folder), *sys.path])
    return subprocess.run(
        [sys.executable, "-c", code],
        env=os.environ | {"PYTHONPATH": path},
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
        (dolfinx(version="0.110.0"), "DOLFINx 0.110.0 is not supported"),
        (dolfinx(scalar="complex128"), "built for complex128"),
        (dolfinx(scalar="float32"), "built for float32"),
        (dolfinx(petsc4py=False), "without petsc4py"),
        ("raise ImportError('libdolfinx.so: no such file')", "libdolfinx.so: no such file"),
    ],
    ids=["older", "newer", "complex", "single", "no-petsc", "broken"],
)
def test_the_wrong_build_is_refused_with_its_fault(tmp_path, source, cause):
    stand_in(tmp_path, "dolfinx", source)
    assert_one_message(python(SOLVE, tmp_path), cause)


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
