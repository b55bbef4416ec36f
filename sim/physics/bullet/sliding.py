"""Measures how far PyBullet's friction is from Coulomb's law wherever things slide.

PyBullet's friction is right along two axes of a contact's plane. Between them it is too weak or points the wrong
way, and no setting changes that.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from math import hypot
from typing import Any

import numpy as np

from ....assets.frames import Array
from ...diagnostics import Diagnostic, warning
from ..engine import force_of, friction_between
from ..scene.description import BodyDescription
from .client import bullet
from .multibody import ROOT

_INTERVAL = 0.04  # s between two looks
# A point slips if it is this fast, m/s, and its friction is at least this fraction of the limit.
_MIN_SLIP, _SATURATED = 2e-3, 0.7
# A body rolls if it slips at less than this fraction of its centre's speed.
_ROLLING = 0.3
# A point that bears more than this many times a free body's weight is in an impact, which one look cannot measure.
_IMPACT = 3.0
# A free body's position is wrong if it is off by this much, m, and by this fraction of the distance slid.
_POSITION_ERROR, _RELATIVE_POSITION_ERROR = 1e-3, 0.03
# The force on the arm is wrong if it is off by this fraction of the friction, over this distance, m.
_FORCE_ERROR, _FORCE_DISTANCE = 0.045, 0.01
# It must also be this fraction of the arm's largest force, or it would not show in the trace.
_FRACTION_OF_PEAK = 0.005


@dataclass
class _Slide:
    """The sums over the sliding of one thing on one body, from the time `start`. Lengths are in m."""

    start: float
    distance: float = 0.0
    velocity_error: Array = field(default_factory=lambda: np.zeros(3))
    position_error: float = 0.0
    # While the arm drives it: the distance, the friction's work, and the same sum for the friction's error.
    driven: float = 0.0
    work: float = 0.0
    work_error: float = 0.0


class SlidingCheck:
    """At a point that slips at the velocity v under the normal force N, friction should be −μ N v / |v|.

    What PyBullet gives beyond that is an error in the arm's force, if the arm drives the motion. If not, it is
    integrated twice over the body's mass, to an error in its position. Only bodies without joints are followed.
    """

    def __init__(
        self,
        scene: Mapping[str, BodyDescription],
        body_names: Mapping[int, str],
        client: Any,
        step: float,
        gravity: float,
    ) -> None:
        self._scene, self._names, self._client, self._gravity = scene, body_names, client, gravity
        self._stride, self._step, self._steps = max(1, round(_INTERVAL / step)), step, 0
        self._peak_force = 0.0
        self._slides: dict[tuple[str, str], _Slide] = {}

    def add_step(self, points: Any, on_arm: Mapping[str, Array]) -> None:
        """Call it after each step, with PyBullet's contact points and the wrench on the arm from each body."""
        self._steps += 1
        if self._steps % self._stride:
            return
        self._peak_force = max([self._peak_force, *map(force_of, on_arm.values())])
        slips, dt = defaultdict(list), self._stride * self._step
        for pair, *slip in self._slipping_points(points):
            slips[pair].append(slip)
        for pair in self._slides.keys() - slips.keys():
            self._slides[pair].velocity_error[:] = 0
        for (name, other), each in slips.items():
            speeds, normal_forces, limits, errors = zip(*each)
            slide = self._slides.setdefault((name, other), _Slide(self._steps * self._step))
            slide.distance += (distance := dt * max(speeds))
            error = np.sum(errors, axis=0)
            if not name or name in on_arm:
                slide.driven += distance
                slide.work += distance * sum(limits)
                slide.work_error += distance * hypot(*error)
            elif sum(normal_forces) < _IMPACT * (mass := self._scene[name].moving_mass) * self._gravity:
                slide.velocity_error += dt * error / mass
                slide.position_error += min(dt * hypot(*slide.velocity_error), distance)

    def warnings(self) -> Iterator[Diagnostic]:
        for (name, other), slide in self._slides.items():
            if slide.position_error > max(_POSITION_ERROR, _RELATIVE_POSITION_ERROR * slide.distance):
                error = f"its place is about {1e3 * slide.position_error:.2g} mm off"
            elif slide.driven > _FORCE_DISTANCE and slide.work_error > max(
                _FORCE_ERROR * slide.work, _FRACTION_OF_PEAK * self._peak_force * slide.driven
            ):
                error = f"its friction force is about {slide.work_error / slide.work:.0%} off"
            else:
                continue
            who = f"'{name}'" if name else "the tool"
            yield warning(
                "friction_direction",
                f"{who} slides {1e3 * slide.distance:.3g} mm on '{other}' from t = {slide.start:.3g} s, and {error}: "
                "PyBullet's friction depends on the direction. 'engine: mujoco' has no such error.",
                slide.start,
            )

    def _slipping_points(self, points: Any) -> Iterator[tuple[tuple[str, str], float, float, float, Array]]:
        """For each: what slides on what, the speed, N, μ N, and the friction's error on the first. The arm is ""."""
        for point in points:
            names = self._names.get(point[1], ""), self._names.get(point[2], "")
            bodies = [self._scene[name] for name in names if name]
            if not (point[9] and bodies) or any(body.joints for body in bodies):
                continue
            limit = friction_between(bodies) * point[9]
            if not hypot(point[10], point[12]) > _SATURATED * limit:
                continue
            position, normal = np.array(point[5]), np.array(point[7])
            one, other = (self._velocities(point[side], point[side + 2], position) for side in (1, 2))
            at_point, at_centre = one - other
            slip = at_point - normal * normal.dot(at_point)
            if (speed := hypot(*slip)) > max(_MIN_SLIP, _ROLLING * hypot(*at_centre)):
                error = (
                    point[10] * np.array(point[11]) + point[12] * np.array(point[13]) + limit * slip / speed
                )
                # The arm slides on a body, and of two bodies the lighter on the heavier.
                first, second = (self._scene[name].moving_mass if name else 0 for name in names)
                pair, sign = (names, 1) if first <= second else ((names[1], names[0]), -1)
                yield pair, speed, point[9], limit, sign * error

    def _velocities(self, handle: int, link: int, position: Array) -> Array:
        """(2, 3): the velocity of the point of a link that is at `position`, and that of its centre of mass."""
        if link == ROOT:
            centre = bullet.getBasePositionAndOrientation(handle, self._client)[0]
            linear, angular = bullet.getBaseVelocity(handle, self._client)
        else:
            centre, *_, linear, angular = bullet.getLinkState(handle, link, 1, 0, self._client)
        return np.array([linear + np.cross(angular, position - centre), linear])
