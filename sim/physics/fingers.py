"""A gripper's fingers in the engine, and their drive."""

import numpy as np

from ..errors import RunError
from ..model import Robot
from ..model.gripper import Gripper, finger_name
from .body import Body
from .engine import bullet

# The share of what is left of the way that the drive asks for in one step.
_GAIN = 0.2
# The share of a finger's lag behind the first that the linkage takes up in one step.
_LINKAGE_GAIN = 0.2
_UNBREAKABLE = 1e6
# N/m at each contact point; assumed. A rigid pad may press with one corner alone, about which a part then pivots.
# A rigid palm stops a rigid part within one step, with a force that grows as the step shrinks.
_PAD_STIFFNESS = 3e5
_MOST_LAG = 0.05  # of the longest travel
# PyBullet's solver starts each step afresh, and passes a squeeze through a part the more slowly the lighter that is.
_ITERATIONS_PER_MASS_RATIO, _FEWEST_ITERATIONS, _MOST_ITERATIONS = 60, 300, 2000


def moving_urdf(robot: Robot) -> str:
    """The robot's description, with its fingers free."""
    return robot.gripper.freed_in(robot.urdf) if robot.gripper else robot.urdf


def finger_links(robot: Robot) -> list[str]:
    return [finger_name(name) for name in robot.gripper.joint_names] if robot.gripper else []


class Fingers:
    """A speed-controlled drive with a force limit, and gears that keep the fingers in step.

    With s the share of the way from closed to open, the drive's efforts are bounded by Σ τ dq/ds = force · dwidth/ds.
    `width` is the gap after the last step, and `request` the width and the force last asked for.
    """

    def __init__(self, arm: Body, gripper: Gripper, step: float) -> None:
        self._arm, self._gripper, self._step = arm, gripper, step
        self.links = [arm.joints[finger_name(name)] for name in gripper.joint_names]
        self._swing = gripper.open - gripper.closed
        self._most_lag = _MOST_LAG * abs(self._swing).max()
        self._shares = np.linspace(0, 1, len(gripper.widths))
        self._slopes = np.gradient(gripper.widths, self._shares)
        # The joints on the palm share the drive, and the gears bring it to the others.
        on_palm = np.array([arm.parents[link] not in self.links for link in self.links]) * abs(self._swing)
        self._efforts, self._first = on_palm / (on_palm @ on_palm), int(on_palm.argmax())
        for index in range(len(self.links)):
            if index != self._first:
                self._gear(index)
        for link in self.links:
            # Friction then pulls a contact back to where it began, so that the solver's errors do not add up to creep.
            bullet.changeDynamics(arm.handle, link, frictionAnchor=True, physicsClientId=arm.client)
        self.reset()

    def soften_pads(self) -> None:
        """The fingers and the palm, for free parts. A body on joints cannot pivot between rigid ones."""
        for link in (*self.links, self._arm.parents[self.links[self._first]]):
            self._arm.set_surface(link, friction=1, stiffness=_PAD_STIFFNESS)

    def expect_parts(self, lightest: float) -> None:
        """Gives the solver enough iterations to hold a part of that mass. It stops sooner once it has converged."""
        arm = self._arm
        ratio = max(arm.inertia(link)[0] for link in self.links) / lightest
        iterations = int(np.clip(_ITERATIONS_PER_MASS_RATIO * ratio, _FEWEST_ITERATIONS, _MOST_ITERATIONS))
        # A finger that turns has next to no inertia, so its linkage is slow to converge whatever it holds.
        if any(
            bullet.getJointInfo(arm.handle, link, arm.client)[2] == bullet.JOINT_REVOLUTE
            for link in self.links
        ):
            iterations = _MOST_ITERATIONS
        bullet.setPhysicsEngineParameter(numSolverIterations=iterations, physicsClientId=self._arm.client)

    def reset(self) -> None:
        """Wide open, and at rest."""
        self.place(self._gripper.max_width)
        self.grip(self._gripper.max_width)

    def place(self, width: float) -> None:
        """For setting up and for pictures, never during a run."""
        self.width, self._share = width, self._share_at(width)
        for link, position in zip(self.links, self._gripper.closed + self._share * self._swing):
            self._arm.place_joint(link, position)

    def grip(self, width: float, force: float | None = None) -> None:
        """Moves towards `width` from now on, pressing with at most `force`. Both are cut to the gripper's limits."""
        self.request = self._gripper.within_limits(width, force)
        self._goal = self._share_at(self.request[0])

    def act(self) -> None:
        """Sets the drive for the next step."""
        slope = np.interp(self._share, self._shares, self._slopes)
        fastest = self._gripper.max_speed / slope
        rate = min(max(_GAIN * (self._goal - self._share) / self._step, -fastest), fastest)
        bullet.setJointMotorControlArray(
            self._arm.handle,
            self.links,
            bullet.VELOCITY_CONTROL,
            targetVelocities=(rate * self._swing).tolist(),
            forces=(self.request[1] * slope * self._efforts).tolist(),
            physicsClientId=self._arm.client,
        )

    def read(self) -> None:
        """Catches up with the step that has been made."""
        states = bullet.getJointStates(self._arm.handle, self.links, self._arm.client)
        travel = [state[0] for state in states] - self._gripper.closed
        self._share = float(travel @ self._swing / (self._swing @ self._swing))
        if not abs(travel - self._share * self._swing).max() < self._most_lag:
            raise RunError(
                "diverged",
                "the gripper's fingers fell out of step, as the load on them is too much for their inertia. "
                "Raise 'substeps', or grip with less force.",
            )
        self.width = float(np.interp(self._share, self._shares, self._gripper.widths))

    def _share_at(self, width: float) -> float:
        return float(np.interp(width, self._gripper.widths, self._shares))

    def _gear(self, index: int) -> None:
        """PyBullet's gear holds q + ratio · q_first at its target."""
        arm, closed, first = self._arm, self._gripper.closed, self._first
        ratio, nowhere = -self._swing[index] / self._swing[first], (0, 0, 0)
        ends = arm.handle, self.links[index], arm.handle, self.links[first]
        gear = bullet.createConstraint(
            *ends, bullet.JOINT_GEAR, (1, 0, 0), nowhere, nowhere, physicsClientId=arm.client
        )
        bullet.changeConstraint(
            gear,
            gearRatio=ratio,
            relativePositionTarget=closed[index] + ratio * closed[first],
            erp=_LINKAGE_GAIN,
            maxForce=_UNBREAKABLE,
            physicsClientId=arm.client,
        )
