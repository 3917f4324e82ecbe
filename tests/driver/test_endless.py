"""Runs with t_end = inf."""

import json
import math
import pickle

import pytest
import ufl

import dolfincsf as csf

CIRCLE = csf.curves.circle(128)
steps = pytest.mark.parametrize("control", [{"dt": 1e-3}, {}], ids=["fixed", "controlled"])
RING = csf.anisotropies.isotropic(weight=lambda z: ufl.exp(4 * (ufl.dot(z, z) - 0.8) ** 2))


@steps
@pytest.mark.parametrize(
    ("arguments", "status", "time"),
    [
        ({}, "extinct", 0.5),
        ({"forcing": lambda z, nu, t: 1e-3 * ufl.sin(t)}, "extinct", 0.5),
        ({"stop": lambda state: state.diagnostics["area"] < math.pi / 2}, "stopped", 0.25),
        ({"preserve_area": True, "steady": 1e-3}, "steady", 0),
    ],
)
def test_it_ends_by_any_other_condition(arguments, status, time, control):
    solution = csf.solve(CIRCLE, t_end=math.inf, **arguments, **control)
    assert (solution.status, solution.times[-1]) == (status, pytest.approx(time, abs=0.03))


@pytest.mark.parametrize(
    "arguments",
    [{"preserve_area": True}, {"closed": False}, {"forcing": 1.1}, {"forcing": 2, "steady": 1}],
)
def test_it_is_refused_if_nothing_can_end_it(arguments):
    with pytest.raises(ValueError, match="t_end = inf this run cannot end"):
        csf.solve(CIRCLE, t_end=math.inf, **arguments)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"anisotropy": RING}, "no longer changes"),
        ({"anisotropy": RING, "dt": 0.01}, "no longer changes"),
        ({"forcing": 1.005}, "keeps growing"),
        ({"forcing": lambda z, nu, t: 2 + z[0] / 1e9, "tolerance": 0.03}, "keeps growing"),
        ({"anisotropy": RING, "stop": lambda state: False}, "stop has not returned True"),
    ],
)
def test_it_fails_with_its_steps_once_it_turns_out_endless(arguments, message):
    with pytest.raises(csf.SolveError, match=message) as caught:
        csf.solve(CIRCLE, t_end=math.inf, **arguments)
    assert len(caught.value.solution.diagnostics["t"]) > 1


def test_its_result_is_strict_json(tmp_path):
    def Infinity(state):
        return True

    csf.solve(CIRCLE, t_end=math.inf, stop=Infinity).save(tmp_path)
    manifest = json.loads((tmp_path / "result.json").read_text(), parse_constant=pytest.fail)
    assert (manifest["settings"]["t_end"], manifest["settings"]["stop"]) == (math.inf, "Infinity")


def test_a_failure_can_be_sent_to_another_process():
    with pytest.raises(csf.SolveError) as caught:
        csf.solve(CIRCLE, t_end=math.inf, forcing=1.005)
    sent = pickle.loads(pickle.dumps(caught.value))
    assert str(sent) == str(caught.value)
    assert sent.solution.times.tolist() == caught.value.solution.times.tolist()
