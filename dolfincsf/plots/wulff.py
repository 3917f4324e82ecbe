"""The portrait of an anisotropy."""

import contextlib
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike, NDArray

from dolfincsf.geometry.vectors import Array, describe_point
from dolfincsf.plots import style

if TYPE_CHECKING:
    from dolfincsf.model.anisotropy import Anisotropy

DIRECTIONS = 2880  # eight to a degree, for the narrow peaks of a nearly crystalline stiffness


def anisotropy(anisotropy: "Anisotropy", z: ArrayLike = (0, 0)) -> Figure:
    """γ and its stiffness against the normal's angle, the Wulff shape and the Frank diagram, at z.

    Directions in which γ is not positive or not convex are red. Beside the Wulff shape, they are
    the ears of the curve γ_p, which the shape cuts off.
    """
    if np.shape(z) != (2,):
        raise ValueError(f"z must be one point (x, y), not {z!r}.")
    degrees = np.linspace(0, 360, DIRECTIONS + 1)
    theta = np.radians(degrees)
    gamma, stiffness = anisotropy.values(theta, z), anisotropy.stiffness(theta, z)
    sampler = anisotropy._sampler
    with np.errstate(divide="ignore", invalid="ignore"):
        gamma_p = sampler(sampler.energy.gamma_p, z, np.c_[np.cos(theta), np.sin(theta)][:-1])
        frank = anisotropy.frank_diagram(DIRECTIONS, z)
    if (gamma <= 0).any():  # the diagram then runs off to infinity
        frank[gamma[:-1] <= np.nanmax(gamma) / 10] = np.nan
    wrong = (gamma <= 0) | (stiffness <= 0)

    figure = style.new_figure(11, 4)
    axes = figure.subplot_mosaic("gWF;sWF", width_ratios=(1.15, 1, 1))
    for ax, values in ((axes["g"], gamma), (axes["s"], stiffness)):
        _draw(ax, np.column_stack([degrees, values]), wrong)
        style.as_graph(ax)
        ax.set(xlim=(0, 360), xticks=range(0, 361, 90))
        ax.xaxis.set_major_formatter("{x:g}°")
    axes["g"].set_ylabel(r"$\gamma$")
    if np.ptp(gamma) < 1e-8 * gamma[0]:
        axes["g"].set_ylim(0.95 * gamma[0], 1.05 * gamma[0])
    axes["s"].set(xlabel=r"the normal's angle $\theta$", ylabel=r"stiffness $\gamma + \gamma''$")
    axes["s"].axhline(0, color="0.3", linewidth=0.8)
    with contextlib.suppress(ValueError):  # a γ that is far from positive has no Wulff shape
        wulff = anisotropy.wulff_shape(DIRECTIONS, z)
        axes["W"].fill(*wulff.T, facecolor=(style.INK, 0.08), edgecolor=style.INK, linewidth=1.4)
    if wrong.any():
        _draw(axes["W"], np.concatenate([gamma_p, gamma_p[:1]]), wrong, linewidth=0.5)
    _draw(axes["F"], np.concatenate([frank, frank[:1]]), wrong)
    if np.isfinite(frank).all():
        axes["F"].fill(*frank.T, color=style.INK, alpha=0.08, linewidth=0)
    for ax, title in ((axes["W"], "Wulff shape"), (axes["F"], "Frank diagram")):
        ax.plot(0, 0, "+", color="0.3")
        ax.set_aspect("equal", adjustable="datalim")
        ax.locator_params(nbins=5)
        ax.set_title(title, fontsize="medium")

    varies = sampler.energy.gamma_varies
    place = f"at z = {describe_point(np.asarray(z, dtype=float))}" if varies else ""
    style.set_title(figure, repr(anisotropy), place)
    return figure


def _draw(ax: Axes, points: Array, wrong: NDArray[np.bool_], linewidth: float = 1.4) -> None:
    ax.plot(*points.T, color=style.INK, linewidth=linewidth)
    if wrong.any():
        ax.plot(
            *np.where(wrong[:, None], points, np.nan).T,
            color=style.ACCENT,
            linewidth=1.3 * linewidth,
        )
