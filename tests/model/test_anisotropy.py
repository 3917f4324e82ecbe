"""Defining, checking and evaluating anisotropies."""

import math

import by_hand
import numpy as np
import pytest
import ufl

import dolfincsf as csf
from dolfincsf.scheme import kernels

THETA = np.linspace(0, 2 * np.pi, 37)
CIRCLE = csf.curves.circle(32)


def norm(z, p):
    return ufl.sqrt(ufl.dot(p, p))


def stretched(z, p, stretch):
    return ufl.sqrt(p[0] ** 2 + stretch**2 * p[1] ** 2)


@pytest.mark.parametrize("k", [1, 2, 3, 4, 5, 6, 7, 12])
def test_kfold_has_its_exact_values_stiffness_and_wulff_area(k):
    delta, angle = 0.005, 0.3
    anisotropy, wave = csf.anisotropies.kfold(k, delta, angle), np.cos(k * (THETA - angle))
    np.testing.assert_allclose(anisotropy.values(THETA), 1 + delta * wave, rtol=1e-13)
    np.testing.assert_allclose(anisotropy.stiffness(THETA), 1 - (k**2 - 1) * delta * wave)
    assert anisotropy.wulff_area() == pytest.approx(np.pi * (1 - (k**2 - 1) * delta**2 / 2))


def test_the_wulff_shape_and_frank_diagram_of_an_elliptic_norm_are_ellipses():
    anisotropy = csf.anisotropies.elliptic(0.5)
    np.testing.assert_allclose(np.hypot(*(anisotropy.wulff_shape() / (1, 0.5)).T), 1)
    np.testing.assert_allclose(np.hypot(*(anisotropy.frank_diagram() / (1, 2)).T), 1)


def of_angle(function):
    return csf.Anisotropy(lambda z, p: norm(z, p) * function(ufl.atan2(p[1], p[0])))


def by_tan(theta):
    s = ufl.tan(3 * theta) ** 2
    return 1 + 0.02 * (1 - s) / (1 + s)


@pytest.mark.parametrize(
    ("anisotropy", "area"),
    [
        (csf.anisotropies.kfold(4, 0.2), 2.40715),
        (csf.anisotropies.kfold(4, 0.2, angle=0.3), 2.40715),
        (of_angle(lambda theta: 1 + 0.2 * abs(ufl.sin(2 * theta))), 3.75310),
        (csf.Anisotropy(lambda z, p: abs(p[0]) + abs(p[1])), 4),
        (csf.anisotropies.kfold(1, 1.5), np.pi),
        (of_angle(by_tan), np.pi * (1 - 35 * 0.02**2 / 2)),
    ],
)
def test_the_wulff_shape_of_any_gamma_is_what_its_half_planes_share(anisotropy, area):
    assert anisotropy.wulff_area() == pytest.approx(area, abs=1e-5)
    shape = anisotropy.wulff_shape(2000)
    assert by_hand.area(shape) == pytest.approx(area, abs=1e-4)
    support = (shape @ [np.cos(THETA + 0.01), np.sin(THETA + 0.01)]).max(axis=0)
    assert (support <= anisotropy.values(THETA + 0.01) + 1e-6).all()


def test_a_gamma_without_a_wulff_shape_says_so():
    with pytest.raises(ValueError, match=r"no Wulff shape.*θ = 90°"):
        csf.anisotropies.kfold(2, 1.5).wulff_area()


@pytest.mark.parametrize("axes", [(0, 1), (1, 0)])
def test_an_angle_from_atan_works_on_edges_along_the_axes(axes):
    def fourfold(z, p):
        return norm(z, p) * (1 + 0.04 * ufl.cos(4 * ufl.atan(p[axes[0]] / p[axes[1]])))

    square = csf.curves.square(32)
    expected = csf.step(square, csf.anisotropies.kfold(4, 0.04), dt=0.01)
    found = csf.step(square, csf.Anisotropy(fourfold), dt=0.01)
    np.testing.assert_allclose(found, expected, atol=1e-9)


def test_a_formula_with_a_pole_in_one_direction_is_refused_with_advice():
    with pytest.raises(ValueError, match=r"θ = 90°.*atan2"):
        of_angle(by_tan).check()


def test_bgn_is_the_sum_of_its_norms():
    matrices = np.array([[[1, 0.2], [0.2, 0.5]], [[0.1, 0], [0, 3]]])
    p = np.array([np.cos(THETA), np.sin(THETA)])
    expected = np.sqrt(np.einsum("lij,in,jn->ln", matrices, p, p)).sum(axis=0)
    np.testing.assert_allclose(csf.anisotropies.bgn(matrices).values(THETA), expected)


@pytest.mark.parametrize("direction", [1, -1])
def test_the_crystalline_energy_is_the_poisson_mean_of_the_polygons_support(direction):
    triangle, eps = np.array([[2.0, 0.3], [-1, 1], [-0.5, -1]]), 0.05
    phi = np.linspace(0, 2 * np.pi, 100_000, endpoint=False)
    support = (triangle @ [np.cos(phi), np.sin(phi)]).max(axis=0)
    kernel = np.sinh(eps) / (np.cosh(eps) - np.cos(THETA[:, None] - phi))
    anisotropy = csf.anisotropies.crystalline(triangle[::direction], eps)
    np.testing.assert_allclose(anisotropy.values(THETA), (kernel * support).mean(axis=1), rtol=1e-7)


@pytest.mark.parametrize(
    ("build", "cause"),
    [
        (lambda: csf.anisotropies.crystalline([[1, 0], [0, 1], [0.2, 0], [0, -1]]), "convex"),
        (lambda: csf.anisotropies.crystalline([[1, 1], [2, 1], [1, 2]]), "origin"),
        (lambda: csf.anisotropies.crystalline([[1, 1], [2, 1]]), "The polygon needs at least 3"),
        (lambda: csf.anisotropies.bgn([[1, 2], [2, 1]]), "positive definite"),
        (lambda: csf.anisotropies.kfold(2.5, 0.1), "whole number"),
        (lambda: csf.anisotropies.elliptic(0), "delta must be positive"),
        (lambda: csf.surfaces.torus(1, 2), "minor < major"),
        (lambda: csf.Anisotropy(stretched), "needs a value for its parameter 'stretch'"),
        (lambda: csf.Anisotropy(stretched, stretch=math.nan), "stretch must be finite"),
        (lambda: csf.Anisotropy(lambda z, p, eps=0.1: norm(z, p), epz=1.0), "Did you mean 'eps'"),
        (lambda: csf.Anisotropy(lambda p: p[0]), r"callable as gamma\(z, p\)"),
        (lambda: csf.Anisotropy(lambda z, p: np.sqrt(p[0] ** 2 + p[1] ** 2)), "ufl.sqrt"),
        (lambda: csf.Anisotropy(lambda z, p: math.cos(p[0])), "ufl.cos"),
        (lambda: csf.Anisotropy(lambda z, p, a: math.cos(a) * p[0], a=0.5), "ufl.cos"),
        (lambda: csf.Anisotropy(lambda z, p, a: p[0] if a == 0 else p[1], a=0.0), "conditional"),
        (lambda: csf.Anisotropy(lambda z, p, a: p[0] if a else p[1], a=0.0), "conditional"),
        (lambda: csf.Anisotropy(lambda z, p, a: p[int(a[0] == 2)], a=[2, 3]), "Python test"),
        (lambda: csf.Anisotropy(norm, lambda z: ufl.grad(z[0])[0]), r"ufl.diff\(f, z\)"),
        (lambda: csf.step(CIRCLE, dt=1, forcing=lambda z, nu, t: z[0].dx(0)), "ufl.diff"),
        (lambda: csf.Anisotropy(lambda z, p: 2 * p), "must return a scalar"),
        (lambda: csf.Anisotropy(lambda z, p: None), "must return a UFL expression"),
        (lambda: csf.surfaces.metric(lambda z: z[0]), r"must return shape \(2, 2\)"),
    ],
)
def test_a_faulty_definition_says_what_to_write(build, cause):
    with pytest.raises(ValueError, match=cause):
        build()


@pytest.mark.parametrize(
    ("gamma", "weight", "cause"),
    [
        (lambda z, p: norm(z, p) + 2 * p[0], None, "positive, but it is -1 .* θ = 180°"),
        (lambda z, p: ufl.dot(p, p), None, "1-homogeneous"),
        (lambda z, p: ufl.sqrt(ufl.dot(p, p) + 1e-14), None, "1-homogeneous.*drop the guard"),
        (lambda z, p: abs(p[0]) + abs(p[1]), None, "strictly convex"),
        (lambda z, p: (p[0] ** 4 + p[1] ** 4) ** 0.25, None, "strictly convex"),
        (lambda z, p: norm(z, p) - 0.1 * abs(p[0] + 0.3 * p[1]), None, "inward kink"),
        (lambda z, p: norm(z, p) + z[0] * p[0] ** 2 / norm(z, p) / 1.5, None, "convex.* at z = "),
        (lambda z, p: norm(z, p) + 0.1 * abs(p[0] + 0.3 * p[1]), None, "smooth.*kink.* 106.7°"),
        (lambda z, p: norm(z, p) + abs(p[0]) + abs(p[1]), None, "smooth.*kink"),
        (norm, lambda z: 0.5 + z[0], r"weight must be positive.* at z = \(-0.55"),
        (norm, lambda z: ufl.sqrt(z[0]), "weight must be positive"),
    ],
)
def test_a_broken_assumption_is_named_before_the_run(gamma, weight, cause):
    with pytest.raises(ValueError, match=cause):
        csf.solve(CIRCLE, csf.Anisotropy(gamma, weight), t_end=0.1, dt=0.01)


@pytest.mark.parametrize("delta", [1 / 35, -0.03, 0.5])
def test_kfold_names_its_range(delta):
    with pytest.raises(ValueError, match=r"convex.*\|delta\| < 1/35 = 0.02857"):
        csf.solve(CIRCLE, csf.anisotropies.kfold(6, delta, angle=0.1), t_end=0.1, dt=0.01)


def test_a_sharp_but_smooth_gamma_is_not_taken_for_a_kink():
    sharp = csf.anisotropies.crystalline([[1, 1], [-1, 1], [-1, -1], [1, -1]], eps=1e-4)
    sharp.check()
    assert sharp.wulff_area() == pytest.approx(4, rel=2e-3)


def test_new_values_compile_nothing_and_do_change_the_answer(monkeypatch):
    def run(stretch, level, dt, forcing, nodes):
        anisotropy = csf.Anisotropy(stretched, lambda z, level: level, stretch=stretch, level=level)
        circle = csf.curves.circle(nodes)
        solution = csf.solve(circle, anisotropy, t_end=0.002, dt=dt, forcing=forcing)
        return solution.diagnostics["energy"][-1]

    first = [0.5, 1.0, 1e-3, 0.0, 32]
    energy = run(*first)
    monkeypatch.setattr(kernels, "compile_cached", lambda forms: pytest.fail("compiled again"))
    for i, other in enumerate([0.6, 2.0, 5e-4, 1.0, 33]):
        assert abs(run(*first[:i], other, *first[i + 1 :]) - energy) > 1e-7


def test_closures_keep_the_value_they_had_when_defined():
    made = []
    for stretch in (0.5, 0.8):
        made.append(csf.Anisotropy(lambda z, p: stretched(z, p, stretch)))  # noqa: B023
    for anisotropy, stretch in zip(made, (0.5, 0.8), strict=True):
        expected = csf.step(CIRCLE, csf.anisotropies.elliptic(stretch), dt=0.01)
        np.testing.assert_allclose(csf.step(CIRCLE, anisotropy, dt=0.01), expected, atol=1e-10)


def test_one_anisotropy_keeps_its_values_inside_another():
    inner = csf.anisotropies.elliptic(0.5)
    outer = csf.Anisotropy(lambda z, p, scale: inner.gamma(z, scale * p), scale=3.0)
    np.testing.assert_allclose(outer.values(THETA), 3 * inner.values(THETA))


@pytest.mark.parametrize(
    "name", ["sqrt", "exp", "ln", "cos", "sin", "tan", "cosh", "sinh", "tanh", "acos", "asin",
             "atan", "erf"],
)  # fmt: skip
def test_numpy_values_follow_each_ufl_function(name):
    anisotropy = csf.Anisotropy(lambda z, p: getattr(ufl, name)(z[0]) * norm(z, p))
    exact = getattr(math, {"ln": "log"}.get(name, name))(0.3)
    assert anisotropy.values(1.0, z=(0.3, 0)) == pytest.approx(exact)
