"""Drops the cached contact points that would block a part on its way into a hole.

PyBullet caches a contact point with its first normal, so a point from the edge of a hole becomes a ledge. But the
cache cannot be dropped for every body: it collects the several points on which a curved face rests, and it anchors
the friction in a grasp.
"""

from collections.abc import Mapping
from typing import Any

from ..scene.description import BodyDescription, colliding_pairs
from .client import bullet
from .scene import BulletBody

# A link with this many convex shapes is taken to be built round a hole.
_SHAPES_ROUND_A_HOLE = 16


class StaleContacts:
    """In a scene with a fixture that has holes, every body with holes has its contacts found anew in each step.

    The exception is a step in which that body touches a body without holes, which may be resting on it.
    """

    def __init__(self, bodies: Mapping[str, BulletBody], scene: Mapping[str, BodyDescription]) -> None:
        with_holes = {name for name, body in bodies.items() if _has_holes(body)}
        if all(scene[name].spec.is_free for name in with_holes):
            with_holes.clear()
        # Rigid fixtures are mostly obstacles that nothing touches, and dropping nothing would still cost time.
        self._is_rigid = not any(scene[name].spec.stiffness for name in with_holes)
        self._neighbours = {bodies[name].multibody: [] for name in sorted(with_holes)}
        for pair in colliding_pairs(scene):
            for name, other in (pair, pair[::-1]):
                if name in with_holes and other not in with_holes:
                    self._neighbours[bodies[name].multibody] += bodies[other].multibodies

    def drop(self, points: Any) -> None:
        """Call it before each step, with the last step's contact points."""
        if self._is_rigid and not points:
            return
        for body, neighbours in self._neighbours.items():
            for other in neighbours:
                if bullet.getContactPoints(body.handle, other.handle, physicsClientId=body.client):
                    break
            else:
                body.forget_contacts()


def _has_holes(body: BulletBody) -> bool:
    return any(multibody.shape_count(link) >= _SHAPES_ROUND_A_HOLE for multibody, link in body.links)
