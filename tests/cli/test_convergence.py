"""``dolfincsf convergence``."""

import json

import numpy as np
import pytest

EXACT = """
import numpy as np

def circle(t, rho):
    angle = 2 * np.pi * rho
    return np.sqrt(1 - 2 * t) * np.column_stack([np.cos(angle), np.sin(angle)])
"""
STUDY = "convergence circle --t-end 0.1 --nodes 16,32,64 --dt 1e-3 --out study"


@pytest.mark.mpi
def test_ranks_share_a_study_and_print_one_table(cli):
    (cli.folder / "exact.py").write_text(EXACT)
    lines = cli(f"{STUDY} --exact exact.py:circle --norms area,l2", ranks=2).stdout.splitlines()
    assert len(lines) == 6
    J, area = np.array([line.split()[:2] for line in lines[1:4]], dtype=float).T
    assert area == pytest.approx(np.pi - J / 2 * np.sin(2 * np.pi / J), rel=2e-3)

    printed = json.loads(cli(f"{STUDY} --resume --json").stdout)
    assert (printed["nodes"], printed["out"]) == ([16, 32, 64], "study")
    assert printed["hausdorff"][:2] == pytest.approx(1 - np.cos(np.pi / J[:2]), rel=1e-9)
    assert printed["hausdorff"][2] is None


def test_a_list_that_is_no_list_of_numbers_is_bad_input(cli):
    assert "--dt needs numbers" in cli("convergence circle --dt 1/8,1/16 --out a", status=2).stderr
