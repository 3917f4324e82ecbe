"""Shapes as VTK's XML files, which ParaView and PyVista open as a time series."""

import base64
import math
from collections.abc import Iterable, Mapping
from xml.sax.saxutils import quoteattr

import numpy as np
from numpy.typing import ArrayLike

from dolfincsf.driver.result import Shape, boundary
from dolfincsf.geometry.layout import OUTSIDE, PROPERTIES, layout_of
from dolfincsf.geometry.network import Network
from dolfincsf.geometry.region import Region
from dolfincsf.geometry.rings import part_numbers
from dolfincsf.geometry.vectors import Array, Indices
from dolfincsf.results.strips import strips

_HEAD = (
    '<?xml version="1.0"?>\n'
    '<VTKFile type="{}" version="1.0" byte_order="LittleEndian" header_type="UInt64">\n'
)


def polylines(shape: Shape, closed: bool, t: float) -> bytes:
    """A .vtp file with a line through the nodes of each curve."""
    curves = boundary(shape, closed)
    data: dict[str, np.ndarray] = {}
    if isinstance(shape, Region):
        data = {"part": part_numbers(curves), "hole": curves.areas < 0}
    elif isinstance(shape, Network):
        links = layout_of(curves).links
        # Any whole number may be a label, and ParaView leaves NaN out of its colour scale.
        left, right = np.where(links.sides == OUTSIDE, np.nan, links.sides).T
        data = {
            "left": left,
            "right": right,
            **dict(zip(PROPERTIES, links.properties.T, strict=True)),
        }
    return _poly_data("Lines", curves.points, *curves.topology.walk(), data, t)


def grains(network: Network, t: float) -> bytes:
    """A .vtp file with one filled cell for each grain."""
    shapes, areas, neighbours = network.grains, network.areas, network.neighbours
    data = {
        "label": np.array(list(shapes), dtype=np.int64),
        "area": np.array([areas[label] for label in shapes], dtype=float),
        "neighbours": np.array([len(neighbours[label]) for label in shapes], dtype=np.int64),
    }
    return _poly_data("Strips", *strips(list(shapes.values())), data, t)


def walls(network: Network) -> bytes:
    """A .vtp file with a line for each straight piece of wall. It holds at all times."""
    own = layout_of(network._boundary).walls
    nodes = np.arange(2 * len(own.segments))
    return _poly_data(
        "Lines", own.segments.reshape(-1, 2), nodes, nodes[1::2] + 1, {"wetting": own.wetting}
    )


def _poly_data(
    cells: str,
    points: Array,
    connectivity: Indices,
    ends: Indices,
    data: Mapping[str, np.ndarray],
    t: float | None = None,
) -> bytes:
    """Cells of one type in the plane z = 0. Each array of ``data`` has a number for each."""
    arrays = "".join(
        _array(name, values, "Float64" if values.dtype.kind == "f" else "Int64")
        for name, values in data.items()
    )
    cell_data = f"<CellData>{arrays}</CellData>\n" if data else ""
    time = "" if t is None else f"<FieldData>{_array('TimeValue', [t], 'Float64')}</FieldData>\n"
    points = np.column_stack([points, np.zeros(len(points))])
    return (
        f"{_HEAD.format('PolyData')}<PolyData>\n{time}"
        f'<Piece NumberOfPoints="{len(points)}" NumberOf{cells}="{len(ends)}">\n'
        f"{cell_data}<Points>{_array('Points', points, 'Float64')}</Points>\n"
        f"<{cells}>{_array('connectivity', connectivity, 'Int64')}\n"
        f"{_array('offsets', ends, 'Int64')}</{cells}>\n"
        "</Piece>\n</PolyData>\n</VTKFile>\n"
    ).encode()


def collection(members: Iterable[tuple[float, str]]) -> bytes:
    """A .pvd file that lists a file for each time."""
    lines = "".join(f'<DataSet timestep="{t!r}" file={quoteattr(name)}/>\n' for t, name in members)
    return f"{_HEAD.format('Collection')}<Collection>\n{lines}</Collection>\n</VTKFile>\n".encode()


def _array(name: str, values: ArrayLike, kind: str) -> str:
    array = np.asarray(values, dtype="<f8" if kind == "Float64" else "<i8")
    data = base64.b64encode(array.nbytes.to_bytes(8, "little") + array.tobytes()).decode()
    return (
        f'<DataArray type="{kind}" Name="{name}" NumberOfTuples="{len(array)}" '
        f'NumberOfComponents="{math.prod(array.shape[1:])}" format="binary">{data}</DataArray>'
    )
