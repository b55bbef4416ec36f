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
# The drive's torque would turn a finger's added inertia by this angle in one step, rad. See `_add_inertia`.
_ANGLE_PER_STEP = 2.0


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
        infos = [bullet.getJointInfo(arm.handle, link, arm.client) for link in self.links]
        # PyBullet gives a joint's axis in the principal axes of its link.
        self._revolute_axes = {
            info[0]: np.array(info[13]) for info in infos if info[2] == bullet.JOINT_REVOLUTE
        }
        if self._revolute_axes:
            self._add_inertia(gripper)

    def soften_pads(self) -> None:
        """Gives the fingers and the palm their stiffness."""
        for link in (*self.links, self._arm.parents[self.links[self._leader]]):
            self._arm.set_surface(link, friction=1, stiffness=PAD_STIFFNESS)

    def iterations_to_hold(self, mass: float) -> int:
        """How many iterations the solver needs to hold a part of this mass, kg."""
        # A finger that turns has little inertia, so its linkage is slow to converge whatever it holds.
        if self._revolute_axes:
            return _MAX_ITERATIONS
        ratio = max(self._arm.inertia(link)[0] for link in self.links) / mass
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

    def _add_inertia(self, gripper: Gripper) -> None:
        """Gives each revolute finger an assumed moment of inertia about its joint's axis, as a geared drive does.

        In each iteration, a gear passes on a torque in proportion to I / h², for the step h. A bare finger's I is too
        small to pass on the drive's torque τ, so it gains τ h² / `_ANGLE_PER_STEP`. No mass is added, so the tool's
        weight stays the same, and the addition vanishes as the step gets shorter.
        """
        arm = self._arm
        step = bullet.getPhysicsEngineParameters(arm.client)["fixedTimeStep"]
        angle = max(abs(self._travel[self.links.index(link)]) for link in self._revolute_axes)
        if not angle:
            return
        torque = gripper.default_force * np.ptp(gripper.widths) / angle
        added = torque * step**2 / _ANGLE_PER_STEP
        for link, axis in self._revolute_axes.items():
            mass, moments = arm.inertia(link)
            # Only the principal moments can be set. These shares add up to 1 about the axis.
            shares = axis**2 / np.sum(axis**4)
            arm.set_inertia(link, mass, (moments + added * shares).tolist())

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
