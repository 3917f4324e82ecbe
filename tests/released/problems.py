"""The problems that a release has solved for these tests. Changing one voids its recorded data."""

import numpy as np
import ufl

import dolfincsf as csf


def breathing(z, nu, t):
    return 1 + 0.5 * ufl.sin(20 * t) * nu[0] + z[1]


def shear(s):
    velocity = ufl.as_vector([s.x[1], s.t * ufl.cos(2 * np.pi * s.rho)]) + s.dt * s.nu
    return ufl.dot(s.H(s.x_old, s.d_rho(s.x_old)) * velocity, s.eta) * s.dx


def slope(z):
    return ufl.exp(0.3 * z[0])


def halfway(state):
    return state.t > 0.0045


def fixed_step_problems():
    """The arguments of ``solve``, by name."""
    wavy, arc = csf.curves.mikula(32), csf.curves.segment(21, bulge=0.4)
    threefold, mountains = csf.anisotropies.kfold(3, 0.1), csf.surfaces.three_mountains()
    y, x = np.mgrid[-4:4:17j, -4:4:17j]
    grid = csf.images.weight(2 + np.sin(x) * np.cos(y), origin=(-4, -4), spacing=0.5)
    loop = csf.curves.circle(32, 2)
    problems = {
        "anticlockwise": {"curve": wavy, "forcing": 0.5},
        "clockwise": {"curve": wavy[::-1], "forcing": 0.5},
        "odd_anticlockwise": {"curve": wavy, "anisotropy": threefold},
        "odd_clockwise": {"curve": wavy[::-1], "anisotropy": threefold},
        "odd_open": {"curve": arc, "anisotropy": threefold, "closed": False, "forcing": 1.0},
        "open": {"curve": arc[::-1], "closed": False, "forcing": -1.0},
        "resampled": {"curve": csf.curves.ellipse(50), "nodes": 24},
        "short_steps": {"curve": wavy, "save_at": [0.0033], "t_end": 0.0191},
        "crossed": {"curve": csf.curves.figure_eight(32)},
        "varying_forcing": {"curve": wavy[::-1], "forcing": breathing},
        "constant_area": {"curve": wavy, "preserve_area": True},
        "odd_constant_area": {"curve": wavy[::-1], "anisotropy": threefold, "preserve_area": True},
        "weight": {"curve": wavy, "anisotropy": csf.anisotropies.elliptic(0.5, weight=slope)},
        "gridded_weight": {"curve": wavy, "anisotropy": csf.anisotropies.isotropic(weight=grid)},
        "metric": {"curve": loop, "anisotropy": mountains},
        "fixed_splitting": {"curve": loop, "anisotropy": mountains, "splitting": 20.0},
        "term": {"curve": wavy[::-1], "term": shear},
    }
    common = {"t_end": 0.02, "dt": 1e-3, "save_every": 0.01}
    return {name: common | arguments for name, arguments in problems.items()}


#: The user's files, which lie beside the cases.
FILES = {
    "own.py": """import os, signal

def interrupt(state, after):
    if "INTERRUPT" in os.environ and state.t > after:
        os.kill(os.getpid(), signal.SIGTERM)
""",
    "outline.csv": "x,y\n" + "".join(f"{x:.6f},{y:.6f}\n" for x, y in csf.curves.ellipse(24)),
}

_FIXED = {"t_end": 0.02, "dt": 1e-3, "save_every": 0.01}
_CONTROLLED = {"curve": "ellipse", "t_end": 0.1, "tolerance": 1e-3, "save_every": 0.05}
_INTERRUPT = {"stop": {"name": "own.py:interrupt", "after": 0.0125}}
_THREEFOLD = {"anisotropy": {"name": "kfold", "k": 3, "delta": 0.1}}

#: The cases of the stored runs. Those with a ``stop`` were interrupted.
RUNS = {
    "fixed": _FIXED | _THREEFOLD | {"curve": "outline.csv"},
    "controlled": _CONTROLLED,
    "open": _FIXED | {"curve": {"name": "segment", "bulge": 0.4}, "nodes": 21, "closed": False},
    "constant_area": _FIXED | {"curve": "ellipse", "nodes": 24, "preserve_area": True},
    "interrupted_fixed": _FIXED | _INTERRUPT | {"curve": "outline.csv", "forcing": 0.5},
    "interrupted_controlled": _CONTROLLED | _INTERRUPT,
}
#: Stored with cases that are extinct, invalid, finished, begun and not begun.
SCAN = {
    "curve": "outline.csv",
    "t_end": 0.4,
    "dt": 0.01,
    "stop": {"name": "own.py:interrupt"},
    "scan": {"stop.after": [1.0, 0.105], "forcing": [0.0, 3.0], "splitting": [0.0, -1.0]},
}


_ROUND = "".join(f"{y:.3f},{x:.3f}\n" for x, y in csf.curves.ellipse(12, 4, 3, (8, 7)))
#: Files for READINGS. The recorder adds turned.tif, which is grey and has an orientation tag.
READING_FILES = {"row_col.csv": "row,col\n" + _ROUND, "plain.csv": _ROUND, "broken.csv": "1 2\n3 x"}
_SHORT = {"curve": "plain.csv", "t_end": 0.03, "dt": 0.01} | _INTERRUPT
_TURNED = {"anisotropy": {"weight": "turned.tif"}}
_LATE = {"stop.after": [1.0, 0.0125]}

#: Interrupted runs and scans with files that 0.2.0 misread or refused.
READINGS = {
    "transposed": _SHORT | {"curve": "row_col.csv"},
    "turned": _SHORT | _TURNED,
    "with_transposed": _SHORT | {"scan": _LATE | {"curve": ["plain.csv", "row_col.csv"]}},
    "with_turned": _SHORT | _TURNED | {"scan": _LATE},
    "with_broken": _SHORT | {"scan": _LATE | {"curve": ["plain.csv", "broken.csv", "outline.csv"]}},
}


def carried_on(case):
    """The later end to which a stored run is taken. It is a multiple of ``save_every``."""
    return 2 * case["t_end"]
