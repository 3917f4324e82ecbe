"""Tables of γ, as people save them."""

import numpy as np
import pytest

from dolfincsf.readers.energies import read_energies

pytestmark = pytest.mark.filterwarnings("error")

ROWS = [(0, 1.05), (22.5, 1.0), (45, 0.95), (67.5, 1.0), (90, 1.05)]


def read(tmp_path, header, row="{0} {1}", rows=ROWS, encoding="utf-8", decimal="."):
    body = "\n".join(row.format(*each) for each in rows).replace(".", decimal)
    (tmp_path / "gamma.txt").write_text(f"{header}\n{body}\n", encoding=encoding)
    return read_energies(tmp_path / "gamma.txt")


@pytest.mark.parametrize(
    ("header", "row", "options", "unit"),
    [
        ("", "{0} {1}", {}, None),
        ("# theta(deg) gamma(J/m2)", "{0} {1}", {}, "degrees"),
        ("# θ [°]  γ [J / m²]", "{0}  {1}", {"encoding": "utf-16"}, "degrees"),
        ("Winkel (Grad);Energie", "{0};{1}", {"decimal": ","}, "degrees"),
        ("Copper at 900 degrees\nangle_rad,energy", "{0},{1}", {}, "radians"),
        ("# a tilt of 36 deg", "{0} {1}", {}, None),
        ("theta gamma\nrad J/m2", "{0} {1}", {}, "radians"),
        ("gamma theta", "{1} {0}", {}, None),
        ("gamma,theta\nJ/m2,rad", "{1},{0}", {}, "radians"),
        (",theta,gamma_err,gamma", "7,{0},0.01,{1}", {}, None),
        ("# facet theta sigma", "a {0} {1}", {}, None),
    ],
)
def test_the_columns_and_the_unit_are_found(tmp_path, header, row, options, unit):
    table = read(tmp_path, header, row, **options)
    assert table.numbers.tolist() == [list(each) for each in ROWS]
    assert table.stated_unit == unit


def test_without_a_header_the_unit_is_the_only_one_that_fits(tmp_path):
    def unit(angles, given=None):
        return read(tmp_path, "", rows=[(each, 1) for each in angles]).unit(given)

    assert unit(range(0, 61, 10)) == "degrees"
    assert unit(np.linspace(-np.pi, np.pi, 9)) == "radians"
    for unclear in (np.arange(0, 6.5, 0.5), np.linspace(0, 4 * np.pi, 30)):
        with pytest.raises(ValueError, match=r"degrees or radians\? Give unit"):
            unit(unclear)
        assert unit(unclear, "rad") == "radians"
    with pytest.raises(ValueError, match="unit must be"):
        unit(range(9), "gon")


@pytest.mark.parametrize(
    ("header", "row", "cause"),
    [
        ("", "1 {0} {1}", "line 2.*which are the angle and γ"),
        ("theta gamma_300K gamma_900K", "{0} {1} 2", "exactly one"),
        ("", "{1}", "expected an angle and γ"),
        ("theta gamma\n-10 nan", "{0} {1}", "line 2: 'nan' is not a finite number"),
    ],
)
def test_an_unclear_table_is_refused(tmp_path, header, row, cause):
    with pytest.raises(ValueError, match=cause):
        read(tmp_path, header, row)
