"""A round grain shrinks by V = M γ κ, in SI units. It vanishes at t = R²/(2Mγ)."""

import math

from common import save, start

import dolfincsf as csf

RADIUS = 50e-9  # m
TENSION = 0.5  # J/m²
MOBILITY = 1e-14  # m⁴/(J s)

folder = start("grain_in_si_units")
grain = csf.curves.circle(256, RADIUS)
solution = csf.solve(grain, t_end=math.inf, mobility=MOBILITY, tension=TENSION, save_every=0.025)
save(solution, folder)
print(f"Exactly, it vanishes after {RADIUS**2 / (2 * MOBILITY * TENSION):.4g} s.")

unit = csf.solve(csf.curves.circle(256), t_end=math.inf, save_every=0.05)
steps, unit_steps = (len(each.diagnostics["t"]) - 1 for each in (solution, unit))
print(f"That took {steps} steps, and the same problem in units of one takes {unit_steps}.")
