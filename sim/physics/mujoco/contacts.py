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
from math import hypot
from typing import Any

import numpy as np

from ....assets.frames import Array
from ...model.mujoco_library import mujoco
from ..engine import WRENCH_FROM_SUMS, Contacts, Overlap
from .contact_set import ContactSet, Surface

# Shapes are in contact from this far apart, m, or else rounding would part two that rest on each other.
MARGIN = 2e-6
# The iteration ends once no sliding contact is lifted or lowered by more than this in a step, m.
_MAX_LIFT, _MAX_ITERATIONS = MARGIN / 4, 12


class ContactSolver:
    """`surfaces` has one entry for each geom. `tool_links` are on the F/T sensor's tool side."""

    def __init__(
        self,
        surfaces: Sequence[Surface],
        tool_links: Collection[str],
        moving_links: Collection[str],
        step: float,
    ) -> None:
        @lru_cache(maxsize=256)
        def contact_set(geoms: bytes) -> ContactSet:
            pairs = np.frombuffer(geoms, np.intc).reshape(-1, 2).tolist()
            return ContactSet([(surfaces[a], surfaces[b]) for a, b in pairs], tool_links, moving_links, step)

        self._contact_set, self._step = contact_set, step
        self._last: tuple[ContactSet, Array] | None = None

    def solve(self, model: Any, data: Any) -> tuple[Contacts, Overlap | None]:
        """Takes the place of `mj_fwdConstraint`. Returns the forces on the arm, and any overlap that is too deep."""
        first_row = data.ne + data.nf + data.nl  # the contacts' rows are the solver's last
        if not (count := (data.nefc - first_row) // 3):
            mujoco.mj_fwdConstraint(model, data)
            self._last = None
            return Contacts(), None
        contact = data.contact
        active = slice(None) if count == data.ncon else contact.efc_address >= 0
        touching, depth = self._contact_set(contact.geom[active].tobytes()), -contact.dist[active]
        data.efc_D[first_row:], data.efc_R[first_row:] = touching.mass, touching.softness
        contact.mu[active], contact.friction[active] = touching.cone, touching.friction[:, None]
        recovery = np.minimum(touching.recovery_rate * depth, touching.max_recovery_speed)
        self._iterate(model, data, slice(first_row, None), recovery, touching.friction)

        forces = np.vecmat(data.efc_force[first_row:].reshape(-1, 3), contact.frame[active].reshape(-1, 3, 3))
        self._last = touching, forces
        is_on_arm = touching.touches_tool or touching.links or touching.bodies
        on_arm = _wrenches(touching, forces, contact.pos[active]) if is_on_arm else Contacts()
        return on_arm, _too_deep(touching, depth)

    def forces_between(self) -> dict[tuple[str, str], float]:
        """See `Engine.contact_forces`."""
        if not self._last:
            return {}
        touching, forces = self._last
        return {
            pair: hypot(*force)
            for pair, force in zip(touching.pairs, touching.pair_sums.dot(forces).tolist())
        }

    def _iterate(self, model: Any, data: Any, rows: slice, recovery: Array, friction: Array) -> None:
        """Sets a_ref and solves, until the speeds of sliding that a_ref assumes are those that result."""
        h, acceleration = self._step, np.empty(data.nefc)
        velocity, reference = data.efc_vel[rows].reshape(-1, 3), data.efc_aref[rows].reshape(-1, 3)
        reference[:] = velocity / -h
        normal, lift = recovery - velocity[:, 0], friction * np.hypot(velocity[:, 1], velocity[:, 2])
        for _ in range(_MAX_ITERATIONS):
            reference[:, 0] = (normal - lift) / h
            mujoco.mj_fwdConstraint(model, data)
            mujoco.mj_mulJacVec(model, data, acceleration, data.qacc)
            after = velocity + h * acceleration[rows].reshape(-1, 3)
            assumed, lift = lift, friction * np.hypot(after[:, 1], after[:, 2])
            if h * max(abs(lift - assumed).tolist()) < _MAX_LIFT:
                return
            data.qacc_warmstart[:] = data.qacc


def _wrenches(touching: ContactSet, forces: Array, positions: Array) -> Contacts:
    """The wrenches on the arm from (N, 3) forces at (N, 3) positions."""
    points = np.ones((len(forces), 1, 4))
    points[:, 0, :3] = positions
    sums = touching.arm_sums.dot((forces[:, :, None] * points).reshape(-1, 12))
    tool, *others = sums.dot(WRENCH_FROM_SUMS.T)
    links, bodies = (
        dict(zip(touching.links, others)),
        dict(zip(touching.bodies, others[len(touching.links) :])),
    )
    return Contacts(tool if touching.touches_tool else None, links, bodies)


def _too_deep(touching: ContactSet, depth: Array) -> Overlap | None:
    excess = depth - touching.allowed_overlap
    if not excess[worst := excess.argmax()] > 0:
        return None
    pair = touching.surfaces[worst]
    links = tuple(each.link for each in pair if not each.body)
    return Overlap(depth.item(worst), tuple(each.body for each in pair if each.body), links)
