"""γ as a function of the angle, as a table, and with cusps or missing directions."""

import re

import by_hand
import numpy as np
import pytest
import ufl

import dolfincsf as csf
from dolfincsf.anisotropies import convexified, crystalline, from_angle, from_table, kfold
from dolfincsf.scheme import kernels

pytestmark = pytest.mark.filterwarnings("error")

THETA = np.linspace(-np.pi, np.pi, 1441)
TENS = np.radians(np.arange(0, 360, 10))
SQUARE = [[1, 1], [-1, 1], [-1, -1], [1, -1]]
CIRCLE = csf.curves.circle(32)


def fourfold(theta, delta=0.05):
    return 1 + delta * np.cos(4 * theta)


def cusped(theta):
    return 1 + 0.2 * np.abs(np.sin(2 * theta))


def cusped_in_ufl(theta):
    return 1 + 0.2 * abs(ufl.sin(2 * theta))


def uneven(rows, seed=0):
    random = np.random.default_rng(seed)
    return random.permutation(np.arange(rows) + random.uniform(-0.7, 0.7, rows)) * 2 * np.pi / rows


def changed(values, row, value):
    return np.where(np.arange(len(values)) == row, value, values)


def test_a_function_of_the_angle_steps_as_kfold_and_new_values_compile_nothing(monkeypatch):
    def step(delta):
        gamma = from_angle(lambda theta, k, delta: 1 + delta * ufl.cos(k * theta), k=3, delta=delta)
        return csf.step(CIRCLE, gamma, dt=0.01)

    step(0.02)
    expected = csf.step(CIRCLE, kfold(3, 0.1), dt=0.01)
    monkeypatch.setattr(kernels, "compile_cached", lambda forms: pytest.fail("compiled again"))
    np.testing.assert_allclose(step(0.1), expected, atol=1e-10)


@pytest.mark.parametrize(
    ("corners", "eps"), [(3, 1e-6), (5, 1e-3), (36, 0.01), (360, 0.01), (4, 2)]
)
def test_crystalline_has_the_values_of_its_formula(corners, eps):
    angles = 0.3 + (2 * np.pi * np.arange(corners) + np.sin(np.arange(corners))) / corners
    polygon = np.c_[2 * np.cos(angles) + 0.1, np.sin(angles)]
    sides = np.roll(polygon, -1, axis=0) - polygon
    normal = np.arctan2(-sides[0, 0], sides[0, 1])
    theta = np.r_[THETA, normal + eps * np.sinh(np.linspace(-8, 8, 501))]
    table = crystalline(polygon, eps)
    formula = csf.Anisotropy(lambda z, p: table.gamma(z, 3 * p) / 3)
    np.testing.assert_allclose(table.values(theta), formula.values(theta), rtol=1e-8)
    offsets = theta[:, None] - np.arctan2(-sides[:, 0], sides[:, 1])
    kernel = np.sinh(eps) / (np.sinh(eps / 2) ** 2 + np.sin(offsets / 2) ** 2) / (4 * np.pi)
    np.testing.assert_allclose(table.stiffness(theta), kernel @ np.hypot(*sides.T), rtol=1e-3)


def test_the_envelope_of_a_polygons_support_is_crystalline():
    found = convexified(csf.Anisotropy(lambda z, p: abs(p[0]) + abs(p[1])), eps=0.02)
    expected = crystalline(SQUARE, eps=0.02)
    np.testing.assert_allclose(found.values(THETA), expected.values(THETA), rtol=1e-5)
    np.testing.assert_allclose(found.stiffness(THETA), expected.stiffness(THETA), rtol=2e-3)


@pytest.mark.parametrize(
    ("gamma", "area"), [(kfold(4, 0.2, angle=0.3), 2.40715), (from_angle(cusped_in_ufl), 3.75310)]
)
def test_the_wulff_area_tends_to_the_exact_one(gamma, area):
    smoothed = [convexified(gamma, eps) for eps in (0.03, 0.003, 0.0003)]
    errors = [abs(each.wulff_area() / area - 1) for each in smoothed]
    assert errors[1] < 0.01 and errors[2] < errors[1] / 5 and errors[1] < errors[0] / 5
    for each in smoothed:
        each.check()


@pytest.mark.parametrize(
    ("gamma", "area"), [(kfold(4, 0.2), 2.40715), (from_angle(cusped_in_ufl), 3.75310)]
)
def test_at_constant_area_a_circle_relaxes_to_the_wulff_shape(gamma, area):
    solution = csf.solve(
        csf.curves.circle(128), convexified(gamma, 0.003), t_end=3, dt=0.05, preserve_area=True
    )
    curve = solution.curves[-1] * np.sqrt(area / by_hand.area(solution.curves[-1]))
    normals = np.array([np.cos(THETA), np.sin(THETA)])
    found, exact = ((each @ normals).max(axis=0) for each in (curve, gamma.wulff_shape(2000)))
    np.testing.assert_allclose(found, exact, atol=0.01)


def test_convexified_keeps_the_weight_the_domain_and_their_values():
    def build(function):
        return from_angle(
            function, lambda z, a: 1 + a * z[0] ** 2, domain=lambda z, b: b - z[0], a=0.5, b=3.0
        )

    weighted, plain = convexified(build(cusped_in_ufl)), convexified(from_angle(cusped_in_ufl))
    tiny = csf.curves.circle(32, 1e-3, (2, 0))
    energies = [
        csf.solve(tiny, each, t_end=1e-9, dt=1e-9).diagnostics["energy"][0]
        for each in (weighted, plain)
    ]
    assert energies[0] / energies[1] == pytest.approx(3, rel=1e-5)
    with pytest.raises(ValueError, match="outside the energy's domain"):
        weighted.check((3.1, 0))


def test_only_a_gamma_that_cannot_be_run_is_convexified():
    smooth = kfold(4, 0.066)
    assert convexified(smooth) is smooth
    convexified(kfold(4, 1 / 15, angle=0.1234)).check()


def test_the_formula_of_an_envelope_has_its_values_at_any_vector():
    table = convexified(kfold(3, 0.3, angle=0.2), eps=0.1)
    formula = csf.Anisotropy(lambda z, p: table.gamma(z, -2 * p))
    np.testing.assert_allclose(formula.values(THETA), 2 * table.values(THETA + np.pi), rtol=1e-12)


@pytest.mark.parametrize(
    "gamma",
    [kfold(4, 0.2), from_angle(cusped_in_ufl), from_angle(lambda t: 1 + 0.2 * ufl.cos(4 * t))],
)
def test_a_refusal_names_the_way_out(gamma):
    with pytest.raises(ValueError, match=r"convexified\(gamma"):
        gamma.check()


@pytest.mark.parametrize(
    ("theta", "period"),
    [
        (TENS, 2 * np.pi),
        (np.linspace(-np.pi, np.pi, 37).round(7), 2 * np.pi),
        (uneven(50) + 20, 2 * np.pi),
        (np.radians(np.arange(0, 91, 15)), np.pi / 2),
        (TENS, 1.5708),
        (np.linspace(0, 4 * np.pi, 3001), np.pi / 2),
    ],
)
@pytest.mark.parametrize("size", [1, 1e-20])
def test_smooth_convex_rows_give_their_gamma_undamped(theta, period, size):
    gamma = from_table(theta, size * fourfold(theta - 0.2).round(5), eps=0.1, period=period)
    np.testing.assert_allclose(gamma.values(THETA) / size, fourfold(THETA - 0.2), atol=1e-5)
    stiffness = fourfold(THETA - 0.2, -0.75)
    np.testing.assert_allclose(gamma.stiffness(THETA) / size, stiffness, atol=2e-3)
    gamma.check()


@pytest.mark.parametrize(("delta", "rows"), [(0.3, 36), (0.1, 180)])
def test_a_sharp_but_smooth_bend_is_not_taken_for_cusps(delta, rows):
    theta = np.linspace(0, 2 * np.pi, rows, endpoint=False)
    gamma = from_table(theta, np.hypot(np.cos(theta), delta * np.sin(theta)).round(6))
    assert gamma.wulff_area() == pytest.approx(np.pi * delta, rel=1e-3)


def test_rows_without_symmetry_and_constant_rows_give_their_gamma():
    for exact in (lambda t: fourfold(t, 0.03) + 0.05 * np.sin(3 * t), lambda t: 0.5 + 0 * t):
        gamma = from_table(uneven(40), exact(uneven(40)))
        np.testing.assert_allclose(gamma.values(THETA), exact(THETA), atol=1e-7)


@pytest.mark.parametrize("seed", range(4))
def test_noise_is_smoothed_without_facets_or_bias(seed):
    theta = np.append(uneven(90, seed), [0, 2 * np.pi])
    noise = 0.005 * np.random.default_rng(seed).normal(size=92)
    gamma = from_table(theta, fourfold(theta) + noise)
    np.testing.assert_allclose(gamma.values(THETA), fourfold(THETA), atol=0.004)
    np.testing.assert_allclose(gamma.stiffness(THETA), fourfold(THETA, -0.75), atol=0.2)
    assert gamma.values(THETA[1:]).mean() == pytest.approx(1 + noise.mean(), abs=3e-4)


@pytest.mark.parametrize(
    ("exact", "area", "said"),
    [
        (lambda t: fourfold(t, 0.2), 2.40715, "is not convex"),
        (cusped, 3.75310, "cusps at θ = 0°, 90°, 180° and 270°.*No direction is missing"),
        (lambda t: cusped(t - 0.03), 3.75310, "cusps at θ = 1.7°, 91.7°"),
    ],
)
def test_cusped_or_concave_rows_are_convexified_with_one_warning(exact, area, said):
    theta = np.radians(np.arange(0, 360, 5))
    with pytest.warns(UserWarning, match=said) as caught:
        gamma = from_table(theta, exact(theta), eps=0.003)
    assert len(caught) == 1 and caught[0].filename == __file__
    assert gamma.wulff_area() == pytest.approx(area, rel=0.01)
    gamma.check()


def test_the_warning_has_the_missing_directions_and_the_change():
    # The corner of the Wulff shape lies on the x-axis, at the least value of γ / cos θ.
    half = np.linspace(0, np.pi / 4, 10_000)
    corner = fourfold(half, 0.2) / np.cos(half)
    with pytest.warns(UserWarning) as caught:
        from_table(TENS, fourfold(TENS, 0.2), eps=0.001)
    text = str(caught[0].message)
    ranges = np.array(re.findall(r"([-\d.]+)° to ([-\d.]+)°", text), dtype=float) % 360
    edge = np.degrees(half[corner.argmin()])
    expected = (90 * np.arange(4)[:, None] + [-edge, edge]) % 360
    np.testing.assert_allclose(np.sort(ranges, axis=0), np.sort(expected, axis=0), atol=0.1)
    lower = float(re.search(r"([\d.]+)% lower", text)[1])
    assert lower == pytest.approx(100 * (1 - corner.min() / 1.2), abs=0.2)


@pytest.mark.parametrize(
    ("theta", "values", "said"),
    [
        (TENS, 1 + 0.01 * np.random.default_rng(0).normal(size=36), "much of the table's"),
        (
            TENS[::3],
            fourfold(TENS[::3], 0.01) + 0.05 * np.sin(3 * TENS[::3]),
            "12 rows are too few",
        ),
        (TENS[::3], 1 + 0.02 * np.cos(6 * TENS[::3] - 1), "only 2 different angles"),
        (TENS, changed(fourfold(TENS), 7, 0.98), r"θ = .*70°"),
    ],
)
def test_a_doubtful_fit_is_not_silent(theta, values, said):
    with pytest.warns(UserWarning, match=said):
        from_table(theta, values)


def test_a_new_table_compiles_nothing_and_steps_as_its_formula(monkeypatch):
    expected = csf.step(CIRCLE, kfold(4, 0.05), dt=0.01)
    csf.step(CIRCLE, crystalline(SQUARE), dt=0.01)
    monkeypatch.setattr(kernels, "compile_cached", lambda forms: pytest.fail("compiled again"))
    found = csf.step(CIRCLE, from_table(TENS, fourfold(TENS)), dt=0.01)
    np.testing.assert_allclose(found, expected, atol=1e-7)
    for gamma in (crystalline(csf.curves.circle(360)), convexified(kfold(5, 0.2))):
        csf.step(CIRCLE, gamma, dt=0.01)


CLOSED = np.append(TENS, 2 * np.pi)


@pytest.mark.parametrize(
    ("build", "cause"),
    [
        (lambda: from_table([0, 2, 4], [1, 1, 1]), "too few rows.* 8 different.* has 3"),
        (lambda: from_table([], []), "too few rows"),
        (lambda: from_table(TENS[:19], fourfold(TENS[:19])), "gap of 180° after row 18.*period"),
        (lambda: from_table(TENS[:5], fourfold(TENS[:5]), period=np.pi / 2), "gap of 50°.*mirror"),
        (
            lambda: from_table(CLOSED, changed(fourfold(CLOSED), 36, 1.06)),
            "conflict.*row 0.*row 36",
        ),
        (lambda: from_table(TENS, fourfold(TENS), period=np.pi / 3), "conflict.*the period"),
        (lambda: from_table(TENS, fourfold(TENS) + np.cos(TENS) / 99, period=np.pi), "conflict"),
        (lambda: from_table(TENS, changed(fourfold(TENS), 3, 0)), r"positive.*row 3 \(θ = 30°"),
        (lambda: from_table(TENS, changed(fourfold(TENS), 3, np.nan)), "is nan in row 3"),
        (lambda: from_table(changed(TENS, 5, np.inf), fourfold(TENS)), "finite, but row 5"),
        (lambda: from_table(np.degrees(TENS), fourfold(TENS)), "look like degrees.* 350 in row 35"),
        (lambda: from_table(TENS, fourfold(TENS), period=90), "period must.*np.radians"),
        (lambda: from_table(TENS, fourfold(TENS), period=1), "period must"),
        (lambda: from_table(TENS, fourfold(TENS), eps=0), "eps must be positive"),
        (lambda: from_table(TENS, fourfold(TENS)[1:]), "36 entries, but values has 35"),
        (lambda: from_table(np.c_[TENS, TENS], TENS), "theta must be a list"),
        (lambda: convexified(kfold(4, 0.2), eps=1e-6), "eps must be at least"),
        (lambda: convexified(cusped_in_ufl), "needs an Anisotropy"),
        (lambda: convexified(kfold(4, 1.2)), "must be positive"),
        (lambda: convexified(csf.Anisotropy(lambda z, p: ufl.dot(p, p))), "1-homogeneous"),
        (lambda: convexified(csf.surfaces.three_mountains()), r"three_mountains.* depends on z"),
        (lambda: from_angle(lambda theta: 2 + ufl.sin(theta / 2)), "period 2π"),
        (lambda: from_angle(lambda theta: np.cos(theta)), r"gamma\(theta\).*ufl.cos"),
        (lambda: from_angle(lambda theta, a: 2 if a == 0 else 1, a=0.0), "Python test"),
        (lambda: from_angle(lambda theta, delta: 1, detla=0.1), "parameter 'delta'. It got detla"),
    ],
)
def test_bad_input_is_named_with_its_place(build, cause):
    with pytest.raises(ValueError, match=cause):
        build()
