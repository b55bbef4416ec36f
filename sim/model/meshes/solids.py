"""The solids that a link's meshes describe, with their convex parts, their inertia and their picture."""

import sys
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any

import numpy as np
import trimesh

from ....assets.frames import Array, pin
from ...errors import InputError
from .convex_parts import MAX_PARTS, convex_parts, hull_triangles
from .distances import SurfaceQueries, distance_outside, sample_points, unit_normals
from .files import MAX_SILENT_ERROR
from .repair import repaired
from .walls import wall_parts

WALL = 5e-4  # m; the assumed thickness of an open surface
_MAX_SKIN = 2e-3  # m; the wall that stands for a solid which is too finely curved to cut
_SLOW_TRIANGLES = 5000  # from this many, the work takes seconds


class MeshSolid:
    """One closed shell, or else the open surfaces with a wall behind them. `triangles` is (F, 3, 3).

    It may use this `share` of the convex parts that a link is allowed.
    """

    def __init__(self, triangles: Array, closed: bool, share: float) -> None:
        self.triangles, self.closed, self._share = triangles, closed, share
        self.cavities: list[MeshSolid] = []
        self._parts: dict[float, tuple[list[Array], float]] = {}

    @cached_property
    def surface(self) -> SurfaceQueries:
        return SurfaceQueries(self.triangles)

    @property
    def points(self) -> Array:
        return self.triangles.reshape(-1, 3)

    @cached_property
    def thickness(self) -> float:
        """The thickness of its thinnest wall, m."""
        return (self.closed and self.surface.wall_thickness()) or WALL

    @cached_property
    def inertia(self) -> Any:
        """The Pinocchio inertia at a density of 1 kg/m³."""
        if not self.closed:
            # A triangle has the second moments of three equal masses at the middles of its edges.
            middles = (self.triangles + self.triangles[:, [1, 2, 0]]).reshape(-1, 3) / 2
            masses = np.repeat(WALL * trimesh.triangles.area(self.triangles) / 3, 3)
            return inertia_of_points(middles, masses)
        origin = self.points.mean(axis=0)
        surface = np.concatenate([self.triangles, *(cavity.triangles[:, ::-1] for cavity in self.cavities)])
        found = trimesh.triangles.mass_properties(1e3 * (surface - origin))  # in mm, for trimesh's tolerances
        return pin.Inertia(
            found["volume"] / 1e9, origin + found["center_mass"] / 1e3, found["inertia"] / 1e15
        )

    def contains(self, points: Array) -> Array:
        return distance_outside(points, self.parts(0.0)[0]) < 0

    def parts(self, padding: float) -> tuple[list[Array], float]:
        """The corners of its convex parts; and the largest distance, m, between the padded parts and the solid."""
        if padding not in self._parts:
            best: tuple[list[Array], float] = [], np.inf
            for parts in filter(None, self._ways_to_cut(padding)):
                if (error := self._error(parts, padding)) < best[1]:
                    best = parts, error
                # No other way could make a wall thinner than its padding.
                if error < MAX_SILENT_ERROR or (self.thickness < 2 * padding and error < 1.1 * padding):
                    break
            self._parts[padding] = best if best[0] else ([], 0.0)  # it is only slivers
        return self._parts[padding]

    def _ways_to_cut(self, padding: float) -> Iterator[list[Array]]:
        if self.closed:
            yield from convex_parts(self.triangles, padding, self._share)
        wall = min(self.thickness / 2, _MAX_SKIN) if self.closed else WALL
        yield wall_parts(self.surface, wall, padding, max(2, int(self._share * MAX_PARTS)))

    def _error(self, parts: list[Array], padding: float) -> float:
        """The Hausdorff distance, by samples: of surface that the parts miss, and of parts where no solid is."""
        count = max(200, int(2000 * self._share))
        missing = distance_outside(sample_points(self.triangles, count)[0], parts).max() - padding
        if missing < padding:  # padding rounds every edge by this much, as it does those of a box
            missing = 0.0
        faces = np.concatenate([hull_triangles(part) for part in parts])
        points, index = sample_points(faces, count)
        normals = unit_normals(faces[index])
        points = points + padding * normals
        if self.closed:
            points = points[self.surface.distance_bounds(points) > 2e-5]
            return max(missing, self.surface.largest_distance(points[~self.surface.contains(points)]))
        # The true solid is the wall, whose middle is half its thickness behind the surface.
        middle = SurfaceQueries(self.triangles - WALL / 2 * self.surface.normals[:, None])
        return max(missing, middle.largest_distance(points) - WALL * 0.5**0.5)


class LinkMeshes:
    """All the collision meshes of one link, read together, in the link's frame.

    `name` lists their files. `holes` has the width of each hole that was filled, m.
    """

    def __init__(self, name: str, objects: Sequence[Array]) -> None:
        self.name, self._count = name, sum(map(len, objects))
        self._show_progress("joining its faces")
        try:
            shells, inverted, sheets, self.holes = repaired(objects)
        except InputError as error:
            raise InputError(f"{name}: {error}") from None
        if len(shells) > MAX_PARTS:
            raise InputError(
                f"{name}: has {len(shells):,} solids, over the limit of {MAX_PARTS:,}. Simplify it."
            )
        surfaces = [*shells, *([np.concatenate(sheets)] if sheets else [])]
        total = sum(map(len, surfaces))
        solids = [
            MeshSolid(surface, index < len(shells), (len(surface) / total + 1 / len(surfaces)) / 2)
            for index, surface in enumerate(surfaces)
        ]
        # A shell that is wound against the one around it is a sealed cavity.
        lows, highs = (np.array([end(each.points, axis=0) for each in solids]) for end in (np.min, np.max))
        self.solids = list(solids)
        for inner, solid in enumerate(solids[: len(shells)]):
            around = ((lows < lows[inner]) & (highs > highs[inner])).all(axis=1)[: len(shells)]
            for outer in np.flatnonzero(around & (np.array(inverted) != inverted[inner])):
                if solids[outer].surface.contains(sample_points(solid.triangles, 50)[0]).all():
                    solids[outer].cavities.append(solid)
                    self.solids.remove(solid)
                    break
        self._paddings_cut: set[float] = set()

    def parts(self, padding: float) -> tuple[list[Array], float]:
        """See `MeshSolid.parts`."""
        if padding not in self._paddings_cut:
            self._show_progress("cutting it into convex parts")
            self._paddings_cut.add(padding)
        cut = [solid.parts(padding) for solid in self.solids]
        return [part for parts, _ in cut for part in parts], max(error for _, error in cut)

    def picture(self) -> Array:
        """The triangles to draw. An open surface is drawn from both sides."""
        backs = [solid.triangles[:, ::-1] for solid in self.solids if not solid.closed]
        return np.concatenate([*(solid.triangles for solid in self.solids), *backs])

    def _show_progress(self, stage: str) -> None:
        if self._count >= _SLOW_TRIANGLES:
            print(f"{self.name}, {self._count:,} triangles: {stage}...", file=sys.stderr, flush=True)


def inertia_of_points(points: Array, masses: Array) -> Any:
    """The Pinocchio inertia of point masses."""
    centre = masses @ points / masses.sum()
    second_moments = (points - centre).T * masses @ (points - centre)
    return pin.Inertia(masses.sum(), centre, np.trace(second_moments) * np.eye(3) - second_moments)
