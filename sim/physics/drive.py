"""The joint drives. PyBullet's torque mode ignores the URDF's limit, so they clip the command themselves."""

from collections import deque
from collections.abc import Mapping
from operator import le

import numpy as np

from ...assets.frames import Array
from ..errors import RunError
from ..model import Robot
from ..model.motors import Motors

# A command that slams from limit to limit this many steps running is an unstable loop that the limit hides.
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
        self._most = np.minimum(motors.max_current, robot.max_effort / motors.torque_per_amp)
        lag = np.maximum(motors.inductance / motors.resistance, 1e-300)
        self._left_at_end = np.exp(-step / lag)
        self._left_on_average = lag / step * (1 - self._left_at_end)
        self.voltage = self.current = self._winding = np.zeros(robot.dof)

    def signals(self) -> Mapping[str, Array]:
        return {"voltage": self.voltage, "current": self.current}

    def effort(self, command: Array, dq: Array) -> Array:
        self.voltage = super().effort(command, dq)
        free = self._motors.steady_current(self.voltage, dq)
        steady = np.minimum(np.maximum(free, -self._most), self._most)
        self.clipped = self.clipped or bool((steady != free).any())
        gap = self._winding - steady
        self.current, self._winding = steady + gap * self._left_on_average, steady + gap * self._left_at_end
        return self._motors.torque_per_amp * self.current


class Delay:
    """Gives each command `steps` physics steps later, blending two for a part of a step. The first fills the wait."""

    def __init__(self, steps: float) -> None:
        whole, self._part = divmod(round(steps, 9), 1)
        self._waiting: deque[Array] = deque(maxlen=int(whole) + 2)

    def __call__(self, command: Array) -> Array:
        waiting = self._waiting
        waiting.extend([command.copy()] * (1 if waiting else waiting.maxlen or 0))
        return waiting[1] + self._part * (waiting[0] - waiting[1]) if self._part else waiting[1]


def drive_of(robot: Robot, step: float) -> TorqueDrive:
    if robot.drive == "dc_motor" and robot.motors:
        return MotorDrive(robot, robot.motors, step)
    return TorqueDrive(robot, robot.max_effort)
