"""The friction of the arm's rigid joints, in the two parts that an engine treats differently."""

import numpy as np

from ...assets.frames import Array
from ..model import Robot


class JointFriction:
    """(viscous · |q̇|^exponent + Coulomb) · sign(q̇) + offset, for each joint that has no spring in its gear.

    Linear viscous friction and the offset are smooth, and are taken off the efforts. Coulomb friction can hold a joint
    still, so an engine solves for it, within `dry_limit`. Concave friction is infinitely steep at rest, and so counts
    as dry. A flexible joint's friction and rotor are on its motor side: `rotor_inertia`, (n,), leaves those out.
    """

    def __init__(self, robot: Robot) -> None:
        rigid, self._exponent = ~robot.imperfections.flexible, robot.friction_exponent
        self.rotor_inertia, self._coulomb = rigid * robot.rotor_inertia, rigid * robot.coulomb_friction
        linear, viscous = self._exponent == 1, rigid * robot.viscous_friction
        self._viscous, self._concave, self._offset = (
            values if np.any(values) else None
            for values in (viscous * linear, viscous * ~linear, rigid * robot.torque_offset)
        )
        self.is_dry = bool(self._coulomb.any()) or self._concave is not None

    def net_efforts(self, efforts: Array, dq: Array) -> Array:
        """The efforts, (n,), less the smooth part of the friction."""
        if self._viscous is not None:
            efforts = efforts - self._viscous * dq
        return efforts if self._offset is None else efforts - self._offset

    def dry_limit(self, dq: Array) -> Array:
        """The largest effort, (n,), that the rest of the friction can give at these speeds."""
        if self._concave is None:
            return self._coulomb
        return self._coulomb + self._concave * abs(dq) ** self._exponent
