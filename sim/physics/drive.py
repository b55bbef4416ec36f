"""The joint drives, which turn a controller's command into efforts within the arm's limits."""

from collections import deque
from collections.abc import Mapping
from operator import le

import numpy as np

from ...assets.frames import Array
from ..errors import RunError
from ..model import Robot
from ..model.motors import Motors

# A command that jumps from limit to limit in this many steps in a row is an unstable loop that the limit hides.
_CHATTER_STEPS = 12


class TorqueDrive:
    """Cuts a command to ±limits. `clipped` is set whenever it does, and is for the reader to clear."""

    def __init__(self, robot: Robot, limits: Array) -> None:
        self._names, self._limits = robot.joint_names, limits
        self._finite_limits = np.minimum(limits, 1e300).tolist()
        self.clipped = self._was_clipped = False
        self._last_side = self._reversals = np.zeros(robot.dof)

    def signals(self) -> Mapping[str, Array]:
        """The last step's values of the channels that this kind of drive adds to the trace."""
        return {}

    def effort(self, command: Array, dq: Array) -> Array:
        """The joints' efforts for one step, (n,), from the command and the true speeds."""
        # NaN fails this comparison too, so the usual step pays for one check only.
        if all(map(le, map(abs, command.tolist()), self._finite_limits)):
            self._was_clipped = False
            return command
        for joint in np.flatnonzero(~np.isfinite(command)):
            message = f"the controller returned {command[joint]} for joint '{self._names[joint]}'"
            raise RunError("controller_error", message)
        limited = np.clip(command, -self._limits, self._limits)
        side = np.sign(command - limited)
        self._reversals = (self._reversals + 1) * (side * self._last_side < 0) * self._was_clipped
        self._last_side, self.clipped, self._was_clipped = side, True, True
        if self._reversals.max() >= _CHATTER_STEPS:
            raise RunError(
                "diverged",
                f"joint '{self._names[self._reversals.argmax()]}' swings between its effort limits at every "
                "step. Lower the gains or raise 'substeps'.",
            )
        return limited


class MotorDrive(TorqueDrive):
    """Turns volts into joint torques.

    With the voltage and speed held over a step, the current's equation has an exact solution, so a winding
    far faster than the step is stable. `voltage` and `current` are the last step's; the current is its mean.
    """

    def __init__(self, robot: Robot, motors: Motors, step: float) -> None:
        super().__init__(robot, motors.max_voltage)
        self._motors, self._step = motors, step
        self._max_current = np.minimum(motors.max_current, robot.max_effort / motors.torque_per_amp)
        time_constant = np.maximum(motors.inductance / motors.resistance, 1e-300)
        self._decay_at_end = np.exp(-step / time_constant)
        self._mean_decay = time_constant / step * (1 - self._decay_at_end)
        self.voltage = self.current = self._winding = np.zeros(robot.dof)

    def signals(self) -> Mapping[str, Array]:
        return {"voltage": self.voltage, "current": self.current}

    def effort(self, command: Array, dq: Array) -> Array:
        self.voltage = super().effort(command, dq)
        free = self._motors.steady_current(self.voltage, dq)
        steady = np.minimum(np.maximum(free, -self._max_current), self._max_current)
        self.clipped = self.clipped or bool((steady != free).any())
        gap = self._winding - steady
        self.current, self._winding = steady + gap * self._mean_decay, steady + gap * self._decay_at_end
        return self._motors.torque_per_amp * self.current


class Delay:
    """Delays commands by a number of physics steps, which need not be whole. The first command fills the wait."""

    def __init__(self, steps: float) -> None:
        whole, self._fraction = divmod(round(steps, 9), 1)
        self._queue: deque[Array] = deque(maxlen=int(whole) + 2)

    def __call__(self, command: Array) -> Array:
        queue = self._queue
        queue.extend([command.copy()] * (1 if queue else queue.maxlen or 0))
        return queue[1] + self._fraction * (queue[0] - queue[1]) if self._fraction else queue[1]


def drive_of(robot: Robot, step: float) -> TorqueDrive:
    if robot.drive == "dc_motor" and robot.motors:
        return MotorDrive(robot, robot.motors, step)
    return TorqueDrive(robot, robot.max_effort)
