"""What the arm touched in the last step."""

from collections.abc import Collection
from math import hypot

import numpy as np

from ...assets.frames import Array
from .body import Body
from .engine import bullet

# Takes the (3, 4) sums Σ f (r, 1)ᵀ, flattened, to the wrench (Σ f, Σ r × f).
_WRENCH_FROM_SUMS = np.array([[*(r[3] * f), *np.cross(r[:3], f)] for f in np.eye(3) for r in np.eye(4)]).T


class Contacts:
    """Wrenches are what was exerted on the arm, (6,), about the world's origin.

    tool     the sum over the links behind the F/T sensor; None if they touched nothing
    links    by link, for those before the sensor that touched something
    bodies   by the other body's handle, over all of the arm
    """

    def __init__(self, arm: Body, tool_links: Collection[int]) -> None:
        self._arm, self._tool_links = arm, frozenset(tool_links)
        self.tool: Array | None = None
        self.links: dict[int, Array] = {}
        self.bodies: dict[int, Array] = {}

    def read(self) -> None:
        self.tool, self.links, self.bodies = None, {}, {}
        for (link, other), parts in self._parts().items():
            table = np.array(parts).T
            wrench = _WRENCH_FROM_SUMS.dot((table[0] * table[1:4]).dot(table[4:].T).ravel())
            self.bodies[other] = _added(self.bodies.get(other), wrench)
            if link in self._tool_links:
                self.tool = _added(self.tool, wrench)
            elif self._arm.is_carried(link):
                self.links[link] = _added(self.links.get(link), wrench)

    def _parts(self) -> dict[tuple[int, int], list[tuple[float, ...]]]:
        """By the arm's link and the other body: the size, direction, place and a 1 of each normal and friction force.

        Asked for one body's points, PyBullet would flip the normal where it swaps the two, but not the friction.
        """
        parts, arm = {}, self._arm.handle
        for point in bullet.getContactPoints(physicsClientId=self._arm.client):
            if not point[9]:
                continue
            for side, sign in ((0, 1.0), (1, -1.0)):
                if point[1 + side] == arm:
                    parts.setdefault((point[3 + side], point[2 - side]), []).extend(
                        (sign * size, *direction, *point[5 + side], 1.0)
                        for size, direction in ((point[9], point[7]), point[10:12], point[12:14])
                    )
        return parts


def force_of(wrench: Array) -> float:
    """The size of its force."""
    return hypot(*wrench[:3].tolist())


def _added(total: Array | None, wrench: Array) -> Array:
    return wrench if total is None else total + wrench
