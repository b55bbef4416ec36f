"""Cuts a closed mesh into convex parts, since an engine collides a mesh as its convex hull.

The cuts run along the mesh's own faces, so the parts are exact. CoACD and V-HACD, which approximate, fill
1.4 and 2 mm of a socket's 7.3 mm bore.
"""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np
import trimesh
from scipy.spatial import ConvexHull, HalfspaceIntersection, QhullError
from trimesh.intersections import slice_faces_plane

from ....assets.frames import Array
from .distances import distance_outside, sample_points

MAX_PARTS = 1000
# The depths of a concavity that may be ignored, m. Each is tried in turn, until the parts are few enough.
TOLERANCES = (2e-5, 1.5e-4)
_PLANES_TRIED = 48
_MAX_CORNERS = 2000  # of the hull; each cut of a finer one is too slow
# Work is counted in triangles handled, not in seconds, so that every computer gives the same parts.
MAX_WORK, _WORK_OF_A_CUT = 1_500_000, 100
# A plane is (n, d), with n·x + d = 0 and n pointing outwards.
_INWARDS = np.array([0, 0, 0, 1.0])


class _TooMuchWork(Exception): ...


def convex_parts(triangles: Array, padding: float, share: float) -> Iterator[list[Array]]:
    """Yields ways to make up a closed surface, (F, 3, 3), of parts that are padded by `padding`; the finest first.

    Each is a list of the parts' corners, (k, 3). A way may use this `share` of the allowed parts and work.
    """
    points = np.unique(triangles.reshape(-1, 3), axis=0)
    hull = ConvexHull(points)
    corners, samples = points[hull.vertices], sample_points(triangles, 500)[0]
    volume = np.linalg.det(triangles - points.mean(axis=0)).sum() / 6
    concavity = max(-_signed_distances(each, hull.equations).max() for each in samples)
    if concavity < TOLERANCES[0] and hull.volume - volume < 1e-6 * hull.volume + 1e-8 * hull.area:
        yield [_shrunk(corners, hull.equations, padding)]
        return
    for tolerance in TOLERANCES if len(corners) <= _MAX_CORNERS else ():
        with suppress(_TooMuchWork):
            # A wall under twice the padding would vanish, and has to come out thicker.
            for inset in dict.fromkeys((padding, padding / 2, 0.0)):
                cutter = _Cutter(inset, tolerance, share)
                cutter.cut(triangles, _shrunk(corners, hull.equations, inset))
                if not inset or distance_outside(samples, cutter.parts).max() < 1.2 * inset + 2 * tolerance:
                    yield cutter.parts
                    break
    # The hull also serves a finely curved solid that is convex but for the rounding of its vertices.
    if concavity < TOLERANCES[-1] and hull.volume - volume < 0.01 * hull.volume:
        yield [_shrunk(corners, hull.equations, padding)]


def hull_triangles(corners: Array) -> Array:
    """The (F, 3, 3) surface of a convex part, with outward normals."""
    hull = ConvexHull(corners, qhull_options="QJ")
    triangles = corners[hull.simplices]
    inward = np.vecdot(trimesh.triangles.cross(triangles), hull.equations[:, :3]) < 0
    return np.where(inward[:, None, None], triangles[:, ::-1], triangles)


def _shrunk(corners: Array, planes: Array, padding: float) -> Array:
    """The corners of a convex solid whose planes are moved in by `padding`, or as far as it has room."""
    if not padding:
        return corners
    centre = corners.mean(axis=0)
    inset = min(padding, -0.95 * _signed_distances(centre, planes).max())
    planes = np.unique(planes.round(9), axis=0) + inset * _INWARDS
    return np.unique(HalfspaceIntersection(planes, centre, qhull_options="QJ").intersections.round(8), axis=0)


class _Cutter:
    """A binary space partition of a solid whose surface is moved in by `inset`, m. It collects the solid cells."""

    def __init__(self, inset: float, tolerance: float, share: float) -> None:
        self.parts: list[Array] = []
        self._inset, self._tolerance = inset, tolerance
        self._max_parts, self._work_left = max(1, share * MAX_PARTS), share * MAX_WORK

    def cut(self, surface: Array, hull: Array) -> None:
        """Cuts the solid, given its (F, 3, 3) surface and the corners of its convex hull."""
        cells = [(surface, hull)]
        while cells:
            cells += self._halves(*cells.pop())
            if len(self.parts) + len(cells) > self._max_parts:
                raise _TooMuchWork

    def _spend(self, work: int) -> None:
        self._work_left -= work
        if self._work_left < 0:
            raise _TooMuchWork

    def _halves(self, triangles: Array, cell: Array) -> list[tuple[Array, Array]]:
        """The surface and the corners of each half of a cell; none if the solid in the cell is a convex part."""
        inset, tolerance = self._inset, self._tolerance
        normals, has_area = trimesh.triangles.normals(triangles)
        triangles = triangles[has_area]
        planes = np.column_stack([normals, -np.vecdot(normals, triangles[:, 0])])
        if (plane := self._best_cut(triangles.reshape(-1, 3), planes)) is None:
            for each in np.unique(planes.round(9), axis=0):
                self._spend(_WORK_OF_A_CUT + len(cell))
                cell = _behind(cell, each + (inset - tolerance / 10) * _INWARDS)
            if len(cell):
                self.parts.append(cell)
            return []
        self._spend(5 * _WORK_OF_A_CUT + 2 * len(cell))
        in_plane = np.abs(_signed_distances(triangles, plane)).max(axis=1) < tolerance / 10
        rest, cut, halves = triangles[~in_plane], plane + inset * _INWARDS, []
        # With no surface left in it, the half behind a face is solid, and the half before it is empty.
        if len(back := _behind(cell, cut)):
            halves.append((_surface_behind(rest, plane), back))
        if len(surface := _surface_behind(rest, -plane)) and len(front := _behind(cell, -cut)):
            undersides = triangles[in_plane & (normals @ plane[:3] < 0)]
            halves.append((np.concatenate([surface, undersides]), front))
        return halves

    def _best_cut(self, points: Array, planes: Array) -> Array | None:
        """The plane that has the most surface before it; None if none has any, so that the solid is convex."""
        stride = 1 + len(planes) // _PLANES_TRIED
        for first in range(min(stride, len(planes))):
            self._spend(len(planes))
            before = (_signed_distances(points, planes[first::stride]) > self._tolerance).sum(axis=0)
            if before.any():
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
    try:
        if len(corners) < 30:
            below, above = np.nonzero(low[:, None] & high)
        else:  # only the edges need be cut, and they are far fewer than the pairs of corners
            edges = ConvexHull(corners).simplices[:, [0, 1, 1, 2, 2, 0, 1, 0, 2, 1, 0, 2]].reshape(-1, 2)
            below, above = edges[low[edges[:, 0]] & high[edges[:, 1]]].T
        share = height[below] / (height[below] - height[above])
        points = np.vstack(
            [corners[low], corners[below] + share[:, None] * (corners[above] - corners[below])]
        )
        return points[ConvexHull(points).vertices] if -height.min() > 1e-7 else points[:0]
    except QhullError:
        return corners[:0]
