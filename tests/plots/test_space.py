import ctypes.util
import sys

import numpy as np
import pytest
from PIL import Image

import dolfincsf as csf
from dolfincsf.stack import InstallationError

LOOP = csf.curves.circle(64)


def test_each_panel_shows_its_own_curve_also_at_map_coordinates(made_up, tmp_path):
    slope = csf.surfaces.graph(lambda z: (z[1] - 6e6) / 10)
    solution = made_up([radius * LOOP + (5e5, 6e6) for radius in (4, 3, 2)], slope)
    try:
        csf.plots.surface(solution, tmp_path / "surface.png", times=[0, 2])
    except InstallationError as error:
        assert "libegl1 libgl1 libgl1-mesa-dri" in str(error)
        assert not all(ctypes.util.find_library(name) for name in ("EGL", "EGL_mesa", "GL"))
        return
    red, green, _ = np.array(Image.open(tmp_path / "surface.png").convert("RGB"), dtype=int).T
    first, last = (np.ptp(np.nonzero(half)[0]) for half in np.array_split(red > green + 80, 2))
    assert last / first == pytest.approx(0.5, abs=0.03)


def test_without_pyvista_the_error_names_it(made_up, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyvista", None)
    with pytest.raises(InstallationError, match="pip install pyvista"):
        csf.plots.surface(made_up([LOOP], csf.surfaces.sphere()), tmp_path / "surface.png")
    assert not list(tmp_path.iterdir())


def test_a_run_in_the_plane_has_no_surface(made_up, tmp_path):
    with pytest.raises(ValueError, match="no surface"):
        csf.plots.surface(made_up([LOOP], csf.anisotropies.isotropic()), tmp_path / "surface.png")


@pytest.mark.parametrize("times", [[], [np.nan], range(13)])
def test_times_that_make_no_panels_are_refused(made_up, tmp_path, times):
    with pytest.raises(ValueError, match="times must be"):
        csf.plots.surface(made_up([LOOP], csf.surfaces.sphere()), tmp_path / "a.png", times=times)
