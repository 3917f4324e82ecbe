"""Every way in has the settings as they are declared."""

import dataclasses
import inspect

import pytest

import dolfincsf as csf
from dolfincsf.cases.case import KEYS
from dolfincsf.driver.settings import FIELDS, declared


def test_solve_has_each_setting_as_a_keyword_with_its_default_and_help():
    keywords = dict(inspect.signature(csf.solve).parameters)
    for field in FIELDS:
        required = field.default is dataclasses.MISSING
        assert keywords.pop(field.name).default == (
            inspect.Parameter.empty if required else field.default
        )
        assert f"{field.name}: {declared(field).help}" in " ".join(csf.solve.__doc__.split())
    assert list(keywords) == ["curve", "anisotropy", "monitor"]


def test_each_setting_is_a_case_key_and_is_stored():
    names = {field.name for field in FIELDS}
    assert set(KEYS) == names | {"curve", "region", "network", "curve_index", "anisotropy"}
    assert set(csf.solve(csf.curves.circle(32), t_end=1e-3).settings) == names | {"anisotropy"}


def test_a_single_step_refuses_the_settings_of_a_run():
    with pytest.raises(TypeError, match="save_every"):
        csf.step(csf.curves.circle(8), dt=0.1, save_every=0.1)
