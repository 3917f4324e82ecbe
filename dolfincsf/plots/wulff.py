"""The portrait of an anisotropy."""

from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike, NDArray

from dolfincsf.plots import style
from dolfincsf.polygon import Array, describe_point

if TYPE_CHECKING:
    from dolfincsf.model.anisotropy import Anisotropy

DIRECTIONS = 2880  # eight to a degree, for the narrow peaks of a nearly crystalline stiffness


def anisotropy(anisotropy: "Anisotropy", z: ArrayLike = (0, 0)) -> Figure:
    """γ and its stiffness against the normal's angle, the Wulff shape and the Frank diagram, at z.

    Directions in which γ is not positive or not convex are red: the Wulff shape has ears there.
    """
    if np.shape(z) != (2,):
        raise ValueError(f"z must be one point (x, y), not {z!r}.")
    degrees = np.linspace(0, 360, DIRECTIONS + 1)
    theta = np.radians(degrees)
    gamma, stiffness = anisotropy.values(theta, z), anisotropy.stiffness(theta, z)
    with np.errstate(divide="ignore", invalid="ignore"):
        wulff, frank = (
            anisotropy.wulff_shape(DIRECTIONS, z),
            anisotropy.frank_diagram(DIRECTIONS, z),
        )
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
    for key, title, shape in (("W", "Wulff shape", wulff), ("F", "Frank diagram", frank)):
        ax = axes[key]
        _draw(ax, np.concatenate([shape, shape[:1]]), wrong)
        if np.isfinite(shape).all():
            ax.fill(*shape.T, color=style.INK, alpha=0.08, linewidth=0)
        ax.plot(0, 0, "+", color="0.3")
        ax.set_aspect("equal", adjustable="datalim")
        ax.locator_params(nbins=5)
        ax.set_title(title, fontsize="medium")

    varies = anisotropy._sampler.energy.gamma_varies
    place = f"at z = {describe_point(np.asarray(z, dtype=float))}" if varies else ""
    style.set_title(figure, repr(anisotropy), place)
    return figure


def _draw(ax: Axes, points: Array, wrong: NDArray[np.bool_]) -> None:
    ax.plot(*points.T, color=style.INK, linewidth=1.4)
    if wrong.any():
        ax.plot(*np.where(wrong[:, None], points, np.nan).T, color=style.ACCENT, linewidth=1.8)
