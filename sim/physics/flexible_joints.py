"""The motor side of joints that have a spring between motor and link."""

from collections.abc import Iterable
from math import ceil, pi

import numpy as np

from ...assets.frames import Array
from ..model import Robot

# How far a vibration's phase may advance in a step, rad. At 0.3, its frequency is 0.4% off.
_MAX_PHASE_STEP = 0.3
# The fraction of the longest stable step that is used, since only a few poses are tried.
_STABILITY_MARGIN = 0.75


class FlexibleJoints:
    """The motors behind the gears' springs.

    B θ̈ = τ − friction(θ̇) − τₛ, and the link gets τₛ = K (θ − q − backlash) + D (θ̇ − q̇).

    `q` and `dq` are θ and θ̇, in the joint's units; for a rigid joint, the link's. Within its backlash a gear
    passes nothing, and its teeth never pull. The springs start deflected by the arm's weight.
    """

    def __init__(self, robot: Robot, step: float, q: Array) -> None:
        self._robot, self._step, self._gears = robot, step, robot.imperfections
        self._flexible = self._gears.flexible
        self._speed_per_effort = step / np.where(self._flexible, robot.rotor_inertia, np.inf)
        weight = robot.gravity(q)
        deflection = weight / np.where(self._flexible, self._gears.stiffness, np.inf)
        self.q, self.dq = q + deflection + np.sign(weight.round(9)) * self._gears.backlash / 2, 0 * q
        self.follow(q, 0 * q)

    def link_efforts(self, effort: Array, q: Array, dq: Array) -> Array:
        """Steps the motors under the drives' efforts, (n,), and gives what reaches the links."""
        robot, gears, relative = self._robot, self._gears, self.q - q
        strain = relative - relative.clip(-gears.backlash / 2, gears.backlash / 2)
        transmitted = gears.stiffness * strain + gears.damping * (self.dq - dq)
        transmitted *= (gears.backlash == 0) | (transmitted * strain > 0)

        free = self.dq + self._speed_per_effort * (effort - robot.torque_offset - transmitted)
        friction = robot.coulomb_friction + robot.viscous_friction * abs(self.dq) ** robot.friction_exponent
        self.dq = np.sign(free) * np.maximum(abs(free) - self._speed_per_effort * friction, 0)
        self.q = self.q + self._step * self.dq
        return np.where(self._flexible, transmitted, effort)

    def follow(self, q: Array, dq: Array) -> None:
        """Copies the state of the rigid joints from the links. Call it after each step."""
        self.q, self.dq = np.where(self._flexible, self.q, q), np.where(self._flexible, self.dq, dq)
        self.q.flags.writeable = self.dq.flags.writeable = False


def flexible_substeps(robot: Robot, poses: Iterable[Array], period: float) -> int:
    """The fewest substeps that keep every vibration stable, and keep the frequency of those that a trace can show."""
    gears, step = robot.imperfections, period
    if not (flexible := gears.flexible).any():
        return 1
    rotors = robot.rotor_inertia * flexible
    for q in poses:
        links = np.linalg.inv(robot.mass_matrix(q) - np.diag(rotors))[np.ix_(flexible, flexible)]
        inverse_inertia = links + np.diag(1 / rotors[flexible])
        rates = np.sqrt(abs(np.linalg.eigvals(inverse_inertia * gears.stiffness[flexible])))
        decay = abs(np.linalg.eigvals(inverse_inertia * gears.damping[flexible])).max()
        # Stepping speed first is stable while (ω h)² + 2 d h < 4.
        stable = 4 / (decay + np.hypot(decay, 2 * rates.max()))
        resolved = rates[rates < pi / period].max(initial=min(rates.min(), 4 * pi / period))
        step = min(step, _STABILITY_MARGIN * stable, _MAX_PHASE_STEP / resolved)
    return ceil(period / step - 1e-9)
