"""Cuts a concave mesh into convex parts, since an engine collides a moving mesh as its convex hull.

The cuts run along the mesh's own faces, so the parts are exact. CoACD and V-HACD, which approximate, fill
1.4 and 2 mm of a socket's 7.3 mm bore.
"""

from contextlib import suppress
from typing import NamedTuple

import numpy as np
import trimesh
from scipy.spatial import ConvexHull, HalfspaceIntersection, QhullError
from trimesh.intersections import slice_faces_plane

from ...assets.frames import Array

MAX_PARTS = 300
# The depths of a concavity that may be ignored, m. Each is tried in turn, until the parts are few enough.
TOLERANCES = (2e-5, 1e-4, 3e-4, 1e-3, 3e-3)
_PLANES_TRIED = 48
# A plane is (n, d), with n·x + d = 0 and n pointing outwards.
_INWARDS = np.array([0, 0, 0, 1.0])


class Parts(NamedTuple):
    """Each part's corners, (k, 3); and how far from the mesh they may be, m, once they are padded."""

    corners: list[Array]
    error: float


class _TooMany(Exception): ...


def convex_parts(mesh: trimesh.Trimesh, padding: float) -> Parts:
    """Parts that make up the mesh when each is padded by so much. One that is not closed has no inside to cut."""
    if not (mesh.is_watertight and mesh.is_winding_consistent):
        return convex_hull(mesh, padding)
    shells = [
        _shell_parts(shell, padding)
        for shell in mesh.split(only_watertight=False, repair=False, engine="scipy")
    ]
    return Parts([part for shell in shells for part in shell.corners], max(shell.error for shell in shells))


def convex_hull(mesh: trimesh.Trimesh, padding: float = 0.0) -> Parts:
    """The convex hull."""
    try:
        hull = ConvexHull(mesh.vertices)
    except QhullError:  # it is flat
        return Parts([np.array(mesh.vertices)], padding)
    corners, planes = hull.points[hull.vertices], hull.equations
    concavity = -_signed_distances(_samples(mesh), planes).max(axis=1).min()
    centre = corners.mean(axis=0)
    if inset := min(padding, -0.95 * _signed_distances(centre, planes).max()):
        corners = HalfspaceIntersection(planes + inset * _INWARDS, centre, qhull_options="QJ").intersections
    return Parts([corners], concavity + padding - inset)


def as_mesh(corners: Array) -> trimesh.Trimesh:
    return trimesh.Trimesh(corners, ConvexHull(corners, qhull_options="QJ").simplices, process=False)


def _shell_parts(shell: trimesh.Trimesh, padding: float) -> Parts:
    if shell.volume < 0:
        shell.invert()
    hull = convex_hull(shell)
    for tolerance in (each for each in TOLERANCES if each < hull.error):
        with suppress(_TooMany):
            # A wall under twice the padding would vanish, and has to come out thicker.
            for inset in dict.fromkeys((padding, padding / 2, 0.0)):
                parts: list[Array] = []
                _cut(np.array(shell.triangles), hull.corners[0], inset, tolerance, parts)
                if not inset or _farthest(_samples(shell), parts) < 1.2 * inset + 2 * tolerance:
                    return Parts(parts, tolerance + padding - inset)
    return convex_hull(shell, padding)


def _cut(triangles: Array, cell: Array, inset: float, tolerance: float, parts: list[Array]) -> None:
    """Adds the solid inside a convex cell, given its corners and the (k, 3, 3) surface in it, moved in by `inset`."""
    normals, has_area = trimesh.triangles.normals(triangles)
    triangles = triangles[has_area]
    planes = np.column_stack([normals, -np.vecdot(normals, triangles[:, 0])])
    if (plane := _best_cut(triangles.reshape(-1, 3), planes, tolerance)) is None:
        for each in np.unique(planes.round(9), axis=0):
            cell = _behind(cell, each + (inset - tolerance / 10) * _INWARDS)
        if len(cell):
            parts.append(cell)
        if len(parts) > MAX_PARTS:
            raise _TooMany
        return
    in_plane = np.abs(_signed_distances(triangles, plane)).max(axis=1) < tolerance / 10
    rest, cut = triangles[~in_plane], plane + inset * _INWARDS
    # With no surface left in it, the half behind a face is solid, and the half before it is empty.
    if len(back := _behind(cell, cut)):
        _cut(_surface_behind(rest, plane), back, inset, tolerance, parts)
    if len(surface := _surface_behind(rest, -plane)) and len(front := _behind(cell, -cut)):
        undersides = triangles[in_plane & (normals @ plane[:3] < 0)]
        _cut(np.concatenate([surface, undersides]), front, inset, tolerance, parts)


def _samples(mesh: trimesh.Trimesh) -> Array:
    """Some hundred points of the surface."""
    return mesh.triangles_center[:: 1 + len(mesh.faces) // 500]


def _farthest(points: Array, parts: list[Array]) -> float:
    """How far the worst point is outside the planes of its nearest part."""
    distances = [
        _signed_distances(points, ConvexHull(part, qhull_options="QJ").equations).max(axis=1)
        for part in parts
    ]
    return float(np.min(distances, axis=0).max()) if parts else np.inf


def _best_cut(points: Array, planes: Array, tolerance: float) -> Array | None:
    """The plane that has the most surface before it; None if none has any, so that the solid is convex."""
    stride = 1 + len(planes) // _PLANES_TRIED
    for first in range(min(stride, len(planes))):
        if (before := (_signed_distances(points, planes[first::stride]) > tolerance).sum(axis=0)).any():
            return planes[first::stride][before.argmax()]
    return None


def _signed_distances(points: Array, planes: Array) -> Array:
    return points @ planes[..., :3].T + planes[..., 3]


def _surface_behind(triangles: Array, plane: Array) -> Array:
    faces = np.arange(triangles.size // 3).reshape(-1, 3)
    corners, faces, _ = slice_faces_plane(triangles.reshape(-1, 3), faces, -plane[:3], -plane[3] * plane[:3])
    return corners[faces]


def _behind(corners: Array, plane: Array) -> Array:
    """The corners of what lies behind a plane of a convex solid; none if that has no volume."""
    height = _signed_distances(corners, plane)
    low, high = height <= 0, height > 0
    if not high.any():
        return corners
    share = height[low, None] / (height[low, None] - height[high])
    crossings = corners[low, None] + share[..., None] * (corners[high] - corners[low, None])
    points = np.vstack([corners[low], crossings.reshape(-1, 3)])
    try:
        return points[ConvexHull(points).vertices] if -height.min() > 1e-7 else points[:0]
    except QhullError:
        return points[:0]
