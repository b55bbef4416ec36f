"""A gripper's fingers in a PyBullet world."""

from collections.abc import Sequence

import numpy as np

from ....assets.frames import Array
from ...model.gripper import Gripper, finger_name
from ..engine import PAD_STIFFNESS
from .client import bullet
from .multibody import MultiBody

# The fraction of a finger's lag behind the leading one that its gear takes up in one step.
_GEAR_GAIN = 0.2
_UNBREAKABLE = 1e6
# PyBullet's solver starts each step afresh, and the lighter a part is, the more slowly it passes a squeeze on.
_ITERATIONS_PER_MASS_RATIO, _MIN_ITERATIONS, _MAX_ITERATIONS = 60, 300, 2000


class BulletFingers:
    """See `EngineFingers`. The joints on the palm share the drive, and gears keep all in step with the leading one."""

    def __init__(self, arm: MultiBody, gripper: Gripper) -> None:
        self._arm, self._closed, self._travel = arm, gripper.closed, gripper.open - gripper.closed
        self.links = [arm.joints[finger_name(name)] for name in gripper.joint_names]
        on_palm = np.array([arm.parents[link] not in self.links for link in self.links]) * abs(self._travel)
        self._effort_shares, self._leader = on_palm / (on_palm @ on_palm), int(on_palm.argmax())
        for index in range(len(self.links)):
            if index != self._leader:
                self._add_gear(index)
        for link in self.links:
            # Friction then pulls a contact back to where it began, so that the solver's errors do not add up to creep.
            arm.change(link, frictionAnchor=True)

    def soften_pads(self) -> None:
        """Gives the fingers and the palm their stiffness."""
        for link in (*self.links, self._arm.parents[self.links[self._leader]]):
            self._arm.set_surface(link, friction=1, stiffness=PAD_STIFFNESS)

    def iterations_to_hold(self, mass: float) -> int:
        """How many iterations the solver needs to hold a part of this mass, kg."""
        arm = self._arm
        joint_types = [bullet.getJointInfo(arm.handle, link, arm.client)[2] for link in self.links]
        # A finger that turns has next to no inertia, so its linkage is slow to converge whatever it holds.
        if bullet.JOINT_REVOLUTE in joint_types:
            return _MAX_ITERATIONS
        ratio = max(arm.inertia(link)[0] for link in self.links) / mass
        return int(np.clip(_ITERATIONS_PER_MASS_RATIO * ratio, _MIN_ITERATIONS, _MAX_ITERATIONS))

    def positions(self) -> Sequence[float]:
        return [state[0] for state in bullet.getJointStates(self._arm.handle, self.links, self._arm.client)]

    def place(self, positions: Array) -> None:
        for link, position in zip(self.links, positions):
            self._arm.place_joint(link, position)

    def drive(self, rate: float, max_effort: float) -> None:
        bullet.setJointMotorControlArray(
            self._arm.handle,
            self.links,
            bullet.VELOCITY_CONTROL,
            targetVelocities=(rate * self._travel).tolist(),
            forces=(max_effort * self._effort_shares).tolist(),
            physicsClientId=self._arm.client,
        )

    def _add_gear(self, index: int) -> None:
        """PyBullet's gear holds q + ratio · q_leader at a target."""
        arm, leader, unused = self._arm, self._leader, (0, 0, 0)
        ratio = -self._travel[index] / self._travel[leader]
        ends = arm.handle, self.links[index], arm.handle, self.links[leader]
        gear = bullet.createConstraint(
            *ends, bullet.JOINT_GEAR, (1, 0, 0), unused, unused, physicsClientId=arm.client
        )
        bullet.changeConstraint(
            gear,
            gearRatio=ratio,
            relativePositionTarget=self._closed[index] + ratio * self._closed[leader],
            erp=_GEAR_GAIN,
            maxForce=_UNBREAKABLE,
            physicsClientId=arm.client,
        )
