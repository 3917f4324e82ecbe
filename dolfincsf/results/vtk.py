"""Curves as VTK's XML files, which ParaView and PyVista open as a time series."""

import base64
import math
from collections.abc import Iterable, Mapping
from xml.sax.saxutils import quoteattr

import numpy as np
from numpy.typing import ArrayLike

from dolfincsf.geometry.curves import Curves

_HEAD = (
    '<?xml version="1.0"?>\n'
    '<VTKFile type="{}" version="1.0" byte_order="LittleEndian" header_type="UInt64">\n'
)


def polylines(curves: Curves, t: float, labels: Mapping[str, ArrayLike]) -> bytes:
    """A .vtp file with a line through the nodes of each curve, in the plane z = 0.

    Each of the ``labels`` has a whole number for each curve.
    """
    cells = "".join(_array(name, values, "Int64") for name, values in labels.items())
    cell_data = f"<CellData>{cells}</CellData>\n" if labels else ""
    walk, ends = curves.topology.walk()
    points = np.column_stack([curves.points, np.zeros(len(curves.points))])
    return (
        f"{_HEAD.format('PolyData')}<PolyData>\n"
        f"<FieldData>{_array('TimeValue', [t], 'Float64')}</FieldData>\n"
        f'<Piece NumberOfPoints="{len(points)}" NumberOfLines="{len(ends)}">\n'
        f"{cell_data}<Points>{_array('Points', points, 'Float64')}</Points>\n"
        f"<Lines>{_array('connectivity', walk, 'Int64')}\n"
        f"{_array('offsets', ends, 'Int64')}</Lines>\n"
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
