"""The signals of the control loop, and the interfaces of its controller, reference and sensors."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, Protocol

from numpy.typing import ArrayLike

from ..assets.frames import Array

# Seconds. A tick that starts within this much rounding of a given time counts as starting on it.
TICK_SLACK = 1e-9


@dataclass(slots=True)
class Target:
    """Where the joints should be: position, speed and acceleration, each (n,)."""

    q: Array
    dq: Array
    ddq: Array


class WrenchSensor(Protocol):
    """The wrist sensor, as far as a controller may know it."""

    def wrench(self) -> Array: ...
    def wrench_raw(self) -> Array: ...
    def tare(self) -> None: ...


class GripperDrive(Protocol):
    """The gripper, as far as a controller may know it."""

    def width(self) -> float: ...
    def grip(self, width: float, force: float | None) -> None: ...


class _IdleGripper:
    """Stands in for the gripper where a control law is evaluated outside a run."""

    def width(self) -> float:
        return 0.0

    def grip(self, width: float, force: float | None) -> None: ...


_IDLE = _IdleGripper()


class Grip(NamedTuple):
    """A reference's command to the gripper from the time t on: a width, m, and a force, N."""

    t: float
    width: float
    force: float | None


class State:
    """The measurements that a controller gets.

    t        the time, s
    dt       the time between calls of `control`, s
    period   the time between calls of `update`, s
    q, dq    the encoders' positions and speeds, (n,), read-only
    sensor_delay   how old the wrench is, s
    """

    __slots__ = ("_gripper", "_sensor", "dq", "dt", "period", "q", "sensor_delay", "t")

    def __init__(
        self,
        q: Array,
        dq: Array,
        dt: float,
        period: float,
        sensor: WrenchSensor,
        gripper: GripperDrive = _IDLE,
    ) -> None:
        self.t, self.q, self.dq, self.dt, self.period, self._sensor = 0.0, q, dq, dt, period, sensor
        self._gripper, self.sensor_delay = gripper, 0.0

    @property
    def wrench(self) -> Array:
        """The outside wrench on the tool, compensated and filtered: (6,), about the TCP, base axes."""
        return self._sensor.wrench()

    @property
    def wrench_raw(self) -> Array:
        """The sensor's reading, with tool weight, bias and noise: (6,), in the sensor's frame."""
        return self._sensor.wrench_raw()

    def tare(self) -> None:
        """Zeroes `wrench` by its mean over the last 0.2 s. Call it with the tool still and free."""
        self._sensor.tare()

    @property
    def grip_width(self) -> float:
        """The gap between the gripper's fingertips, m."""
        return self._gripper.width()

    def grip(self, width: float, force: float | None = None) -> None:
        """Moves the fingers towards `width`, m, from now on. Each presses with at most `force`, N.

        Both are cut to the limits of `robot.gripper`. Left out, the force is its greatest.
        """
        self._gripper.grip(width, force)

    def _observer(self, period: float) -> "_ObserverState":
        """A state on the same sensors, for one who looks every `period`, and whose `tare` and `grip` change nothing."""
        observer = _ObserverState(self.q, self.dq, period, period, self._sensor, self._gripper)
        observer.sensor_delay = self.sensor_delay
        return observer


class _ObserverState(State):
    """`grip_request` is the width and the force last asked for."""

    grip_request: tuple[float, float | None] | None = None

    def tare(self) -> None: ...

    def grip(self, width: float, force: float | None = None) -> None:
        self._gripper.width()  # raises if there is no gripper
        self.grip_request = width, force


class ControlLaw(Protocol):
    """See `armrig.controllers.Controller`."""

    phase: str
    outcome: str | None
    _log_to: Callable[..., None]

    def start(self, state: State) -> None: ...
    def update(self, state: State, target: Target) -> Target | None: ...
    def control(self, state: State, target: Target) -> ArrayLike: ...


class Trajectory(Protocol):
    """A reference, ready to be sampled. It may also have `grips`, in the order of their times."""

    def __call__(self, t: Array, /) -> Target:
        """The targets at (N,) times, with (N, n) arrays in each field."""
        ...


class Channel(NamedTuple):
    """The unit and the coordinate frame of one array of a trace."""

    unit: str
    frame: str = ""
