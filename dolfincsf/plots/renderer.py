"""The program that :mod:`dolfincsf.plots.space` runs: FOLDER/scene.npz to FOLDER/images.npy.

It prints a word after each thing that may be missing, so that a crash shows which one was.
"""

import sys
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.colors import LinearSegmentedColormap

PIXELS = 1600
GROUND = LinearSegmentedColormap.from_list("ground", ["#ece9e1", "#f3e2bd"])


def main(folder: Path) -> None:
    """Render the scene, all curves in one image or each in its own."""
    import pyvista as pv

    print("pyvista", flush=True)
    plotter = pv.Plotter(off_screen=True, window_size=[PIXELS, PIXELS], lighting="light kit")
    plotter.enable_anti_aliasing("msaa", multi_samples=4)
    plotter.render_window.Render()
    if not plotter.render_window.SupportsOpenGL():
        sys.exit(1)
    print("opengl", flush=True)

    scene = np.load(folder / "scene.npz")
    # OpenGL works in single precision, which map coordinates would use up.
    low, high = np.nanmin(scene["surface"], axis=(0, 1)), np.nanmax(scene["surface"], axis=(0, 1))
    surface, points, walls = (
        (scene[name] - (low + high) / 2) / np.linalg.norm(high - low)
        for name in ("surface", "points", "walls")
    )
    plotter.set_background("white")
    masks, mesh = scene["masks"], _mesh(pv, surface)
    textures = (_texture(pv, mask, scene["fill_colours"]) for mask in masks)
    light = {"smooth_shading": True, "ambient": 0.25, "diffuse": 0.75, "specular": 0.05}
    if len(masks):
        ground = plotter.add_mesh(mesh, texture=next(textures), color="white", **light)
    else:
        mesh = mesh.clean(tolerance=1e-9)  # joins seams; a texture needs them open
        plotter.add_mesh(mesh, scalars="height", cmap=GROUND, show_scalar_bar=False, **light)
    for wall in _tubes(pv, walls, 0.003, pinned=False):
        plotter.add_mesh(wall, color="#4d4d4d", smooth_shading=True)
    plotter.camera_position = [2.3 * scene["direction"], (0, 0, 0), (0, 0, 1)]

    lines, images = np.split(points, scene["ends"][:-1]), []
    for line, colour in zip(lines, scene["colours"], strict=True):
        # The last is thicker, or those that have nearly settled would hide it.
        radius = 0.004 if scene["separately"] or line is lines[-1] else 0.0026
        radius *= float(scene["thickness"])
        look = {"color": colour.tolist(), "smooth_shading": True, "ambient": 0.35, "diffuse": 0.7}
        shapes = _tubes(pv, line, radius, bool(scene["pinned"]))
        actors = [plotter.add_mesh(shape, render=False, **look) for shape in shapes]
        if scene["separately"]:
            images.append(_screenshot(plotter))
            plotter.remove_actor(actors, render=False)
            if (texture := next(textures, None)) is not None:
                ground.texture = texture
    np.save(folder / "images.npy", _cropped(np.array(images or [_screenshot(plotter)])))
    plotter.close()


def _mesh(pv: Any, surface: np.ndarray) -> Any:
    """The grid's quadrilaterals, apart from those that reach outside the domain."""
    points = surface.reshape(-1, 3)
    node = np.arange(len(points)).reshape(surface.shape[:2])
    quads = np.stack([node[:-1, :-1], node[:-1, 1:], node[1:, 1:], node[1:, :-1]], axis=-1)
    quads = quads[np.isfinite(points[quads]).all(axis=(-1, -2))]
    mesh = pv.PolyData.from_regular_faces(np.nan_to_num(points), quads)
    mesh["height"] = mesh.points[:, 2]
    across = np.meshgrid(np.linspace(0, 1, surface.shape[1]), np.linspace(0, 1, len(surface)))
    mesh.active_texture_coordinates = np.stack(across, axis=-1).reshape(-1, 2)
    return mesh


def _texture(pv: Any, mask: np.ndarray, colours: np.ndarray) -> Any:
    """The ground's colour, tinted where the mask has the number of a colour, counted from 1."""
    ground = np.array(GROUND(0.5)[:3])
    tint = 0.45 if len(colours) == 1 else 0.9  # the colours of grains are pale already
    palette = (255 * np.vstack([ground, (1 - tint) * ground + tint * colours])).astype(np.uint8)
    texture = pv.Texture(palette[mask[::-1]])  # an image's first row is its top
    texture.repeat, texture.interpolate = False, True
    return texture


def _tubes(pv: Any, line: np.ndarray, radius: float, pinned: bool) -> list[Any]:
    """A tube along the line with balls on pinned ends, or one ball for a curve that vanished."""
    if len(gaps := np.flatnonzero(np.isnan(line).any(axis=1))):
        parts = (part[~np.isnan(part).any(axis=1)] for part in np.split(line, gaps))
        lines = [part for part in parts if len(part) > 1]
        if not lines:
            return []
        # One mesh for all, since a region may have thousands.
        counts = np.array([len(part) for part in lines])
        cells = np.insert(np.arange(counts.sum()), counts.cumsum() - counts, counts)
        joined = pv.PolyData(np.concatenate(lines), lines=cells)
        tubes = joined.clean(tolerance=radius / 20).tube(radius=radius, n_sides=8)
        return [tubes] if tubes.n_points else []
    if np.ptp(line, axis=0).max() < radius:
        return [pv.Sphere(2 * radius, line[0])]
    tube = pv.lines_from_points(line).clean(tolerance=radius / 20).tube(radius=radius, n_sides=16)
    return [tube, *(pv.Sphere(2.2 * radius, end) for end in (line[[0, -1]] if pinned else []))]


def _screenshot(plotter: Any) -> np.ndarray:
    plotter.reset_camera_clipping_range()
    plotter.render()
    return plotter.screenshot(return_img=True)


def _cropped(images: np.ndarray) -> np.ndarray:
    rows, columns = np.nonzero((images < 255).any(axis=(0, 3)))
    return images[:, rows.min() : rows.max() + 1, columns.min() : columns.max() + 1]


if __name__ == "__main__":
    main(Path(sys.argv[1]))
