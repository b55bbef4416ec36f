"""What an arm must keep clear of, with the distance to each."""

from abc import ABC, abstractmethod
from math import hypot
from typing import Annotated, Self

import numpy as np
from pydantic import SerializeAsAny, model_validator

from ....assets.frames import Array
from ....assets.tables.weld import CONE_CENTRE, CONE_HEIGHT, CONE_RADIUS, CONE_SLOPE, CONE_WALL
from ....sim.errors import bad_value
from ....sim.input.parameters import Spec, one_of, parameter
from ....sim.input.value_types import Length, Position


def _dot(a: Array, b: Array) -> Array:
    return np.einsum("...i,...i->...", a, b)


def segment_distance(start: Array, end: Array, other_start: Array, other_end: Array) -> Array:
    """The least distance between two segments, each of which may be a point. The arguments, (..., 3), broadcast."""
    u, v, w = end - start, other_end - other_start, start - other_start
    uu, uv, vv, uw, vw = _dot(u, u) + 1e-18, _dot(u, v), _dot(v, v) + 1e-18, _dot(u, w), _dot(v, w)
    # The lines' nearest point is clamped to the first segment, projected on the second, and projected back.
    s = np.clip((uv * vw - vv * uw) / np.maximum(uu * vv - uv**2, 1e-12 * uu * vv), 0, 1)
    t = np.clip((uv * s + vw) / vv, 0, 1)
    s = np.clip((uv * t - uw) / uu, 0, 1)
    gap = w + s[..., None] * u - t[..., None] * v
    return np.sqrt(_dot(gap, gap))


class Obstacle(Spec, ABC):
    type: str

    @abstractmethod
    def distance(self, points: Array) -> Array:
        """From (..., 3) points to the surface, m; negative inside."""


class Capsule(Obstacle):
    """A rod with round ends; without `end`, a ball."""

    start: Position = parameter(doc="one end of its axis, in the base frame, m")
    end: Position | None = parameter(None, "the other end of its axis, m")
    radius: Length = parameter(doc="its radius, m", gt=0)

    def from_segment(self, start: Array, end: Array) -> Array:
        other_end = self.start if self.end is None else self.end
        return segment_distance(start, end, self.start, other_end) - self.radius

    def distance(self, points: Array) -> Array:
        return self.from_segment(points, points)


class Box(Obstacle):
    """A box with its edges along the base axes."""

    centre: Position = parameter(doc="its centre in the base frame, m")
    size: Position = parameter(doc="its full lengths along x, y and z, m")

    @model_validator(mode="after")
    def _has_volume(self) -> Self:
        if self.size.min() <= 0:
            raise bad_value("size", "must be above 0 along each axis")
        return self

    def distance(self, points: Array) -> Array:
        beyond = np.abs(points - self.centre) - self.size / 2
        outside = np.maximum(beyond, 0)
        return np.sqrt(_dot(outside, outside)) + np.minimum(beyond.max(axis=-1), 0)


class Workpiece(Obstacle):
    """The weld scenarios' workpiece: a hollow, truncated cone with an open top."""

    def distance(self, points: Array) -> Array:
        # In a plane through the axis, the wall is a strip: measure along it and across it.
        slant = hypot(1, CONE_SLOPE)
        radial = np.hypot(points[..., 0] - CONE_CENTRE[0], points[..., 1] - CONE_CENTRE[1])
        radial, height = radial - (CONE_RADIUS - CONE_WALL / 2), points[..., 2]
        across = np.abs(radial + CONE_SLOPE * height) / slant - CONE_WALL / slant / 2
        half_length = CONE_HEIGHT * slant / 2
        along = np.abs((height - CONE_SLOPE * radial) / slant - half_length) - half_length
        outside = np.hypot(np.maximum(across, 0), np.maximum(along, 0))
        return outside + np.minimum(np.maximum(across, along), 0)


OBSTACLES: dict[str, type[Obstacle]] = {"box": Box, "capsule": Capsule, "workpiece": Workpiece}
AnyObstacle = Annotated[SerializeAsAny[Obstacle], one_of(Obstacle, OBSTACLES)]
