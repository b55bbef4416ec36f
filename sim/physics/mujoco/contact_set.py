"""What stays the same while the same shapes touch: each contact's constants, and how their forces add up."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from ..engine import allowed_overlap, friction_between
from ..scene.description import BodyDescription

# A rigid contact is so stiff a damper that 10 N makes it creep at 1 µm/s, N·s/m. So is a contact that sticks.
_RIGID_DAMPING = 1e7
# A rigid contact takes up this fraction of its overlap in a step, but at no more than this speed, m/s.
_RIGID_RECOVERY, _MAX_RECOVERY_SPEED = 0.2, 0.05
_MIN_FRICTION = 1e-5  # the solver divides by the coefficient


class Surface(NamedTuple):
    """A link that can touch. A link of the arm has no `body` and no `description`, and is rigid unless it is a pad."""

    body: str
    link: str
    description: BodyDescription | None = None
    stiffness: float | None = None  # N/m


class ContactSet:
    """N contacts, each between two `surfaces`. The solver has three rows for each: the normal, and two tangents.

    friction         (N,), the coefficient; `cone` is the same in the solver's scaled coordinates
    mass, softness   (3N,), D and 1 / D of each row
    recovery_rate    (N,), β / h; `max_recovery_speed` bounds its product with the depth
    allowed_overlap  (N,), m
    arm_sums         (G, N), of 0 and ±1: adds up the forces on the tool, on each of `links`, and from each of `bodies`
    pair_sums        the same for each of `pairs`, which are named as in `Engine.contact_forces`
    """

    def __init__(
        self,
        surfaces: Sequence[tuple[Surface, Surface]],
        tool_links: Collection[str],
        moving_links: Collection[str],
        step: float,
    ) -> None:
        self.surfaces, count = surfaces, len(surfaces)
        laws = np.array([_law(pair, step) for pair in surfaces]).T.copy()
        self.friction, normal_mass, self.recovery_rate, self.max_recovery_speed, self.allowed_overlap = laws
        mass = np.column_stack([normal_mass, np.full((count, 2), step * _RIGID_DAMPING)])
        self.mass, self.softness = mass.ravel(), 1 / mass.ravel()
        self.cone = self.friction * np.sqrt(mass[:, 0] / mass[:, 1])

        tool = np.zeros(count)
        links, bodies, pairs = (defaultdict(lambda: np.zeros(count)) for _ in range(3))
        for index, pair in enumerate(surfaces):
            names = [each.body or f"/{each.link}" for each in pair]
            pairs[tuple(sorted(names))][index] = 1 if names[0] < names[1] else -1
            # A contact's force acts on its second shape, and the opposite on its first.
            for sign, (own, other) in ((-1, pair), (1, pair[::-1])):
                if own.body:
                    continue
                if own.link in tool_links:
                    tool[index] += sign
                elif own.link in moving_links:
                    links[own.link][index] += sign
                if other.body:
                    bodies[other.body][index] += sign
        self.touches_tool, self.links, self.bodies, self.pairs = tool.any(), [*links], [*bodies], [*pairs]
        self.arm_sums = np.array([tool, *links.values(), *bodies.values()])
        self.pair_sums = np.array([*pairs.values()])


def _law(pair: tuple[Surface, Surface], h: float) -> tuple[float, ...]:
    """A contact's friction coefficient, D along its normal, recovery rate, top recovery speed and allowed overlap.

    Two springs act in series, and two dampers add up.
    """
    bodies = [each.description for each in pair if each.description]
    friction = max(friction_between(bodies), _MIN_FRICTION)
    if not (compliance := sum(1 / each.stiffness for each in pair if each.stiffness)):
        return (
            friction,
            h * _RIGID_DAMPING,
            _RIGID_RECOVERY / h,
            _MAX_RECOVERY_SPEED,
            allowed_overlap(bodies, is_springy=False),
        )
    stiffness = 1 / compliance
    implicit_damping = h * stiffness + sum(body.spec.damping for body in bodies)
    return (
        friction,
        h * implicit_damping,
        stiffness / implicit_damping,
        np.inf,
        allowed_overlap(bodies, is_springy=True),
    )
