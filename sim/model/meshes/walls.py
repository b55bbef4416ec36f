"""Puts a wall of convex parts behind a surface, by dividing the surface into nearly flat patches."""

import heapq
from itertools import count

import numpy as np
import trimesh
from scipy.spatial import ConvexHull, Delaunay, QhullError

from ....assets.frames import Array
from .convex_parts import TOLERANCES
from .distances import SurfaceQueries, unit_normals

_LEAST_THICKNESS = 2e-5  # m; an engine needs a part to have a volume
_MAX_TRIANGLES = 1000  # of a patch, that are looked at to choose how to divide it


def wall_parts(surface: SurfaceQueries, thickness: float, padding: float, max_parts: int) -> list[Array]:
    """The corners of convex parts whose fronts lie on the surface once each is padded by `padding`, m.

    The patch that fits worst is halved, until all fit or there are `max_parts`.
    """
    order = count()
    patches = [(-np.inf, next(order), surface.triangles[surface.normals.any(axis=1)])]
    while -patches[0][0] > TOLERANCES[0] and len(patches) < max_parts:
        whole = heapq.heappop(patches)[2]
        halves = _halves(whole) if _misfit(whole, surface) > TOLERANCES[0] else [whole]
        for half in halves:
            heapq.heappush(patches, (-_misfit(half, surface), next(order), half))
    parts = []
    for *_, patch in patches:
        normal, front = _axes(patch)[2], np.unique(patch.reshape(-1, 3), axis=0)
        depth = max(thickness - padding, padding + _LEAST_THICKNESS)
        points = np.vstack([front - padding * normal, front - depth * normal])
        try:
            parts.append(points[ConvexHull(points).vertices])
        except QhullError:  # a sliver, which its neighbours cover
            continue
    return parts


def _axes(patch: Array) -> Array:
    """Two directions along a patch, and its mean normal, as rows."""
    areas = trimesh.triangles.cross(patch)
    normal = areas.sum(axis=0)
    if np.linalg.norm(normal) <= 1e-6 * np.abs(areas).sum():
        normal = areas[np.abs(areas).sum(axis=1).argmax()]
    return np.vstack([np.linalg.svd(normal[None])[2][1:], normal / np.linalg.norm(normal)])


def _unevenness(patch: Array) -> float:
    """The patch's extent along its mean normal, m."""
    return float(np.ptp(patch @ _axes(patch)[2]))


def _misfit(patch: Array, surface: SurfaceQueries) -> float:
    """An estimate of how far the patch's convex hull is from the surface, m."""
    if len(patch) == 1:
        return 0.0
    unevenness = _unevenness(patch)
    points = np.unique(patch[:: 1 + len(patch) // _MAX_TRIANGLES].reshape(-1, 3), axis=0)
    projected = points @ _axes(patch)[:2].T
    try:
        if abs(ConvexHull(projected).volume / trimesh.triangles.area(patch).sum() - 1) < 1e-6:
            return unevenness
        # The largest triangles and the longest lines between its points span any hole or notch.
        spans = points[Delaunay(projected).simplices]
    except QhullError:
        return unevenness
    largest = spans[np.argsort(-trimesh.triangles.area(spans))[:24]]
    sides = np.stack([spans, spans[:, [1, 2, 0]]], axis=2).reshape(-1, 2, 3)
    longest = sides[np.argsort(-np.linalg.norm(sides[:, 0] - sides[:, 1], axis=1))[:12]]
    middles = np.vstack([largest.mean(axis=1), longest.mean(axis=1)])
    return max(unevenness, float(surface.distance_bounds(middles).max()))


def _halves(patch: Array) -> list[Array]:
    """Divides a patch by position or by normal, whichever leaves the halves flatter."""
    centres, normals = patch.mean(axis=1), unit_normals(patch)
    longest, bend = (np.linalg.eigh(np.cov(each.T))[1][:, -1] for each in (centres, normals))
    keys = [centres @ longest]
    if _unevenness(patch) > TOLERANCES[0]:
        keys += [centres @ bend] + [normals @ bend] * bool(np.ptp(normals @ bend) > 1)
    options = [[patch[low], patch[~low]] for key in keys if 0 < (low := key < key.mean()).sum() < len(patch)]

    def cost(halves: list[Array]) -> float:
        return sum(len(half) * _unevenness(half[:: 1 + len(half) // _MAX_TRIANGLES]) for half in halves)

    return min(options, key=cost, default=np.array_split(patch, 2))
