"""Joins the triangles that a CAD tool saved into closed shells and open surfaces.

A file may split one solid by colour or by face, repeat vertices and faces, and wind its faces either way.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import trimesh
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from ....assets.frames import Array
from ...errors import InputError
from .convex_parts import MAX_PARTS

# Vertices are one if they are this near, as a share of the mesh's size. Open edges are joined over the wider gap.
_SAME_VERTEX, _SEAM_GAP = 1e-7, 1e-4
_MAX_HOLE_SHARE = 0.02  # of the surface's area; a larger opening is taken to be meant
_MAX_SEAM_EDGES = 20_000


class Surfaces(NamedTuple):
    """Each surface is (F, 3, 3). `shells` are closed, with outward normals; those in `inverted` had inward ones.

    The normals of the `sheets`, which are open, point to the side where things rest. `holes` are the widths, m,
    of the holes that were filled.
    """

    shells: list[Array]
    inverted: list[bool]
    sheets: list[Array]
    holes: list[float]


def repaired(objects: Sequence[Array]) -> Surfaces:
    """The surfaces that the objects' triangles make up. An object that is closed by itself stays apart."""
    size = float(np.ptp(np.concatenate(objects).reshape(-1, 3), axis=0).max())
    closed, loose, sheets, holes = [], [], [], []
    for triangles in objects:
        if len(triangles) < 4 or len(objects) > MAX_PARTS:
            loose.append(triangles)
            continue
        vertices, faces = _indexed(triangles, _SAME_VERTEX * size)
        for group in _connected(faces, faces):
            if not _is_closed(group):
                loose.append(vertices[group])
                continue
            # Solids that touch share vertices, but each is closed without the other.
            pieces = _connected(group, _shared_edges(group))
            for piece in pieces if all(map(_is_closed, pieces)) else [group]:
                (closed if _has_volume(vertices[piece]) else loose).append(vertices[piece])
    if loose:
        vertices, faces = _stitched(*_indexed(np.concatenate(loose), _SAME_VERTEX * size), _SEAM_GAP * size)
        for group in _connected(faces, faces):
            group = _consistently_wound(group)
            patches, widths = _hole_patches(vertices, group)
            if patches is not None and _has_volume(filled := np.concatenate([vertices[group], patches])):
                closed.append(filled)
                holes += [width for width in widths if width > _SEAM_GAP * size]
            else:
                sheets.append(_facing_load(vertices[group]))
    if not closed and not sheets:
        raise InputError("none of its triangles has an area. Export the mesh again.")
    inverted = [signed_volume(shell) < 0 for shell in closed]
    return Surfaces([s[:, ::-1] if flip else s for s, flip in zip(closed, inverted)], inverted, sheets, holes)


def signed_volume(triangles: Array) -> float:
    """The volume between a surface and its centre, m³; positive if the normals point away from the centre."""
    return float(np.linalg.det(triangles - triangles.mean(axis=(0, 1))).sum() / 6)


def _has_volume(triangles: Array) -> bool:
    return abs(signed_volume(triangles)) > 1e-6 * trimesh.triangles.area(triangles).sum() ** 1.5


def _labels(count: int, pairs: Array) -> Array:
    """The connected component of each node of a graph whose edges are `pairs`, (E, 2)."""
    graph = coo_array((np.ones(len(pairs), bool), tuple(pairs.T)), (count, count))
    return connected_components(graph, directed=False)[1]


def _indexed(triangles: Array, tolerance: float) -> tuple[Array, Array]:
    """The vertices, with near ones merged, and the faces that keep three of them."""
    vertices, index = np.unique(triangles.reshape(-1, 3), axis=0, return_inverse=True)
    return vertices, _welded(vertices, index.reshape(-1, 3), np.arange(len(vertices)), tolerance)


def _welded(vertices: Array, faces: Array, candidates: Array, tolerance: float) -> Array:
    labels = _labels(
        len(vertices), candidates[KDTree(vertices[candidates]).query_pairs(tolerance, output_type="ndarray")]
    )
    faces = np.unique(labels, return_index=True)[1][labels][faces]
    return faces[(faces != np.roll(faces, 1, axis=1)).all(axis=1)]


def _edges(faces: Array) -> tuple[Array, Array, Array]:
    """The faces' directed edges, (3 F, 2); a number that each shares with its reverse; and that number's uses."""
    edges = faces[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2).astype(np.int64)
    _, number, uses = np.unique(
        edges.min(axis=1) << 32 | edges.max(axis=1), return_inverse=True, return_counts=True
    )
    return edges, number, uses[number]


def _shared_edges(faces: Array) -> Array:
    """The number of each face's edges, (F, 3). An edge that is not between just two faces gets a number of its own."""
    _, number, uses = _edges(faces)
    return np.where(uses == 2, number, len(number) + np.arange(len(number))).reshape(-1, 3)


def _connected(faces: Array, joints: Array) -> list[Array]:
    """The faces in groups. Two faces are joined if they have a number in common in `joints`, (F, 3)."""
    if not len(faces):
        return []
    labels = _labels(joints.max() + 1, joints[:, [0, 1, 1, 2]].reshape(-1, 2))[joints[:, 0]]
    order = np.argsort(labels, kind="stable")
    groups = np.split(faces[order], np.flatnonzero(np.diff(labels[order])) + 1)
    if len(groups) > 10 * MAX_PARTS:
        raise InputError(
            f"its triangles form {len(groups):,} separate pieces. Join them, or simplify the mesh."
        )
    return groups


def _is_closed(faces: Array) -> bool:
    """Whether each edge is used as often in one direction as in the other."""
    edges, number, _ = _edges(faces)
    return not np.bincount(number, np.sign(edges[:, 1] - edges[:, 0])).any()


def _stitched(vertices: Array, faces: Array, gap: float) -> tuple[Array, Array]:
    """Drops repeated faces, joins open edges across a gap, and splits those that pass another face's vertex."""
    edges, _, uses = _edges(faces)
    faces = _welded(vertices, faces, np.unique(edges[uses == 1]), gap)
    faces = faces[np.sort(np.unique(np.sort(faces, axis=1), axis=0, return_index=True)[1])]
    for _ in range(3):  # one edge of a face at a time
        edges, _, uses = _edges(faces)
        if not 0 < len(open_edges := np.flatnonzero(uses == 1)) <= _MAX_SEAM_EDGES:
            break
        rim, split = np.unique(edges[open_edges]), {}
        tree = KDTree(vertices[rim])
        for edge in open_edges:
            face, (start, end) = edge // 3, vertices[edges[edge]]
            length = np.linalg.norm(end - start)
            near = rim[tree.query_ball_point((start + end) / 2, length / 2)]
            near = near[(near[:, None] != faces[face]).all(axis=1)]
            if face in split or not len(near):
                continue
            offsets = vertices[near] - start
            on_edge = np.linalg.norm(np.cross(offsets, end - start), axis=1) < gap * length
            if on_edge.any():
                between = near[on_edge][np.argsort(offsets[on_edge] @ (end - start))]
                chain, apex = [edges[edge, 0], *between, edges[edge, 1]], faces[face, (edge + 2) % 3]
                split[face] = [(one, other, apex) for one, other in pairwise(chain)]
        if not split:
            break
        faces = np.vstack([np.delete(faces, list(split), axis=0), *split.values()])
    return vertices, faces


def _consistently_wound(faces: Array) -> Array:
    """Reverses the fewest faces so that neighbours run along their common edge in opposite directions."""
    edges, number, uses = _edges(faces)
    shared, count = np.flatnonzero(uses == 2), len(faces)
    one, other = shared[np.argsort(number[shared], kind="stable")].reshape(-1, 2).T
    disagree = edges[one, 0] == edges[other, 0]
    # Node f is face f as it is, and node count + f is its reverse. Nodes that fit together are joined.
    pairs = np.column_stack([one // 3, other // 3 + count * disagree])
    labels = _labels(2 * count, np.vstack([pairs, (pairs + count) % (2 * count)]))
    votes = np.bincount(labels[:count], minlength=labels.max() + 1) + np.linspace(0.5, 0, labels.max() + 1)
    return np.where((votes[labels[count:]] > votes[labels[:count]])[:, None], faces[:, ::-1], faces)


def _hole_patches(vertices: Array, faces: Array) -> tuple[Array | None, list[float]]:
    """The triangles that close a surface, and each hole's width; None if an opening is too large to be a flaw."""
    edges, _, uses = _edges(faces)
    area, rim = trimesh.triangles.area(vertices[faces]).sum(), edges[uses == 1]
    if len(faces) < 4 or len(rim) > _MAX_SEAM_EDGES:
        return None, []
    patches, widths = [np.zeros((0, 3, 3))], []
    for loop in _connected(rim, rim[:, [0, 1, 1]]):
        ends = vertices[loop[:, ::-1]]
        fan = np.concatenate([ends, np.broadcast_to(ends.mean(axis=(0, 1)), (len(loop), 1, 3))], axis=1)
        hole_area = trimesh.triangles.area(fan).sum()
        is_lost_triangle = len(loop) == 3 and hole_area < area / 3
        if hole_area > _MAX_HOLE_SHARE * area and not is_lost_triangle:
            return None, []
        patches.append(fan)
        widths.append(float(4 * hole_area / np.linalg.norm(ends[:, 0] - ends[:, 1], axis=1).sum()))
    return np.concatenate(patches), widths


def _facing_load(triangles: Array) -> Array:
    """Turns an open surface to face up, along z. One that faces neither up nor down faces its hollow, if it has one."""
    areas = trimesh.triangles.cross(triangles) / 2
    if abs(upward := areas[:, 2].sum()) > 0.01 * np.linalg.norm(areas, axis=1).sum():
        return triangles if upward > 0 else triangles[:, ::-1]
    return triangles[:, ::-1] if _has_volume(triangles) and signed_volume(triangles) > 0 else triangles
