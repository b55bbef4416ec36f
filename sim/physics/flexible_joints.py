"""The motor side of joints that have a spring between motor and link."""

from collections.abc import Iterable
from math import ceil, pi

import numpy as np

from ...assets.frames import Array
from ..model import Robot

# Radians of a vibration a step. At 0.3, its frequency is 0.4% off.
_FINE = 0.3
# The share of the stable step that is used, since only a few poses are tried.
_SPARE = 0.75


class FlexibleJoints:
    """B θ̈ = τ − friction(θ̇) − τₛ, and the link gets τₛ = K (θ − q − play) + D (θ̇ − q̇).

    `q` and `dq` are θ and θ̇, in the joint's units; for a rigid joint, the link's. Within its backlash a gear
    passes nothing, and its teeth never pull. It starts wound up by the arm's weight.
    """

    def __init__(self, robot: Robot, step: float, q: Array) -> None:
        self._robot, self._step, self._gears = robot, step, robot.imperfections
        self._flexible = self._gears.flexible
        self._kick = step / np.where(self._flexible, robot.rotor_inertia, np.inf)
        weight = robot.gravity(q)
        wound = weight / np.where(self._flexible, self._gears.stiffness, np.inf)
        self.q, self.dq = q + wound + np.sign(weight.round(9)) * self._gears.backlash / 2, 0 * q
        self.follow(q, 0 * q)

    def link_efforts(self, effort: Array, q: Array, dq: Array) -> Array:
        """Steps the motors under the drives' efforts, (n,), and gives what reaches the links."""
        robot, gears, twist = self._robot, self._gears, self.q - q
        strain = twist - twist.clip(-gears.backlash / 2, gears.backlash / 2)
        passed = gears.stiffness * strain + gears.damping * (self.dq - dq)
        passed *= (gears.backlash == 0) | (passed * strain > 0)

        free = self.dq + self._kick * (effort - robot.torque_offset - passed)
        friction = robot.coulomb_friction + robot.viscous_friction * abs(self.dq) ** robot.friction_exponent
        self.dq = np.sign(free) * np.maximum(abs(free) - self._kick * friction, 0)
        self.q = self.q + self._step * self.dq
        return np.where(self._flexible, passed, effort)

    def follow(self, q: Array, dq: Array) -> None:
        """Call it with the links' state after each step."""
        self.q, self.dq = np.where(self._flexible, self.q, q), np.where(self._flexible, self.dq, dq)
        self.q.flags.writeable = self.dq.flags.writeable = False


def flexible_substeps(robot: Robot, poses: Iterable[Array], period: float) -> int:
    """The fewest that keep every vibration stable, and those that a trace can show true to their frequency."""
    gears, step = robot.imperfections, period
    if not (flexible := gears.flexible).any():
        return 1
    rotors = robot.rotor_inertia * flexible
    for q in poses:
        links = np.linalg.inv(robot.mass_matrix(q) - np.diag(rotors))[np.ix_(flexible, flexible)]
        mobility = links + np.diag(1 / rotors[flexible])
        rates = np.sqrt(abs(np.linalg.eigvals(mobility * gears.stiffness[flexible])))
        decay = abs(np.linalg.eigvals(mobility * gears.damping[flexible])).max()
        # Stepping speed first is stable while (ω h)² + 2 d h < 4.
        stable = 4 / (decay + np.hypot(decay, 2 * rates.max()))
        seen = rates[rates < pi / period].max(initial=min(rates.min(), 4 * pi / period))
        step = min(step, _SPARE * stable, _FINE / seen)
    return ceil(period / step - 1e-9)
