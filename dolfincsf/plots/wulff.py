"""The portrait of an anisotropy."""

import contextlib
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike, NDArray

from dolfincsf.geometry.vectors import Array, describe_point
from dolfincsf.plots import style
from dolfincsf.plots.units import UnitNames, Units
from dolfincsf.results.backdrop import given_and_used

if TYPE_CHECKING:
    from dolfincsf.model.anisotropy import Anisotropy

DIRECTIONS = 2880  # eight to a degree, for the narrow peaks of a nearly crystalline stiffness


def anisotropy(
    anisotropy: "Anisotropy",
    z: ArrayLike = (0, 0),
    fig: style.Page | None = None,
    *,
    units: UnitNames = None,
) -> Figure:
    """γ and its stiffness against the normal's angle, the Wulff shape and the Frank diagram, at z.

    Directions in which γ is not positive or not convex are red. Beside the Wulff shape, they are
    the ears of the curve γ_p, which the shape cuts off. A table's rows, or a γ before it was
    convexified, are grey.
    """
    if np.shape(z) != (2,):
        raise ValueError(f"z must be one point (x, y), not {z!r}.")
    labels = Units(units)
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

    figure = style.page(fig, 11, 4)
    axes = figure.subplot_mosaic("gWF;sWF", width_ratios=(1.15, 1, 1))
    for ax, values in ((axes["g"], gamma), (axes["s"], stiffness)):
        _draw(ax, np.column_stack([degrees, values]), wrong)
        _against_angle(ax)
    if arrays := given_and_used(anisotropy):
        (angles, given), look = _given(arrays)
        axes["g"].plot(np.degrees(angles), given, **look)
        _add_legend(axes["g"])
        axes["F"].plot(np.cos(angles) / given, np.sin(angles) / given, **look)
    axes["g"].set_ylabel(labels.label(r"$\gamma$", "gamma"))
    if np.ptp(gamma) < 1e-8 * gamma[0]:
        axes["g"].set_ylim(0.95 * gamma[0], 1.05 * gamma[0])
    axes["s"].set(
        xlabel=r"the normal's angle $\theta$",
        ylabel=labels.label(r"stiffness $\gamma + \gamma''$", "gamma"),
    )
    axes["s"].axhline(0, color=style.grey(0.3), linewidth=style.width(0.55))
    with contextlib.suppress(ValueError):  # a γ that is far from positive has no Wulff shape
        wulff = anisotropy.wulff_shape(DIRECTIONS, z)
        axes["W"].fill(
            *wulff.T, facecolor=(style.ink(), 0.08), edgecolor=style.ink(), linewidth=style.width()
        )
    if wrong.any():
        _draw(axes["W"], np.concatenate([gamma_p, gamma_p[:1]]), wrong, width=0.35)
    _draw(axes["F"], np.concatenate([frank, frank[:1]]), wrong)
    if np.isfinite(frank).all():
        axes["F"].fill(*frank.T, color=style.ink(), alpha=0.08, linewidth=0)
    for ax, title in ((axes["W"], "Wulff shape"), (axes["F"], "Frank diagram")):
        ax.plot(0, 0, "+", color=style.grey(0.3))
        ax.set_aspect("equal", adjustable="datalim")
        ax.locator_params(nbins=5)
        ax.set_title(title, fontsize="medium")

    varies = sampler.energy.gamma_varies
    place = f"at z = {describe_point(np.asarray(z, dtype=float))}" if varies else ""
    style.set_title(figure, repr(anisotropy), place)
    return style.figure_of(figure)


def draw_given_and_used(ax: Axes, arrays: Mapping[str, Array], units: Units) -> None:
    """γ against the angle, from a backdrop that has ``gamma_used``."""
    theta, used = arrays["gamma_used"].T
    ax.plot(np.degrees(theta), used, color=style.ink())
    (theta, given), look = _given(arrays)
    ax.plot(np.degrees(theta), given, **look)
    _against_angle(ax)
    ax.set(xlabel=r"the normal's angle $\theta$", ylabel=units.label(r"$\gamma$", "gamma"))
    _add_legend(ax)


def _given(arrays: Mapping[str, Array]) -> tuple[Array, dict[str, Any]]:
    """The given angles and values, and how to draw them."""
    look: dict[str, Any] = {"color": style.grey(0.45), "zorder": 1.9}
    if "gamma_rows" in arrays:
        size = 3 if len(arrays["gamma_rows"]) < 200 else 1.5
        dots = {"marker": "o", "markersize": size, "markeredgewidth": 0, "linestyle": "none"}
        return arrays["gamma_rows"].T, look | dots
    return arrays["gamma_given"].T, look | {"linewidth": style.width(0.6)}


def _add_legend(ax: Axes) -> None:
    ax.legend(
        [ax.lines[-1], ax.lines[0]], ["given", "used"], loc="lower center",
        bbox_to_anchor=(0.5, 1), ncols=2, frameon=False, fontsize="small", borderaxespad=0,
    )  # fmt: skip


def _against_angle(ax: Axes) -> None:
    style.as_graph(ax)
    ax.set(xlim=(0, 360), xticks=range(0, 361, 90))
    ax.xaxis.set_major_formatter("{x:g}°")


def _draw(ax: Axes, points: Array, wrong: NDArray[np.bool_], width: float = 1.0) -> None:
    ax.plot(*points.T, "-", color=style.ink(), linewidth=style.width(width))
    if wrong.any():
        ax.plot(
            *np.where(wrong[:, None], points, np.nan).T,
            color=style.accent(),
            linestyle="-",
            linewidth=style.width(1.3 * width),
        )
