"""A position loop round a speed loop, on DC motors."""

from typing import NamedTuple

import numpy as np

from ..assets.frames import Array
from ..sim.input.parameters import parameter
from ..sim.input.value_types import Number
from ..sim.model.motors import Motors
from ..sim.signals import State, Target
from .base import Controller
from .digital_pid import DigitalPID, Form

# The speed loop's bandwidth times the sample time. Holding the output and differencing the encoder
# delay the loop by one sample, which then costs 14° of phase margin.
_BANDWIDTH_TIMES_STEP = 0.25
_BANDWIDTH_RATIO = 4  # of the speed loop to the position loop, which is then critically damped


class CascadeGains(NamedTuple):
    """The speed loop's Kp, in V per rad/s of the joint, and Ki, in V per rad; and the position gain, 1/s."""

    speed_kp: Array
    speed_ki: Array
    position: float


def cascade_gains(motors: Motors, inertia: Array, dt: float, bandwidth: float | None = None) -> CascadeGains:
    """The PI's zero cancels each motor's pole at 1/Tm, which leaves the speed loop ω/s.

    A position gain of ω/4 then damps the outer loop critically. `inertia` is each joint's, with its rotor.
    """
    omega = bandwidth or _BANDWIDTH_TIMES_STEP / dt
    integral = omega * motors.emf_per_speed
    return CascadeGains(integral * motors.time_constant(inertia), integral, omega / _BANDWIDTH_RATIO)


class Cascade(Controller):
    """Cascade control of a DC motor is a position loop around a PI speed loop.
    v = PI(q̇_ref + Kpos e − q̇), at every physics step, with the wanted speed cut to the rated one.

    The gains come from the motor data and the arm's inertia at the start.
    """

    drive = "dc_motor"

    bandwidth: Number | None = parameter(
        None, "the speed loop's bandwidth, rad/s; left out: 0.25 / the physics step", gt=0
    )
    form: Form = parameter("positional", "the PI's discrete form")

    def start(self, state: State) -> None:
        motors = self.robot.motors
        assert motors
        inertia = self.robot.mass_matrix(state.q).diagonal()
        kp, ki, self._position_gain = cascade_gains(motors, inertia, state.dt, self.bandwidth)
        self._speed_loop = DigitalPID(kp, ki, 0, state.dt, motors.max_voltage, self.form)

    def control(self, state: State, target: Target) -> Array:
        wanted, rated = target.dq + self._position_gain * (target.q - state.q), self.robot.max_speed
        return self._speed_loop.step(np.minimum(np.maximum(wanted, -rated), rated), state.dq)
