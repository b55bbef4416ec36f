"""The joint drives: they deliver the commanded effort, up to their limit."""

from operator import le

import numpy as np

from ...assets.frames import Array
from ..errors import RunError
from ..model import Robot

# A command that slams from limit to limit this many steps running is an unstable loop that the limit hides.
_CHATTER_STEPS = 12


class TorqueDrive:
    """τ = clip(command, ±max_effort). PyBullet's torque mode ignores the URDF's limit.

    `clipped` is set whenever a command is cut, and is for the reader to clear.
    """

    def __init__(self, robot: Robot) -> None:
        self._robot = robot
        self._limits = np.minimum(robot.max_effort, 1e300).tolist()
        self.clipped = False
        self._last_side = self._reversals = np.zeros(robot.dof)
        self._was_clipped = False

    def effort(self, command: Array, dq: Array) -> Array:
        """The joint efforts for one step, (n,) in N·m or N."""
        # NaN fails this comparison too, so the usual step pays for one check only.
        if all(map(le, map(abs, command.tolist()), self._limits)):
            self._was_clipped = False
            return command
        names = self._robot.joint_names
        for joint in np.flatnonzero(~np.isfinite(command)):
            raise RunError(
                "controller_error", f"the controller returned {command[joint]} for joint '{names[joint]}'"
            )
        effort = np.clip(command, -self._robot.max_effort, self._robot.max_effort)
        side = np.sign(command - effort)
        self._reversals = (self._reversals + 1) * (side * self._last_side < 0) * self._was_clipped
        self._last_side, self.clipped, self._was_clipped = side, True, True
        if self._reversals.max() >= _CHATTER_STEPS:
            raise RunError(
                "diverged",
                f"joint '{names[self._reversals.argmax()]}' swings between its effort limits at every step. "
                "Lower the gains or raise 'substeps'.",
            )
        return effort
