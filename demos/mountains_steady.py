"""The paper's third experiment: a loop on a surface with three mountains gets caught.

Under geodesic curvature flow it slips over the lowest peak. It cannot shorten by climbing the
other two, and settles round them, towards a closed geodesic.
"""

import numpy as np
from common import save, save_surface, start

import dolfincsf as csf

folder = start("mountains_steady")
peaks = np.array([(0, 0), (2, 0), (1, np.sqrt(3))])
loop = csf.curves.circle(256, radius=2, center=peaks.mean(axis=0))

with csf.progress(4) as monitor:
    solution = csf.solve(
        loop, csf.surfaces.three_mountains(), t_end=4, dt=1e-4, save_every=0.5, monitor=monitor
    )

save(solution, folder)
save_surface(solution, folder / "surface.png", times=[0, 1, 2, 4])

length = solution.diagnostics["energy"]
print(f"The length on the surface fell from {length[0]:.4f} to {length[-1]:.4f}.")
