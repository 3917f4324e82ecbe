"""Curves as VTK's XML files, which ParaView and PyVista open as a time series."""

import base64
from collections.abc import Iterable
from xml.sax.saxutils import quoteattr

import numpy as np
from numpy.typing import ArrayLike

_HEAD = (
    '<?xml version="1.0"?>\n'
    '<VTKFile type="{}" version="1.0" byte_order="LittleEndian" header_type="UInt64">\n'
)


def polyline(curve: np.ndarray, t: float, closed: bool) -> bytes:
    """A .vtp file with one line through the nodes, in the plane z = 0."""
    nodes = len(curve)
    walk = np.arange(nodes + closed) % nodes
    points = np.column_stack([curve, np.zeros(nodes)])
    return (
        f"{_HEAD.format('PolyData')}<PolyData>\n"
        f"<FieldData>{_array('TimeValue', [t], 'Float64')}</FieldData>\n"
        f'<Piece NumberOfPoints="{nodes}" NumberOfLines="1">\n'
        f"<Points>{_array('Points', points, 'Float64')}</Points>\n"
        f"<Lines>{_array('connectivity', walk, 'Int64')}\n"
        f"{_array('offsets', [len(walk)], 'Int64')}</Lines>\n"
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
        f'NumberOfComponents="{array[0].size}" format="binary">{data}</DataArray>'
    )
