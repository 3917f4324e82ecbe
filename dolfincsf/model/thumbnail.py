"""A small SVG of γ and its Wulff shape, which needs no plotting library."""

import html

import numpy as np

from dolfincsf.geometry.vectors import Array

_RADIUS, _LINE = 90, 18  # in pixels


def thumbnail(title: str, polar: Array, wulff: Array) -> str:
    """The points γ(ν) ν as a line, round the filled Wulff shape."""
    scale = np.array([1, -1]) * _RADIUS / np.abs(np.vstack([polar, wulff])).max()
    line, inside = (
        " ".join(f"{x:.1f},{y:.1f}" for x, y in scale * points) for points in (polar, wulff)
    )
    title = title if len(title) <= 80 else f"{title[:79]}…"
    captions = (title, "line: polar plot of γ", "area: Wulff shape")
    middle = _RADIUS + 5
    texts = "".join(
        f'<text x="{2 * middle + 10}" y="{middle + _LINE * (i - 1)}">{html.escape(text)}</text>'
        for i, text in enumerate(captions)
    )
    width = 2 * middle + 20 + 8 * max(map(len, captions))
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{2 * middle}" '
        f'font-family="monospace" font-size="13"><rect width="100%" height="100%" fill="white"/>'
        f'<g transform="translate({middle} {middle})">'
        f'<polygon points="{inside}" fill="#1f77b4" fill-opacity="0.3"/>'
        f'<polygon points="{line}" fill="none" stroke="#1f77b4" stroke-width="1.5"/>'
        f"</g>{texts}</svg>"
    )
