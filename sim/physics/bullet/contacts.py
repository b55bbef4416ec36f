"""Sums PyBullet's contact points into the wrenches on the arm."""

from collections.abc import Collection, Mapping
from math import hypot
from typing import Any

import numpy as np

from ....assets.frames import Array
from ..engine import WRENCH_FROM_SUMS, Contacts
from .multibody import MultiBody


def read_contacts(
    points: Any, arm: MultiBody, tool_links: Collection[int], body_names: Mapping[int, str]
) -> Contacts:
    """The wrenches from all of PyBullet's contact `points`. `body_names` gives the scene's bodies by their handles."""
    tool, links, bodies = None, {}, {}
    for (link, other), forces in _forces_on(arm, points).items():
        table = np.array(forces).T
        wrench = WRENCH_FROM_SUMS.dot((table[0] * table[1:4]).dot(table[4:].T).ravel())
        if name := body_names.get(other):
            bodies[name] = _added(bodies.get(name), wrench)
        if link in tool_links:
            tool = _added(tool, wrench)
        elif arm.is_movable(link):
            links[arm.link_names[link]] = _added(links.get(arm.link_names[link]), wrench)
    return Contacts(tool, links, bodies)


def _forces_on(arm: MultiBody, points: Any) -> dict[tuple[int, int], list[tuple[float, ...]]]:
    """Each normal and friction force as (size, *direction, *position, 1), by the arm's link and the other multibody.

    All points are read. Asked for one body's, PyBullet flips the normal where it swaps the two, but not the friction.
    """
    forces = {}
    for point in points:
        if not (normal_force := point[9]):
            continue
        for side, sign in ((0, 1.0), (1, -1.0)):
            if point[1 + side] == arm.handle:
                forces.setdefault((point[3 + side], point[2 - side]), []).extend(
                    (sign * size, *direction, *point[5 + side], 1.0)
                    for size, direction in ((normal_force, point[7]), point[10:12], point[12:14])
                )
    return forces


def forces_between(
    points: Any, arm: MultiBody, body_names: Mapping[int, str]
) -> dict[tuple[str, str], float]:
    """See `Engine.contact_forces`."""
    sums: dict[tuple[str, str], list[float]] = {}
    for _, a, b, link_a, link_b, _, _, normal, _, size, first, along_first, second, along_second in points:
        if size:
            one = body_names.get(a) or f"/{arm.link_names[link_a]}"
            other = body_names.get(b) or f"/{arm.link_names[link_b]}"
            pair, sign = ((one, other), 1) if one < other else ((other, one), -1)
            parts = zip(sums.get(pair, (0, 0, 0)), normal, along_first, along_second)
            sums[pair] = [total + sign * (size * n + first * u + second * v) for total, n, u, v in parts]
    return {pair: hypot(*force) for pair, force in sums.items()}


def _added(total: Array | None, wrench: Array) -> Array:
    return wrench if total is None else total + wrench
