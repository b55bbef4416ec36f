"""Distances between points, triangles and convex parts. Triangles are (F, 3, 3), and lengths are in m."""

from collections.abc import Iterator, Sequence

import numpy as np
import trimesh
from scipy.spatial import ConvexHull, KDTree

from ....assets.frames import Array

_SKEW_DIRECTION = np.array([0.36, 0.48, 0.8])  # a ray along an axis would often graze an edge
_PARALLEL = np.cos(np.radians(20))


def sample_points(triangles: Array, count: int) -> tuple[Array, Array]:
    """Points spread evenly over the triangles, the same at each call; and the index of each one's triangle."""
    areas = np.cumsum(trimesh.triangles.area(triangles))
    index = np.searchsorted(areas, (np.arange(count) + 0.5) / count * areas[-1])
    weights = np.random.default_rng(0).dirichlet(np.ones(3), count)
    return np.einsum("ij,ijk->ik", weights, triangles[index]), index


def unit_normals(triangles: Array) -> Array:
    return np.asarray(trimesh.util.unitize(trimesh.triangles.cross(triangles)))


def distance_outside(points: Array, parts: Sequence[Array]) -> Array:
    """How far each point is outside the planes of its nearest convex part; negative inside a part."""
    distances = np.full(len(points), np.inf)
    for corners in parts:
        outside_box = np.maximum(corners.min(axis=0) - points, points - corners.max(axis=0)).max(axis=1)
        near = np.flatnonzero(outside_box < distances)
        planes = ConvexHull(corners, qhull_options="QJ").equations
        for some in np.array_split(near, 1 + len(near) * len(planes) // 5_000_000):
            outside = (points[some] @ planes[:, :3].T + planes[:, 3]).max(axis=1)
            distances[some] = np.minimum(distances[some], np.maximum(outside, outside_box[some]))
    return distances


class SurfaceQueries:
    """Finds where rays cross a surface, and the surface's nearest points."""

    def __init__(self, triangles: Array) -> None:
        self.triangles, self.normals = triangles, unit_normals(triangles)
        self._centres = triangles.mean(axis=1)
        self._radii = np.linalg.norm(triangles - self._centres[:, None], axis=2).max(axis=1)
        points, index = sample_points(triangles, 10_000)
        self._tree = KDTree(np.vstack([self._centres, points]))
        self._triangle_of = np.concatenate([np.arange(len(triangles)), index])

    def contains(self, points: Array) -> Array:
        """Whether each point is inside the closed surface: a ray from there leaves more often than it enters."""
        rays = self._crossings(points, np.broadcast_to(_SKEW_DIRECTION, points.shape))
        return np.array([np.sign(slopes).sum() > 0 for _, slopes in rays], bool)

    def wall_thickness(self) -> float:
        """The depth of solid between faces that are nearly parallel, but for the thinnest 5%.

        Other faces meet in an edge, where any solid is thin. With none that are parallel, it is the median depth.
        """
        points, index = sample_points(self.triangles, 200)
        exits = [
            min(zip(lengths[slopes > 0], slopes[slopes > 0]))
            for lengths, slopes in self._crossings(points, -self.normals[index])
            if (slopes > 0).any()
        ]
        if walls := [depth for depth, slope in exits if slope > _PARALLEL]:
            return float(np.quantile(walls, 0.05, method="lower"))
        return float(np.median([depth for depth, _ in exits])) if exits else 0.0

    def distance_bounds(self, points: Array) -> Array:
        """An upper bound of each point's distance from the surface, which is exact for most points."""
        candidates = self._triangle_of[self._tree.query(points, 8)[1]]
        distances = self._distances(np.repeat(points, 8, axis=0), candidates.ravel())
        return distances.reshape(-1, 8).min(axis=1)

    def largest_distance(self, points: Array) -> float:
        """The distance from the surface to the point that is farthest from it."""
        bounds, largest = self.distance_bounds(points) if len(points) else np.zeros(0), 0.0
        for index in np.argsort(-bounds):
            if bounds[index] <= largest + 1e-5:
                break
            point = points[index]
            near = np.flatnonzero(
                np.linalg.norm(self._centres - point, axis=1) - self._radii <= bounds[index]
            )
            largest = max(largest, self._distances(np.tile(point, (len(near), 1)), near).min())
        return float(largest)

    def _distances(self, points: Array, index: Array) -> Array:
        # trimesh's tolerances are absolute, and too coarse for small triangles in metres.
        triangles = 1e3 * (self.triangles[index] - points[:, None])
        return np.linalg.norm(trimesh.triangles.closest_point(triangles, 0 * points), axis=1) / 1e3

    def _crossings(self, origins: Array, directions: Array) -> Iterator[tuple[Array, Array]]:
        """For each ray, the distance to each triangle that it crosses, and direction · normal there."""
        squares = np.vecdot(self._centres, self._centres) - self._radii**2
        for origin, direction in zip(origins, directions):
            along = self._centres @ direction - origin @ direction
            near = np.flatnonzero(squares - self._centres @ (2 * origin) + origin @ origin <= along**2)
            corners = self.triangles[near] - origin
            sides = np.cross(corners, corners[:, [1, 2, 0]]) @ direction
            crossed = (sides > 0).all(axis=1) | (sides < 0).all(axis=1)
            normals = self.normals[near[crossed]]
            slopes = normals @ direction
            lengths = np.vecdot(corners[crossed, 0], normals) / slopes
            yield lengths[lengths > 1e-9], slopes[lengths > 1e-9]
