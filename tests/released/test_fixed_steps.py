"""Fixed steps give the curves that a release gave."""

import numpy as np
import pytest
from released import problems

import dolfincsf as csf

PROBLEMS = problems.fixed_step_problems()


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("name", PROBLEMS)
def test_the_curves_and_their_measurements_stay_the_same(release, name):
    solution = csf.solve(**PROBLEMS[name])
    with np.load(release / "fixed_steps.npz") as before:
        assert np.array_equal(solution.times, before[f"{name}.times"])
        np.testing.assert_allclose(solution.curves, before[f"{name}.curves"], rtol=0, atol=1e-9)
        for column in ("t", "energy", "phi", "length", "area", "nodes", "splitting"):
            got, wanted = solution.diagnostics[column], before[f"{name}.{column}"]
            np.testing.assert_allclose(got, wanted, rtol=1e-9, atol=1e-9, err_msg=column)
