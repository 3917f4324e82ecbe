"""Weights from grids and pictures."""

import by_hand
import numpy as np
import pytest
import ufl
from PIL import Image

import dolfincsf as csf

ROWS, COLUMNS = np.mgrid[:70, :120]
CENTER, RADIUS = (80.3, 30.6), 17
DISC = np.clip(RADIUS + 0.5 - np.hypot(COLUMNS - CENTER[0], ROWS - CENTER[1]), 0, 1)
NOISY = DISC + 0.2 * np.random.default_rng(0).normal(size=DISC.shape)
START = csf.curves.circle(96, 26, (77, 33))


def test_a_gridded_weight_gives_the_flow_of_its_formula():
    def formula(z, lib=ufl):  # its logarithm is cubic, so the spline is exact
        return lib.exp(0.3 * z[0] - 0.2 * z[0] * z[1] + 0.1 * z[1] ** 3)

    x, y = np.meshgrid(-2 + 0.5 * np.arange(9), -3 + 0.25 * np.arange(25))
    grid = csf.images.weight(formula((x, y), np), origin=(-2, -3), spacing=(0.5, 0.25))
    gridded, exact = (
        csf.solve(
            csf.curves.mikula(64), csf.anisotropies.kfold(3, 0.1, weight=weight),
            t_end=0.05, dt=1e-3, forcing=1,
        )
        for weight in (grid, formula)
    )  # fmt: skip
    np.testing.assert_allclose(gridded.curves[-1], exact.curves[-1], atol=1e-8)
    np.testing.assert_allclose(gridded.diagnostics["phi"], exact.diagnostics["phi"], rtol=1e-8)


@pytest.mark.filterwarnings("ignore:To stay stable")
@pytest.mark.parametrize("control", [{"dt": 2}, {"dt": 200}, {"tolerance": 1e-2}])
def test_a_circle_settles_on_a_noisy_off_centre_disc(control):
    weight = csf.images.edge_weight(NOISY)
    contour = csf.anisotropies.isotropic(weight=weight)
    solution = csf.solve(START, contour, t_end=1e4, steady=1e-3, **control)
    assert solution.status == "steady"
    assert abs(np.hypot(*(solution.curves[-1] - CENTER).T) - RADIUS).max() < 0.5
    if "dt" in control:
        phi, dissipation = solution.diagnostics["phi"], solution.diagnostics["dissipation"]
        assert (phi[1:] + dissipation[1:] <= phi[:-1] * (1 + 1e-12)).all()
        scheme = by_hand.Scheme(by_hand.kfold(2, 0), lambda z: weight(z.T))
        assert phi[-1] == pytest.approx(scheme.phi(solution.curves[-1]), rel=1e-12)


def test_long_controlled_steps_do_not_jump_over_an_edge():
    rows, columns = np.mgrid[:600, :600]
    disc = np.clip(200.5 - np.hypot(columns - 300, rows - 300), 0, 1)
    contour = csf.anisotropies.isotropic(weight=csf.images.edge_weight(disc, sigma=1))
    start = csf.curves.circle(256, 235, (300, 300))
    solution = csf.solve(start, contour, t_end=1e5, tolerance=0.1, steady=1e-4)
    assert abs(np.hypot(*(solution.curves[-1] - 300).T) - 200).max() < 0.5


def test_grey_colour_and_bit_depth_give_the_same_weight(tmp_path):
    grey = np.round(255 * DISC).astype(np.uint8)
    equally_bright = np.dstack([grey, 255 - grey, 0 * grey])
    opaque = np.dstack([equally_bright, np.full_like(grey, 255)])
    expected = csf.images.edge_weight(grey / 255)(START / 1.2)
    for i, pixels in enumerate([grey, grey.astype(np.uint16) * 257, equally_bright, opaque]):
        Image.fromarray(pixels).save(tmp_path / f"{i}.png")
        for picture in (pixels, tmp_path / f"{i}.png"):
            np.testing.assert_allclose(csf.images.edge_weight(picture)(START / 1.2), expected)


@pytest.mark.parametrize("control", [{"dt": 1}, {"tolerance": 1e-2}])
def test_a_curve_that_leaves_the_picture_gets_a_message(control):
    contour = csf.anisotropies.isotropic(weight=csf.images.edge_weight(DISC))
    with pytest.raises(ValueError, match="outside the weight's image"):
        csf.solve(START[:, ::-1], contour, t_end=1, **control)
    with pytest.raises(csf.SolveError, match="outside the weight's image"):
        csf.solve(csf.curves.circle(64, 10, (20, 35)), contour, t_end=100, forcing=1, **control)


@pytest.mark.parametrize("control", [{"dt": 1}, {"tolerance": 1e-2}])
def test_a_curve_may_start_on_the_frame(control):
    right, bottom = DISC.shape[1] - 1, DISC.shape[0] - 1
    frame = [[0, 0], [right, 0], [right, bottom], [0, bottom]]
    contour = csf.anisotropies.isotropic(weight=csf.images.edge_weight(DISC))
    solution = csf.solve(frame, contour, t_end=5, nodes=4 * (right + bottom), **control)
    assert solution.diagnostics["area"][-1] == pytest.approx(right * bottom - 10 * np.pi, abs=5)


@pytest.mark.parametrize(
    ("build", "cause"),
    [
        (lambda: csf.images.weight(DISC), "must be positive, but is 0 in row 0, column 0"),
        (lambda: csf.images.weight(np.ones(9)), "2-D"),
        (lambda: csf.images.weight(np.full((5, 5), np.nan)), "NaN"),
        (lambda: csf.images.edge_weight(np.ones((9, 9))), "no edges"),
        (lambda: csf.images.edge_weight(np.ones((3, 9, 9))), "must have shape"),
        (lambda: csf.images.edge_weight(__file__), "cannot be read as an image"),
    ],
)
def test_a_bad_picture_names_its_fault(build, cause):
    with pytest.raises(ValueError, match=cause):
        build()


def test_a_faint_label_gets_advice_that_brings_the_curve_to_rest_on_it():
    labels = (DISC > 0.5) + 80 * (np.hypot(COLUMNS - 20, ROWS - 30) < 12)
    with pytest.warns(UserWarning, match="label image.*contrast=0.006"):
        csf.images.edge_weight(labels)
    contour = csf.anisotropies.isotropic(weight=csf.images.edge_weight(labels, contrast=0.006))
    solution = csf.solve(START, contour, t_end=1e4, steady=1e-3, tolerance=1e-2)
    assert abs(np.hypot(*(solution.curves[-1] - CENTER).T) - RADIUS).max() < 0.5


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("picture", [DISC, NOISY, DISC > 0.5, COLUMNS // 6 + 200 * (DISC > 0.5)])
def test_shades_and_gradients_are_not_taken_for_labels(picture):
    on_edge = np.add(CENTER, [(RADIUS, 0)])
    assert csf.images.edge_weight(picture)(on_edge) < 0.7
