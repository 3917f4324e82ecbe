"""A shape as an ordinary DOLFINx mesh."""

import numpy as np
import pytest
import ufl

import dolfincsf as csf
from dolfincsf.stack import require_dolfinx

require_dolfinx()

from dolfinx import fem, mesh  # noqa: E402

FRAME = csf.Region([csf.curves.square(12, 4), csf.curves.square(8, 1), csf.curves.square(4) + 9])


def integral(integrand, domain):
    return fem.assemble_scalar(fem.form(integrand * ufl.dx(domain)))


@pytest.mark.parametrize(
    ("shape", "closed", "length", "area"),
    [
        (csf.curves.square(20), True, 8, 4),
        (csf.curves.square(20)[::-1], True, 8, 4),
        (np.array([[0, 0], [0, 2], [3, 2], [3, 0]]), False, 7, 6),
        (FRAME, True, 28, 19),
    ],
)
def test_the_mesh_has_the_shapes_length_nodes_and_outward_normal(shape, closed, length, area):
    domain = csf.to_dolfinx(shape, closed=closed)
    assert isinstance(domain, mesh.Mesh)
    assert (domain.topology.dim, domain.geometry.dim) == (1, 2)
    assert integral(1, domain) == pytest.approx(length)
    flux = ufl.dot(ufl.SpatialCoordinate(domain), ufl.CellNormal(domain))
    assert integral(flux, domain) / 2 == pytest.approx(area)

    nodes = np.concatenate(shape.curves) if isinstance(shape, csf.Region) else shape
    dofs = fem.functionspace(domain, ("Lagrange", 1)).tabulate_dof_coordinates()
    assert dofs[:, :2] == pytest.approx(nodes[domain.geometry.input_global_indices])
    domain.topology.create_connectivity(0, 1)
    assert len(mesh.exterior_facet_indices(domain.topology)) == (0 if closed else 2)


def test_the_curves_of_a_network_share_a_vertex_at_their_junction():
    arms = [np.linspace((0, 0), tip, 5) for tip in ((1, 0), (-3, 4), (0, -2))]
    domain = csf.to_dolfinx(csf.Network(arms))
    assert fem.functionspace(domain, ("Lagrange", 1)).dofmap.index_map.size_global == 13
    assert integral(1, domain) == pytest.approx(8)
    domain.topology.create_connectivity(0, 1)
    assert len(mesh.exterior_facet_indices(domain.topology)) == 3


def test_the_cells_of_a_grain_map_are_its_edges_curve_by_curve():
    grains = csf.Network.voronoi(12, tension=lambda a, b: 1 + a / 10 + b / 100)
    domain, edges = csf.to_dolfinx(grains), [np.diff(curve, axis=0) for curve in grains.curves]
    tension = fem.Function(fem.functionspace(domain, ("DG", 0)))
    by_edge = grains.tension.repeat([len(each) for each in edges])
    tension.x.array[:] = by_edge[domain.topology.original_cell_index]
    dx, dy = np.concatenate(edges).T
    assert integral(tension, domain) == pytest.approx(by_edge @ np.hypot(dx, dy))
    assert integral(tension * ufl.CellNormal(domain)[1], domain) == pytest.approx(by_edge @ dx)


def test_moving_the_mesh_leaves_the_region_as_it_is():
    before = FRAME.curves[0]
    csf.to_dolfinx(FRAME).geometry.x[:] += 1
    assert np.array_equal(FRAME.curves[0], before)


def test_a_vanished_region_has_no_mesh():
    gone = csf.solve(csf.Region(csf.curves.circle(16)), t_end=1, tolerance=0.05).shapes[-1]
    with pytest.raises(ValueError, match="empty"):
        csf.to_dolfinx(gone)
