"""Gives MuJoCo's contacts their physical stiffness and Coulomb friction, and sums their forces.

MuJoCo's solver finds, for each direction of each contact, the force f = D (a_ref − a), within the friction cone, where
a is the relative acceleration. Its own D and a_ref make a contact's softness depend on the bodies' masses, so they are
replaced in each step. A spring k and a damper c, at the depth δ and the velocity v after a step h, give

    D = h (h k + c)        a_ref = (β δ / h − v) / h        β = h k / (h k + c)

for the normal direction. Friction has a_ref = −v / h, which stops the slip, and a large D.

The solver's friction model is convex, and so lifts a sliding body at μ times its sliding speed. Adding that speed to v
cancels the lift, and leaves Coulomb's law (De Saxcé's correction). The speed after the step is found by iteration.
"""

from collections.abc import Collection, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from ....assets.frames import Array
from ...model.mujoco_library import mujoco
from ..engine import WRENCH_FROM_SUMS, Contacts
from ..scene.description import DEFAULT_FRICTION

# A rigid contact is so stiff a damper that 10 N makes it creep at 1 µm/s, N·s/m. So is a contact that sticks.
_RIGID_DAMPING = 1e7
# A rigid contact takes up this fraction of its overlap in a step, but at no more than this speed, m/s.
_RIGID_RECOVERY, _MAX_RECOVERY_SPEED = 0.2, 0.05
# Shapes are in contact from this far apart, m, or else rounding would part two that rest on each other.
MARGIN = 2e-6
# The iteration ends once no sliding contact is lifted or lowered by more than this in a step, m.
_MAX_LIFT, _MAX_ITERATIONS = MARGIN / 4, 12


class Surface(NamedTuple):
    """A link's contact properties. `body` is its body in the scene, and "" for the arm.

    `friction` is None where the other surface decides it. `stiffness`, N/m, is None if the link is rigid.
    """

    body: str
    link: str
    friction: float | None = None
    stiffness: float | None = None
    damping: float = 0.0


class _Law(NamedTuple):
    """The constants of one contact. `recovery_rate` is β / h, and `normal_mass` is D."""

    friction: float
    normal_mass: float
    recovery_rate: float
    max_recovery_speed: float


class _ContactSet(NamedTuple):
    """What stays the same while the same N pairs of shapes touch.

    laws      `_Law`'s fields, each (N,)
    mass      D for each of the solver's rows, (3N,); `softness` is 1 / D
    cone      MuJoCo's `mu`, (N,): the friction coefficient in the solver's scaled coordinates
    sums      (G, N), of 0 and ±1: adds up the contacts of the tool, and then of each of `links` and `bodies`
    """

    laws: Any
    mass: Array
    softness: Array
    cone: Array
    sums: Array
    touches_tool: bool
    links: list[str]
    bodies: list[str]


class ContactModel:
    """`surfaces` has one entry for each geom. `tool_links` are behind the F/T sensor, and `moving_links` before it."""

    def __init__(
        self,
        surfaces: Sequence[Surface],
        tool_links: Collection[str],
        moving_links: Collection[str],
        step: float,
    ) -> None:
        self.surfaces, self._tool_links, self._moving_links, self._step = (
            surfaces,
            tool_links,
            moving_links,
            step,
        )
        self._contact_set = lru_cache(maxsize=256)(self._describe)
        self._law = lru_cache(maxsize=None)(self._law_between)

    def solve(self, model: Any, data: Any) -> Contacts:
        """Takes the place of `mj_fwdConstraint`, and returns the forces."""
        contact, h = data.contact, self._step
        first_row = data.ne + data.nf + data.nl  # the contacts' rows are the solver's last
        if not (count := (data.nefc - first_row) // 3):
            mujoco.mj_fwdConstraint(model, data)
            return Contacts()
        active = slice(None) if count == data.ncon else contact.efc_address >= 0
        now = self._contact_set(contact.geom[active].tobytes())
        laws = now.laws
        data.efc_D[first_row:], data.efc_R[first_row:] = now.mass, now.softness
        contact.mu[active], contact.friction[active] = now.cone, laws.friction[:, None]

        velocity, reference = (
            data.efc_vel[first_row:].reshape(-1, 3),
            data.efc_aref[first_row:].reshape(-1, 3),
        )
        recovery = np.minimum(laws.recovery_rate * -contact.dist[active], laws.max_recovery_speed)
        reference[:] = velocity / -h
        normal = reference[:, 0] + recovery / h
        lift = laws.friction * np.hypot(velocity[:, 1], velocity[:, 2])
        acceleration = np.empty(data.nefc)
        for _ in range(_MAX_ITERATIONS):
            reference[:, 0] = normal - lift / h
            mujoco.mj_fwdConstraint(model, data)
            mujoco.mj_mulJacVec(model, data, acceleration, data.qacc)
            after = velocity + h * acceleration[first_row:].reshape(-1, 3)
            assumed, lift = lift, laws.friction * np.hypot(after[:, 1], after[:, 2])
            if h * abs(lift - assumed).max() < _MAX_LIFT:
                break
            data.qacc_warmstart[:] = data.qacc
        if len(now.sums) == 1 and not now.touches_tool:
            return Contacts()

        forces = np.vecmat(data.efc_force[first_row:].reshape(-1, 3), contact.frame[active].reshape(-1, 3, 3))
        points = np.ones((count, 1, 4))
        points[:, 0, :3] = contact.pos[active]
        tool, *others = now.sums.dot((forces[:, :, None] * points).reshape(-1, 12)).dot(WRENCH_FROM_SUMS.T)
        links = dict(zip(now.links, others))
        return Contacts(
            tool if now.touches_tool else None, links, dict(zip(now.bodies, others[len(links) :]))
        )

    def _describe(self, geoms: bytes) -> _ContactSet:
        pairs = [
            (self.surfaces[a], self.surfaces[b])
            for a, b in np.frombuffer(geoms, np.intc).reshape(-1, 2).tolist()
        ]
        laws = _Law(*np.array([self._law(*pair) for pair in pairs]).T.copy())
        mass = np.full((len(pairs), 3), self._step * _RIGID_DAMPING)
        mass[:, 0] = laws.normal_mass

        tool, links, bodies = np.zeros(len(pairs)), {}, {}
        for index, pair in enumerate(pairs):
            # A contact's force acts on its second shape, and the opposite on its first.
            for sign, (own, other) in ((-1, pair), (1, pair[::-1])):
                if own.body:
                    continue
                if own.link in self._tool_links:
                    tool[index] += sign
                elif own.link in self._moving_links:
                    links.setdefault(own.link, np.zeros(len(pairs)))[index] += sign
                if other.body:
                    bodies.setdefault(other.body, np.zeros(len(pairs)))[index] += sign
        sums = np.array([tool, *links.values(), *bodies.values()])
        cone = laws.friction * np.sqrt(mass[:, 0] / mass[:, 1])
        return _ContactSet(
            laws, mass.ravel(), 1 / mass.ravel(), cone, sums, bool(tool.any()), [*links], [*bodies]
        )

    def _law_between(self, one: Surface, other: Surface) -> _Law:
        """The smaller friction coefficient holds. Two springs act in series, and two dampers add up."""
        h, pair = self._step, (one, other)
        unstated = DEFAULT_FRICTION if one.body or other.body else 1.0
        friction = min((each.friction for each in pair if each.friction is not None), default=unstated)
        friction = max(friction, 1e-5)  # the solver divides by it
        if not (compliance := sum(1 / each.stiffness for each in pair if each.stiffness)):
            return _Law(friction, h * _RIGID_DAMPING, _RIGID_RECOVERY / h, _MAX_RECOVERY_SPEED)
        stiffness, damping = 1 / compliance, one.damping + other.damping
        return _Law(friction, h * (h * stiffness + damping), stiffness / (h * stiffness + damping), np.inf)
