import dataclasses

import numpy as np
import pytest
import ufl

import dolfincsf as csf
from dolfincsf.geometry.polygon import path
from dolfincsf.plots.space import lift
from dolfincsf.results.backdrop import backdrop

LOOP = csf.curves.circle(64, 0.8, (0.1, 0))


def test_the_wulff_shape_is_kept_only_if_gamma_is_the_same_everywhere(made_up):
    arrays = backdrop(made_up([LOOP], csf.anisotropies.elliptic(0.5)))
    assert list(arrays) == ["wulff"]
    assert np.hypot(*(arrays["wulff"] / (1, 0.5)).T) == pytest.approx(1)
    varying = csf.Anisotropy(lambda z, p: ufl.sqrt(p[0] ** 2 + (1 + z[0] ** 2) * p[1] ** 2))
    assert backdrop(made_up([LOOP], varying)) == {}


def test_a_weight_has_a_row_for_each_y(made_up):
    weighted = csf.anisotropies.isotropic(weight=lambda z: ufl.exp(z[0] + 2 * z[1]))
    arrays = backdrop(made_up([LOOP], weighted))
    exact = np.exp(arrays["weight_x"] + 2 * arrays["weight_y"][:, None])
    np.testing.assert_allclose(arrays["weight"], exact)


def test_a_metric_is_blank_outside_its_domain(made_up):
    arrays = backdrop(made_up([LOOP], csf.surfaces.hyperbolic_disc()))
    inside = arrays["domain_x"] ** 2 + arrays["domain_y"][:, None] ** 2 < 1
    assert not inside.all()
    assert np.array_equal(arrays["domain"] > 0, inside)
    assert np.array_equal(np.isfinite(arrays["weight"]), inside)


@pytest.mark.parametrize("origin", [(0, 0), (-50, -50)])
def test_a_large_grid_is_thinned_and_only_pixels_count_downward(made_up, origin):
    values = 1 + np.arange(900.0) + 1000 * np.arange(600.0)[:, None]
    weighted = csf.anisotropies.isotropic(weight=csf.images.weight(values, origin))
    solution = made_up([csf.curves.circle(64, 200, (400, 250))], weighted)
    arrays = backdrop(solution)
    assert max(arrays["weight"].shape) <= 402
    column, row = arrays["weight_x"] - origin[0], arrays["weight_y"] - origin[1]
    assert np.array_equal(arrays["weight"], 1 + column + 1000 * row[:, None])
    assert csf.plots.curves(solution).axes[0].yaxis_inverted() == (origin == (0, 0))


@pytest.mark.parametrize(
    ("surface", "radius", "area"),
    [("sphere", 0.1, 4 * np.pi), ("sphere", 50, 4 * np.pi), ("torus", 0.1, 8 * np.pi**2)],
)
def test_a_closed_surface_is_whole_wherever_the_curve_is(made_up, surface, radius, area):
    solution = made_up([csf.curves.circle(64, radius)], getattr(csf.surfaces, surface)())
    F = backdrop(solution)["surface"]
    quads = np.cross(F[1:, 1:] - F[:-1, :-1], F[1:, :-1] - F[:-1, 1:]) / 2
    assert np.linalg.norm(quads, axis=-1).sum() == pytest.approx(area, rel=5e-3)


def test_a_lifted_curve_lies_on_the_surface_between_its_nodes_too(made_up):
    triangle = csf.curves.circle(3, 0.8)
    arrays = backdrop(made_up([triangle], csf.surfaces.graph(lambda z: z[0] ** 2 + z[1])))
    x, y, height = lift(path(triangle), arrays).T
    assert len(x) > 100
    assert height == pytest.approx(x**2 + y, abs=1e-4)
    assert np.isnan(lift(triangle + 5, arrays)).all()


def test_a_solution_without_its_code_is_drawn_the_same(made_up):
    fresh = made_up([LOOP, LOOP / 2], csf.surfaces.three_mountains())
    loaded = dataclasses.replace(fresh, anisotropy=None, backdrop=backdrop(fresh))
    assert csf.plots.curves(loaded)._repr_png_() == csf.plots.curves(fresh)._repr_png_()
