"""The paper's last experiment: a loop that misses one of the two high mountains vanishes.

Nothing holds it back, so it climbs the highest peak, at (1, √3), and shrinks to a point there.
The paper's plots stop at t = 4; this run goes on to the end.
"""

from common import save, save_surface, start

import dolfincsf as csf

folder = start("mountains_extinct")
loop = csf.curves.circle(256, radius=2, center=(0, 0.5))

with csf.progress(5) as monitor:
    solution = csf.solve(
        loop, csf.surfaces.three_mountains(), t_end=5, dt=1e-4, save_every=0.5, monitor=monitor
    )

save(solution, folder)
save_surface(solution, folder / "surface.png", times=[0, 1, 2, 4])
save_surface(solution, folder / "all_curves.png")
