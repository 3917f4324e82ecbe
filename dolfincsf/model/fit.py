"""The γ behind the rows of a table: a periodic smoothing spline, with cusps if they have any.

The spline is a Fourier series whose harmonic k is expected to fall like k⁻ᵐ, and the rows are that
plus white noise. The symmetry, the order m, the level of the noise and the cusps are those under
which the rows are likeliest (Wahba's generalised maximum likelihood). So exact rows are
interpolated, and noisy ones smoothed. A cost below is minus the logarithm of a likelihood.
"""

from dataclasses import dataclass, replace

import numpy as np

from dolfincsf.geometry.vectors import Array
from dolfincsf.model.rows import Rows, merged

#: From an analytic γ down to the cubic spline. The smoothest comes first, and wins a tie.
ORDERS = (16, 8, 5, 3, 2)
#: Ratios of the variance of the first harmonic to that of the noise, up to the limit of rounding.
RATIOS = np.logspace(-4, 24, 57)
#: The fit takes a time like the cube of these. More rows are averaged in groups.
MOST_ROWS, MOST_HARMONICS = 720, 180
MOST_FOLD, MOST_CUSPS = 12, 24
#: What smoothing, a symmetry and a cusp must each gain. A few rows cannot tell noise from γ, and
#: are then believed. With these, 2 of 240 noisy tables of a smooth γ, on 25 to 73 rows, got a cusp.
SMOOTHING_COST, SYMMETRY_COST, CUSP_COST = 2.0, 3.0, 1.0
#: A cusp whose facet is narrower than this fraction of γ is left to the spline.
LEAST_FACET = 0.005
#: Cusps that are at most so many rows apart are not resolved.
CROWDED = 3
#: Between its samples, the stiffness may be lower by about this fraction of its greatest value.
FLAT = 1e-5


@dataclass(frozen=True, eq=False)
class Fit:
    """γ as a function of the phase φ = fold × θ."""

    fold: int
    harmonics: np.ndarray  #: complex; the series is the real part of Σ harmonics[k] exp(ikφ)
    cusps: Array  #: their phases
    jumps: Array  #: of dγ/dφ at each

    def __call__(self, theta: Array) -> Array:
        """γ at any angles."""
        phases = self.fold * theta
        gamma = np.polynomial.polynomial.polyval(np.exp(1j * phases), self.harmonics).real
        for cusp, jump in zip(self.cusps, self.jumps, strict=True):
            gamma += jump * _cusp(phases - cusp)
        return gamma

    def is_smooth_and_convex(self) -> bool:
        """Whether the scheme can use it as it is."""
        k = self.fold * np.arange(len(self.harmonics))
        theta = np.linspace(0, 2 * np.pi / self.fold, 32 * MOST_HARMONICS)
        stiffness = replace(self, harmonics=(1 - k**2) * self.harmonics)(theta)
        return not len(self.cusps) and bool(stiffness.min() > FLAT * stiffness.max())


def fit(rows: Rows) -> Fit:
    """The likeliest γ."""
    scale = rows.values.mean()
    values = rows.values / scale
    fold = rows.fold * _symmetry(*_thinned(*merged(rows.theta, values, rows.fold)), rows.fold)
    phases, values = _thinned(*merged(rows.theta, values, fold))
    splines = [_Spline(phases, values, order, _harmonics(len(phases))) for order in ORDERS]

    def with_cusps(chosen: list[int]) -> Fit:
        _, spline, ratio = _best(splines, chosen)
        harmonics, jumps = spline.solve(chosen, ratio)
        cusps, jumps = _joined(phases, chosen, jumps)
        harmonics[0] = np.mean(values - Fit(1, harmonics, cusps, jumps)(phases))
        return Fit(fold, scale * harmonics, cusps, scale * jumps)

    likeliest, smooth = with_cusps(_choose_cusps(splines, fold)), with_cusps([])
    # A sharp but smooth bend, as a thin ellipse's γ has, is likelier as a crowd of cusps.
    rows_between = np.diff(np.sort(phases.searchsorted(likeliest.cusps % (2 * np.pi))))
    is_crowd = (rows_between <= CROWDED).any() or (likeliest.jumps < 0).any()
    return smooth if is_crowd and smooth.is_smooth_and_convex() else likeliest


def _cusp(phases: Array) -> Array:
    """A periodic parabola, whose slope jumps by 1 at 0."""
    phases = phases % (2 * np.pi)
    return phases * (2 * np.pi - phases) / (4 * np.pi)


def _harmonics(rows: int) -> int:
    """Twice as many as even rows resolve, so that uneven ones can be interpolated too."""
    return min(rows, MOST_HARMONICS)


def _thinned(phases: Array, values: Array) -> tuple[Array, Array]:
    if len(phases) <= MOST_ROWS:
        return phases, values
    groups = np.arange(len(phases)) // -(-len(phases) // MOST_ROWS)
    sizes = np.bincount(groups)
    return np.bincount(groups, phases) / sizes, np.bincount(groups, values) / sizes


class _Spline:
    """One order of spline, in the basis in which the rows are independent at any noise level."""

    def __init__(self, phases: Array, values: Array, order: int, harmonics: int) -> None:
        k = np.arange(1.0, harmonics + 1)
        self.phases, self._sizes = phases, k**-order
        waves = np.exp(1j * np.outer(phases, k)) * self._sizes
        design = np.hstack([waves.real, waves.imag])
        # A constant is free, so only the rows' differences count.
        differences = np.linalg.qr(np.ones((len(phases), 1)), mode="complete")[0][:, 1:].T
        left, self._singular, right = np.linalg.svd(differences @ design)
        self._basis, self._right = left.T @ differences, right[: len(self._singular)]
        signal = np.pad(self._singular, (0, len(left) - len(self._singular))) ** 2
        variances = 1 + np.outer(RATIOS, signal)
        self._whitening = variances**-0.5
        self._cost = np.log(variances).sum(axis=1) / 2 + SMOOTHING_COST / variances.T[-1].clip(1)
        self._values, self._range = self._basis @ (values - values.mean()), np.ptp(values)

    def costs(self, cusps: list[int]) -> Array:
        """The cost at each of RATIOS, with cusps at these rows."""
        columns = np.column_stack([self._cusps(cusps), self._values])
        triangles = np.linalg.qr(self._whitening[:, :, None] * columns, mode="r")
        squares, count = triangles.diagonal(axis1=1, axis2=2) ** 2, len(self._values)
        noise = squares[:, -1] / (count - len(cusps)) + 1e-28  # at least the variance of rounding
        # A jump could be as large as γ's range. The better the rows fix it, the more it costs.
        jumps = np.log1p(self._range**2 * squares[:, :-1] / noise[:, None]).sum(axis=1)
        return self._cost + (count * np.log(noise) + jumps - len(cusps)) / 2

    def next_cusp(self, cusps: list[int]) -> int:
        """The row at which one more cusp explains most."""
        whitening = self._whitening[self.costs(cusps).argmin(), :, None]
        rows = np.setdiff1d(np.arange(len(self.phases)), cusps).tolist()
        known = np.linalg.qr(whitening * self._cusps(cusps))[0]
        columns = whitening * np.column_stack([self._cusps(rows), self._values])
        columns -= known @ (known.T @ columns)
        gains = np.abs(columns[:, -1] @ columns[:, :-1]) / np.linalg.norm(columns[:, :-1], axis=0)
        return int(rows[gains.argmax()])

    def solve(self, cusps: list[int], ratio: int) -> tuple[np.ndarray, Array]:
        """The harmonics, with 0 for the constant, and the cusps' jumps."""
        whitening, columns = self._whitening[ratio], self._cusps(cusps)
        jumps = np.linalg.lstsq(whitening[:, None] * columns, whitening * self._values)[0]
        rest = (whitening**2 * (self._values - columns @ jumps))[: len(self._singular)]
        cos, sin = np.split((RATIOS[ratio] * self._singular * rest) @ self._right, 2)
        return np.append(0, (cos - 1j * sin) * self._sizes), jumps

    def _cusps(self, rows: list[int]) -> Array:
        return self._basis @ _cusp(self.phases[:, None] - self.phases[rows])


def _best(splines: list[_Spline], cusps: list[int]) -> tuple[float, _Spline, int]:
    """The least cost with these cusps, and the spline and the index in RATIOS that have it."""
    costs = np.array([spline.costs(cusps) for spline in splines])
    order, ratio = np.unravel_index(costs.round(6).argmin(), costs.shape)
    # Among many rows, noise has more chances to look like a cusp.
    rows = len(splines[0].phases)
    separate = sum((row + 1) % rows not in cusps for row in cusps)
    cost = costs[order, ratio] + separate * (CUSP_COST + np.log(rows)) + len(cusps)
    return float(cost), splines[order], int(ratio)


def _symmetry(phases: Array, values: Array, known: int) -> int:
    """How often γ repeats within the given period.

    Without this, a six-fold γ on few rows would pass for noise, and noisy rows that were copied
    round the circle for γ.
    """
    best, least = 1, np.inf
    for fold in range(1, max(min(MOST_FOLD // known, len(phases) // 2), 1) + 1):
        harmonics = _harmonics(len(phases)) // fold
        splines = [_Spline(fold * phases, values, order, harmonics) for order in ORDERS]
        if (cost := _best(splines, [])[0]) < least - SYMMETRY_COST:
            best, least = fold, cost
    return best


def _choose_cusps(splines: list[_Spline], fold: int) -> list[int]:
    """Add the best cusp while that helps, then drop those that later ones made needless."""
    chosen: list[int] = []
    trial: list[int] = []
    least = _best(splines, [])[0]
    most = min((len(splines[0].phases) - 2) // 3, MOST_CUSPS)  # or they could explain any rows
    # A cusp may gain little while others are unexplained, so look a few further.
    while len(trial) < min(len(chosen) + 4, most):
        rows = sorted({spline.next_cusp(trial) for spline in splines})
        cost, row = min((_best(splines, [*trial, row])[0], row) for row in rows)
        trial = [*trial, row]
        if cost < least and _facets(splines, trial, fold)[-1] > LEAST_FACET:
            chosen, least = trial, cost
    while chosen:
        facets = _facets(splines, chosen, fold)
        fewer = [chosen[:i] + chosen[i + 1 :] for i in range(len(chosen))]
        costs = np.array([_best(splines, each)[0] for each in fewer])
        if costs.min() > least and facets.min() > LEAST_FACET:
            break
        dropped = costs.argmin() if costs.min() <= least else facets.argmin()
        chosen, least = fewer[dropped], costs[dropped]
    return sorted(chosen)


def _facets(splines: list[_Spline], cusps: list[int], fold: int) -> Array:
    _, spline, ratio = _best(splines, cusps)
    return fold * np.abs(spline.solve(cusps, ratio)[1])


def _joined(phases: Array, rows: list[int], jumps: Array) -> tuple[Array, Array]:
    """The cusps' phases and jumps. On the rows, one cusp between two rows equals one at each."""
    left = dict(zip(rows, jumps, strict=True))
    cusps = []
    for row in sorted(left, key=lambda row: -abs(left[row])):
        if row not in left:
            continue
        phase, jump = phases[row], left.pop(row)
        beside = [(row + step) % len(phases) for step in (-1, 1)]
        if alike := [each for each in beside if left.get(each, 0) * jump > 0]:
            other = max(alike, key=lambda each: abs(left[each]))
            jump += left[other]
            offset = (phases[other] - phase + np.pi) % (2 * np.pi) - np.pi
            phase += offset * left.pop(other) / jump
        cusps.append((phase, jump))
    joined = np.reshape(cusps, (-1, 2))
    return joined[:, 0], joined[:, 1]
