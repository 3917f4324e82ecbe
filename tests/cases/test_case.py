"""A case means what the same call of the library means, and a mistake in it is named."""

import inspect
from pathlib import Path

import numpy as np
import pytest
import ufl
from PIL import Image

import dolfincsf as csf
from dolfincsf.cases.build import ANISOTROPIES, Builder
from dolfincsf.cases.case import KEYS
from dolfincsf.cases.read import SHIPPED, read_case
from dolfincsf.cases.record import Recording

START = 'curve = "circle"\nt_end = 0.01\n'
OWN = """
import ufl
import dolfincsf as csf

def squarish(z, p, eps):
    return ufl.sqrt(p[0]**2 + eps**2 * p[1]**2) + ufl.sqrt(eps**2 * p[0]**2 + p[1]**2)

ready = csf.Anisotropy(squarish, eps=0.5)

def bowl(depth, tilt):
    return csf.surfaces.graph(lambda z, depth: depth * ufl.dot(z, z) + tilt * z[0], depth=depth)

def ramp(z, slope=1.0):
    return 2 + slope * z[0]

def broken(z, p):
    return undefined

def push(z, nu, t):
    return t
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    """The case is not in the working directory, so that its files must be found beside it."""
    monkeypatch.chdir(tmp_path)
    Path("a").mkdir()
    Path("a/own.py").write_text(OWN)
    Path("a/typo.py").write_text("x = (\n")
    Path("a/two.csv").write_text("id,x,y\n0,0,0\n0,1,0\n0,0,1\n1,0,0\n1,2,0\n1,0,2\n1,0,0\n")


def case(text, encoding="utf-8"):
    Path("a/case.toml").write_text(text, encoding=encoding)
    return read_case("a/case.toml")[0]


def arguments(text, **options):
    return Builder().arguments(case(text, **options))


def test_the_keys_and_their_defaults_are_those_of_solve():
    keywords = dict(inspect.signature(csf.solve).parameters)
    del keywords["monitor"]
    assert set(KEYS) == {*keywords, "curve_index", "region", "network"}
    defaults = arguments(START)
    for key in keywords.keys() - {"curve", "anisotropy", "t_end"}:
        assert defaults.get(key) == keywords[key].default


@pytest.mark.parametrize(
    ("name", "curve", "energy", "forcing"),
    [
        ("mikula", csf.curves.mikula(256), "kfold(k=6, delta=0.028", 0),
        ("mikula_forced", csf.curves.mikula(256), "kfold(k=6, delta=0.028", 1.15),
        ("mountains_steady", csf.curves.circle(256, 2, (1, 3**-0.5)), "three_mountains", 0),
        ("mountains_extinct", csf.curves.circle(256, 2, (0, 0.5)), "three_mountains", 0),
    ],
)
def test_the_shipped_cases_are_the_papers(name, curve, energy, forcing):
    built = Builder().arguments(read_case(name)[0])
    assert built["curve"] == pytest.approx(curve, abs=1e-15)
    assert repr(built["anisotropy"]).startswith(energy)
    assert (built["dt"], built["forcing"], len(SHIPPED)) == (1e-4, forcing, 4)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_case_saved_on_windows_is_read(encoding):
    assert arguments(f"# γ\n{START}".replace("\n", "\r\n"), encoding=encoding)["t_end"] == 0.01


def test_a_built_in_curve_is_generated_with_the_nodes_asked_for():
    text = 't_end = 1\nnodes = 12.0\ncurve = {name = "ellipse", a = 2, center = [1, 0]}'
    assert np.array_equal(arguments(text)["curve"], csf.curves.ellipse(12, 2, center=(1, 0)))
    assert len(arguments(START)["curve"]) == 256
    assert len(arguments(START + "tolerance = 1e-6")["curve"]) > 4000


def test_the_wulff_curve_is_that_of_the_cases_anisotropy():
    x, y = arguments(
        't_end = 1\ncurve = {name = "wulff", scale = 2, center = [1, 0]}\n'
        'anisotropy = {name = "elliptic", delta = 0.5}'
    )["curve"].T
    assert ((x - 1) / 2) ** 2 + y**2 == pytest.approx(1)


def test_the_reader_gets_the_index_and_whether_the_curve_is_closed():
    text = 't_end = 1\ncurve = "two.csv"\ncurve_index = 1\n'
    assert arguments(text)["curve"].tolist() == [[0, 0], [2, 0], [0, 2]]
    assert len(arguments(text + "closed = false")["curve"]) == 4


def test_a_name_in_a_file_is_a_gamma_an_anisotropy_or_builds_one():
    for table in ('{name = "own.py:squarish", eps = 0.5}', '"own.py:ready"'):
        assert arguments(f"{START}anisotropy = {table}")["anisotropy"].values(0.0) == 1.5
    bowl = arguments(START + 'anisotropy = {name = "own.py:bowl", depth = 0.5, tilt = 0}')
    assert bowl["anisotropy"].values(0.0, z=(1, 0)) == pytest.approx(0.5**0.5)
    assert not Path("a/__pycache__").exists()


def test_every_built_in_that_needs_no_function_has_its_name():
    assert set(ANISOTROPIES) >= {"isotropic", "kfold", "bgn", "crystalline", "sphere", "torus"}
    assert not ANISOTROPIES.keys() & {"graph", "metric", "parametrised"}


def test_weights_from_a_function_a_grid_and_a_picture_are_the_librarys():
    pixels = np.zeros((20, 30), dtype=np.uint8)
    pixels[5:12, 9:22] = 200
    Image.fromarray(pixels).save("a/box.png")
    np.save("a/grid.npy", 1.0 + pixels)
    for table, weight in [
        ('{name = "own.py:ramp", slope = 0.5}', lambda z: 2 + 0.5 * z[0]),
        ('{name = "box.png", sigma = 1.5}', csf.images.edge_weight(pixels, 1.5)),
        ('{name = "grid.npy", spacing = 0.9}', csf.images.weight(1.0 + pixels, spacing=0.9)),
    ]:
        text = f"{START}anisotropy.weight = {table}"
        built, wanted = arguments(text)["anisotropy"], csf.anisotropies.isotropic(weight=weight)
        got, expected = (
            each._sampler(each._sampler.energy.weight, [(9.3, 8), (12, 4.4)])
            for each in (built, wanted)
        )
        assert np.array_equal(got, expected)


def test_a_forcing_is_a_number_or_a_function():
    assert arguments(START + "forcing = 2")["forcing"] == 2
    assert arguments(START + 'forcing = "own.py:push"')["forcing"](0, 0, ufl.pi) == ufl.pi


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (START + "tolerence = 1e-3", "case.toml, line 3: .* Did you mean 'tolerance'"),
        ('curve = "circle"\nT-end = 1', "Did you mean 't_end'"),
        ('curve = "circle"', "needs a value for t_end"),
        ('curve = "circle"\n[anisotropy]\nt_end = 1', r"t_end is in the table \[anisotropy\]"),
        (START + "[anisotropy]\ndt = 1", "dt must be above the first table"),
        (START + 'weight = "a.png"', r"belongs in the table \[anisotropy\]"),
        (START + "dt = 0,001", r"case.toml, line 3: .* decimal point"),
        (START + "dt = .001", "line 3: .* a digit on each side"),
        (START + "closed = False", "lower case"),
        (START + "anisotropy = kfold", "in quotes"),
        (START + "anisotropy = “kfold”", "straight quotes"),
        (START + "t_end = 2", "line 3: .* twice"),
        (START + 'dt = "0.001"', "dt must be a finite number, not '0.001'. Leave the quotes out"),
        (START + "dt = nan", "dt must be a finite number"),
        (START + "dt = true", "dt must be a finite number"),
        (START + "dt = -1", "dt must be positive"),
        (START + "dt = 2020-01-01", "holds only numbers, text, lists and tables"),
        (START + "nodes = 2.5", "case.toml, line 3: nodes must be a whole number"),
        (START + "nodes = 1e15", "nodes must be at most"),
        (START + "closed = 1", "closed must be true or false"),
        (START + 'forcing = "1.5"', "forcing must be a finite number or"),
        (START + "curve_index = 1", "picks from a file"),
        (START + 'anisotropy = "kflod"', "Did you mean 'kfold'"),
        (START + 'anisotropy = {name = "kfold", k = 6}', "kfold needs a value for delta"),
        (START + 'anisotropy = {name = "elliptic", detla = 1}', "Did you mean 'delta'"),
        (START + 'anisotropy = {name = "bgn", matrices = {a = 1}}', "bgn cannot be called with"),
        (START + 'anisotropy = {name = "sphere", weight = "own.py:ramp"}', "no parameter 'weight'"),
        (START + "anisotropy.weight = 2", "weight must be an image"),
        (START + 'anisotropy.weight = "two.csv"', "cannot be read as an image"),
        (START + 'anisotropy = "own.py"', "Name the function too"),
        (START + 'anisotropy = "none.py:f"', "none.py: no such file"),
        (START + 'anisotropy = "typo.py:f"', "typo.py, line 1: SyntaxError"),
        (START + 'anisotropy = "own.py:squarsh"', "Did you mean 'squarish'"),
        (START + 'anisotropy = "own.py:squarish"', "needs a value for its parameter 'eps'"),
        (START + 'anisotropy = {name = "own.py:ready", eps = 0.1}', "no parameter 'eps'"),
        (START + 'anisotropy = "own.py:broken"', "own.py, line 17: NameError"),
        (START + 'stop = "own.py:push"', "stop must"),
        (START + 'petsc_options = {pc_type = "none such"}', "PETSc cannot work"),
        ('t_end = 1\ncurve = "cirlce"', "Did you mean 'circle'"),
        ('t_end = 1\ncurve = "segment"', "closed = false"),
        ('t_end = 1\ncurve = "two.csv"', "curve_index"),
        ('t_end = 1\ncurve = {name = "circle", centre = [0, 1]}', "Did you mean 'center'"),
    ],
)
def test_a_mistake_is_named_before_anything_is_written(text, message):
    with pytest.raises(ValueError, match=message), Recording(case(text), Builder(), Path("out")):
        pass
    assert not Path("out").exists()
