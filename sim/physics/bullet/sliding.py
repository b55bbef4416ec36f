"""Measures how far PyBullet's friction takes a sliding body from where Coulomb's law would.

PyBullet's friction is right along two axes of a contact's plane. Between them it is too weak or points the wrong
way, and no setting changes that.
"""

from collections.abc import Collection, Iterator, Mapping
from math import hypot
from typing import Any

import numpy as np

from ....assets.frames import Array
from ...diagnostics import Diagnostic, warning
from ..scene.description import DEFAULT_FRICTION, BodyDescription
from .client import bullet
from .scene import BulletBody

_INTERVAL = 0.02  # s between two looks
_MIN_SLIP = 2e-3  # m/s
# The error that is worth a warning: this much, m, and this fraction of the distance slid.
_MIN_ERROR, _MIN_RELATIVE_ERROR = 1e-3, 0.03


class SlidingCheck:
    """Follows each free body without joints while the arm does not touch it.

    At a point that slips at the velocity v under the normal force N, friction should be −μ N v / |v|. What PyBullet
    gives beyond that, integrated twice over the body's mass, is the error of its position.
    """

    def __init__(
        self, bodies: Mapping[str, BulletBody], scene: Mapping[str, BodyDescription], step: float
    ) -> None:
        self._scene, self._bodies, self._step, self._steps = scene, bodies, step, 0
        self._stride = max(1, round(_INTERVAL / step))
        self._names = {each.handle: name for name, body in bodies.items() for each in body.multibodies}
        free = [name for name, body in scene.items() if body.spec.is_free and not body.joints]
        self._velocity_errors = {name: np.zeros(3) for name in free}
        self._errors, self._distances = dict.fromkeys(free, 0.0), dict.fromkeys(free, 0.0)
        self._first: dict[str, tuple[str, float]] = {}

    def add_step(self, points: Any, touched_by_arm: Collection[str]) -> None:
        """Call it after each step, with PyBullet's contact points."""
        self._steps += 1
        if self._steps % self._stride:
            return
        for name, velocity_error in self._velocity_errors.items():
            slips = []
            if name not in touched_by_arm and hypot(*self._bodies[name].velocity()) > _MIN_SLIP:
                slips = list(self._slipping_points(name, points))
            if not slips:
                velocity_error[:] = 0
                continue
            dt, (others, speeds, forces) = self._stride * self._step, zip(*slips)
            velocity_error += dt * np.sum(forces, axis=0) / self._scene[name].moving_mass
            self._errors[name] += dt * min(hypot(*velocity_error), max(speeds))
            self._distances[name] += dt * max(speeds)
            self._first.setdefault(name, (others[0], self._steps * self._step))

    def warnings(self) -> Iterator[Diagnostic]:
        for name, (other, t) in self._first.items():
            error, distance = self._errors[name], self._distances[name]
            if error > max(_MIN_ERROR, _MIN_RELATIVE_ERROR * distance):
                yield warning(
                    "friction_direction",
                    f"'{name}' slides {1e3 * distance:.3g} mm on '{other}' from t = {t:.3g} s, and about "
                    f"{1e3 * error:.2g} mm of that is an error: PyBullet's friction depends on the direction. "
                    "'engine: mujoco' has no such error.",
                )

    def _slipping_points(self, name: str, points: Any) -> Iterator[tuple[str, float, Array]]:
        """For each: the other body, the speed of slip, and the friction force on this body beyond Coulomb's."""
        for point in points:
            names = [self._names.get(handle) for handle in point[1:3]]
            if not point[9] or name not in names or not (other := names[names[0] == name]):
                continue
            if self._scene[other].joints:
                continue
            position, normal = np.array(point[5]), np.array(point[7])
            slip = self._velocity_at(name, position) - self._velocity_at(other, position)
            slip -= normal * normal.dot(slip)
            if (speed := hypot(*slip)) > _MIN_SLIP:
                friction = point[10] * np.array(point[11]) + point[12] * np.array(point[13])
                stated = [self._scene[each].spec.friction for each in (name, other)]
                limit = point[9] * min(
                    (each for each in stated if each is not None), default=DEFAULT_FRICTION
                )
                yield other, speed, (friction if names[0] == name else -friction) + limit * slip / speed

    def _velocity_at(self, name: str, position: Array) -> Array:
        body = self._bodies[name].multibody
        linear, angular = bullet.getBaseVelocity(body.handle, body.client)
        return linear + np.cross(angular, position - body.position())
