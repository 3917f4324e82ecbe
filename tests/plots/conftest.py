import numpy as np
import pytest

import dolfincsf as csf
from dolfincsf.driver.result import COLUMNS


@pytest.fixture
def made_up():
    """Makes a solution from curves, without the solver."""

    def make(curves, anisotropy=None, *, rows=None, closed=True, **fields):
        t = np.linspace(0, len(curves) - 1, rows or len(curves))
        return csf.Solution(
            times=np.arange(len(curves), dtype=float),
            curves=list(curves),
            diagnostics={name: 2 + np.exp(-t) for name in COLUMNS} | {"t": t},
            settings={"closed": closed},
            anisotropy=anisotropy,
            **{"status": csf.Status.finished, "message": "Done."} | fields,
        )

    return make
