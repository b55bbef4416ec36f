"""A digital PID on each joint's position."""

from math import inf

from ..assets.frames import Array
from ..sim.input.parameters import parameter
from ..sim.input.value_types import Seconds
from ..sim.model.joint_values import JointDistances, PerJoint
from ..sim.signals import State, Target
from .base import Controller
from .digital_pid import DigitalPID, Form


class PID(Controller):
    """A discrete PID on each joint's position, with the derivative on the measurement.
    It commands efforts or volts, as the drive takes, and does not compensate gravity.
    """

    kp: PerJoint = parameter(doc="proportional gain: command per rad or m")
    ki: PerJoint = parameter(0, "integral gain: kp's unit per second")
    kd: PerJoint = parameter(0, "derivative gain: kp's unit times seconds")
    form: Form = parameter("positional", "the discrete form")
    anti_windup: bool = parameter(True, "stops integrating while the output saturates")
    separation: JointDistances | None = parameter(None, "the error above which integration stops, rad or m")
    dead_band: JointDistances = parameter(0, "the error below which it is taken as zero, rad or m")
    filter_time: Seconds = parameter(0, "the derivative filter's time constant, s", ge=0)

    def start(self, state: State) -> None:
        robot = self.robot
        limit = robot.motors.max_voltage if robot.motors and robot.drive == "dc_motor" else robot.max_effort
        separation = inf if self.separation is None else self.separation
        options = self.form, self.anti_windup, separation, self.dead_band, self.filter_time
        self._law = DigitalPID(self.kp, self.ki, self.kd, state.dt, limit, *options)

    def control(self, state: State, target: Target) -> Array:
        return self._law.step(target.q, state.q)
