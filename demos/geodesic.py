"""A path with pinned ends tightens to a geodesic across the three mountains.

It starts straight on the map, over the flanks of two mountains, and slides off them. The flow finds
the geodesic that the first path can slide to, which need not be the shortest of all.
"""

from common import save, save_surface, start

import dolfincsf as csf

folder = start("geodesic")
path = csf.curves.segment(129, start=(-0.9, -0.7), end=(2.2, 2.5))

with csf.progress(3) as monitor:
    solution = csf.solve(
        path, csf.surfaces.three_mountains(), closed=False,
        t_end=3, dt=1e-3, save_at=[0.1, 0.25, 0.5, 1], monitor=monitor,
    )  # fmt: skip

save(solution, folder)
save_surface(solution, folder / "surface.png")

length = solution.diagnostics["energy"]
print(f"The length on the surface fell from {length[0]:.4f} to {length[-1]:.4f}.")
