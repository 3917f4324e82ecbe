"""How options change a case."""

from pathlib import Path

import pytest

from dolfincsf.cli.options import case_from


def settings(source, *assignments, **flags):
    return case_from(source, flags, assignments)[0].settings()


def test_set_means_the_anisotropy_unless_it_names_a_key_of_the_case():
    got = settings("mikula", "k=4", "angle=.5", "curve.nodes=9", "save_at=[0.1]", "closed=False")
    assert got["anisotropy"] == {"name": "kfold", "k": 4, "delta": 0.028, "angle": 0.5}
    assert type(got["anisotropy"]["k"]) is int
    assert (got["curve"]["nodes"], got["save_at"], got["closed"]) == (9, [0.1], False)


def test_another_anisotropy_does_not_inherit_parameters():
    assert settings("mikula", anisotropy="isotropic")["anisotropy"] == {"name": "isotropic"}
    assert settings("mikula", anisotropy="kfold")["anisotropy"]["k"] == 6


def test_a_tolerance_replaces_the_cases_step():
    assert "dt" not in settings("mikula", tolerance=1e-4)


def test_an_options_file_is_relative_to_the_working_directory():
    got = settings("mikula", "weight=a.png", forcing="own.py:f")
    assert got["forcing"]["name"] == f"{Path.cwd() / 'own.py'}:f"
    assert got["anisotropy"]["weight"]["name"] == str(Path.cwd() / "a.png")


@pytest.mark.parametrize(
    ("assignments", "message"),
    [(["k"], "KEY=VALUE"), (["k=4", "k=5"], "set twice"), (["dt.a=1"], "has no parameters")],
)
def test_a_wrong_assignment_is_refused(assignments, message):
    with pytest.raises(ValueError, match=message):
        settings("mikula", *assignments)
