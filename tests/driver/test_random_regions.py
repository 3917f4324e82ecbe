"""Random regions under random laws."""

import numpy as np
import pytest
import shapely
from hypothesis import HealthCheck, assume, given, settings
from hypothesis import strategies as st

import dolfincsf as csf

pytestmark = pytest.mark.filterwarnings("ignore:.*(under-resolved|had to be repaired)")
TOLERANCE = 1e-2
ENERGIES = [csf.anisotropies.isotropic(), csf.anisotropies.kfold(3, 0.1)]

# On a coarse grid, so that sides coincide and corners meet.
place, size = st.integers(0, 24).map(lambda i: i / 8), st.integers(1, 10).map(lambda i: i / 8)
discs = st.builds(
    lambda x, y, r: shapely.Point(x, y).buffer(r / 2, quad_segs=6), place, place, size
)
boxes = st.builds(lambda x, y, a, b: shapely.box(x, y, x + a, y + b), place, place, size, size)
triangles = st.builds(
    lambda x, y, a, b, c: shapely.Polygon([(x, y), (x + a, y), (x + c, y + b)]),
    place, place, size, size, size,
)  # fmt: skip
shapes = discs | boxes | triangles
forcings = st.sampled_from([0.0, 3.0, -3.0, 20.0, -20.0, 300.0, -300.0])
controls = st.sampled_from(["controlled", "fixed", "preserved"])


def last_shape(parts, gamma, forcing, control, unit=1.0, shift=(0, 0)):
    def check(state):
        assert state.shape.geometry.is_valid
        steps.append(state.t)
        assert len(steps) < 1000, "it stalls"

    steps, t_end = [], 0.3 / (abs(forcing) + 6) * unit**2
    region = csf.Region([shapely.transform(part, lambda z: unit * (z + shift)) for part in parts])
    steering = {"dt": t_end / 50} if control == "fixed" else {"tolerance": TOLERANCE}
    solution = csf.solve(
        region, gamma, t_end=t_end, forcing=forcing / unit, monitor=check,
        preserve_area=control == "preserved", **steering,
    )  # fmt: skip
    if control == "preserved":
        np.testing.assert_allclose(solution.diagnostics["area"], region.area, rtol=1e-9)
    return shapely.transform(solution.shapes[-1].geometry, lambda z: z / unit - shift)


@settings(max_examples=12, deadline=None, derandomize=True, suppress_health_check=list(HealthCheck))
@given(
    st.lists(shapes, min_size=3, max_size=7),
    st.lists(shapes, max_size=3),
    st.sampled_from(ENERGIES),
    forcings,
    controls,
)
def test_a_region_stays_valid_and_units_origin_and_order_do_not_matter(
    added, taken, gamma, forcing, control
):
    geometry = shapely.union_all(added).difference(shapely.union_all(taken))
    assume(geometry.area > 0.5)
    parts = list(shapely.get_parts(geometry))
    first = last_shape(parts, gamma, forcing, control)
    other = last_shape(parts[::-1], gamma, forcing, control, unit=3e-8, shift=(40, -700))
    difference = shapely.make_valid(other).symmetric_difference(first).area
    assert difference < 2 * TOLERANCE * max(first.area, geometry.area)
