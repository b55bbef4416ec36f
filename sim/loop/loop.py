"""The one stepping loop: read, control, step, log."""

import numpy as np

from ...assets.frames import Array
from ..model import Robot
from ..model.gripper import NoGripperError
from ..physics.fingers import FingerDrive
from ..physics.plant import Plant
from ..recording import Recording
from ..sensors.encoders import Encoders
from ..sensors.force_torque import SensorSpec
from ..sensors.wrench_feed import WrenchFeed
from ..signals import ControlLaw, State, Trajectory
from .controller_port import ControllerPort


class _SensorAccess:
    """Gives a controller the present tick's wrench, and nothing else of the run."""

    def __init__(self, feed: WrenchFeed, recording: Recording) -> None:
        self.tick, self.was_read = 0, False
        self._feed, self._wrench, self._raw = feed, recording.wrench, recording.wrench_raw

    def wrench(self) -> Array:
        self.was_read = True
        self._feed.compute_until(self.tick)
        return self._wrench[self.tick].copy()

    def wrench_raw(self) -> Array:
        self.was_read = True
        self._feed.compute_until(self.tick)
        return self._raw[self.tick].copy()

    def tare(self) -> None:
        self._feed.tare(self.tick)


class _GripperAccess:
    """Gives a controller the gripper's width and its drive, and nothing else of the plant."""

    def __init__(self, fingers: FingerDrive | None) -> None:
        self._fingers = fingers

    def width(self) -> float:
        return self._require_fingers().width

    def grip(self, width: float, force: float | None) -> None:
        self._require_fingers().grip(width, force)

    def _require_fingers(self) -> FingerDrive:
        if self._fingers is None:
            raise NoGripperError
        return self._fingers


class Loop:
    """Steps a plant under a controller for up to `ticks` periods.

    `tick` is the recording's row whose state is known and whose command is not yet.
    """

    def __init__(
        self,
        plant: Plant,
        controller: ControlLaw,
        model: Robot,
        reference: Trajectory,
        sensor: SensorSpec,
        *,
        period: float,
        ticks: int,
        rng: np.random.Generator,
    ) -> None:
        self.plant, self.controller, self.period, self.tick = plant, controller, period, 0
        self.recording = Recording(plant, period, ticks)
        self.substeps = self.recording.substeps
        self.feed = WrenchFeed(sensor, plant.robot, model, self.recording, rng)
        self._encoders, self._sensor = (
            Encoders(plant.robot, plant.dt, self.substeps, rng),
            _SensorAccess(self.feed, self.recording),
        )
        self.state = State(
            *self._encoders.read(*plant.at_encoders()),
            plant.dt,
            period,
            self._sensor,
            _GripperAccess(plant.gripper),
        )
        self.state.sensor_delay = sensor.delay
        self.port = ControllerPort(controller, reference, self.state, self.recording)

    @property
    def sensor_was_read(self) -> bool:
        """Whether the controller has read the F/T sensor."""
        return self._sensor.was_read

    def advance(self, ticks: int, given: Array | None = None) -> None:
        """Runs `ticks` more ticks, or fewer if the controller names an outcome. Raises RunError.

        A command that is `given` takes the place of the controller's.
        """
        plant, state, log = self.plant, self.state, self.recording
        self.port.start()
        for tick in range(self.tick, min(self.tick + ticks, log.capacity - 1)):
            for substep in range(self.substeps):
                state.t = (tick + substep / self.substeps) * self.period
                command = self.port.command(tick, substep, given)
                plant.step(command, state.t)
                state.q, state.dq = self._encoders.read(*plant.at_encoders())
                log.add_step(tick, substep)
            log.end_tick(tick, self.controller.phase)
            self.tick = self._sensor.tick = tick + 1
            if self.controller.outcome is not None:
                return
