"""The one stepping loop: read, control, step, log."""

import traceback
from collections.abc import Iterator
from math import hypot
from pathlib import Path

import numpy as np

from ..assets.frames import Array
from .errors import RunError
from .model import Robot
from .physics.drive import Limiter, MotorDrive
from .physics.plant import Plant
from .physics.sensor import SensorSpec
from .recording import Recording, blocks
from .signals import ControlLaw, Scene, State, Target, Trajectory
from .wrench_feed import WrenchFeed

_FLOAT = np.dtype(float)
_TARGETS_AHEAD = 1024


class _Feeling:
    """Gives a controller the present tick's wrench, and nothing else of the run."""

    def __init__(self, feed: WrenchFeed, recording: Recording) -> None:
        self.tick = 0
        self._feed, self._wrench, self._raw = feed, recording.wrench, recording.wrench_raw

    def wrench(self) -> Array:
        self._feed.catch_up(self.tick)
        return self._wrench[self.tick].copy()

    def wrench_raw(self) -> Array:
        self._feed.catch_up(self.tick)
        return self._raw[self.tick].copy()

    def tare(self) -> None:
        self._feed.tare(self.tick)


class Loop:
    """Steps a plant under a controller for up to `ticks` periods.

    Row k of the recording holds the state at t = k × period, and the command applied from then on.
    `tick` is the row whose state is known and whose command is not yet.
    """

    def __init__(
        self,
        plant: Plant,
        scene: Scene,
        controller: ControlLaw,
        model: Robot,
        reference: Trajectory,
        sensor: SensorSpec,
        *,
        period: float,
        ticks: int,
        rng: np.random.Generator,
    ) -> None:
        self.plant, self.scene, self.controller, self.reference = plant, scene, controller, reference
        self.period, self.substeps = period, round(period / plant.world.step)
        self.tick = 0
        self.recording = log = Recording(plant.robot.dof, period, self.substeps, ticks)
        self.feed = WrenchFeed(sensor, plant.robot, model, log, rng)
        self._feeling = _Feeling(self.feed, log)
        self.state = State(plant.q, plant.dq, plant.world.step, period, self._feeling)
        self._drive, self._motors = Limiter(plant.robot, plant.robot.max_effort), None
        if plant.robot.drive == "dc_motor" and plant.robot.motors:
            self._drive = self._motors = MotorDrive(
                plant.robot, plant.robot.motors, plant.world.step, plant.q
            )
            self.state.q, self.state.dq = self._motors.encoders(plant.q)
            log.optional |= {name: np.zeros_like(log.q) for name in ("voltage", "current")}
        self._targets = _targets(reference, log.capacity, self.substeps, period)
        self._phase, self._started = "", False
        log.q[0], log.dq[0] = plant.q, plant.dq
        for name, value in scene.observe().items():
            log.optional[name] = np.zeros((log.capacity, *np.shape(value)))
            log.optional[name][0] = value

    def start(self) -> None:
        """Starts the controller, unless that has been done. Raises RunError."""
        if not self._started:
            self._started = True
            try:
                self.controller.start(self.state)
            except Exception as error:
                raise RunError("controller_error", _blame(error)) from error

    def advance(self, ticks: int) -> None:
        """Runs `ticks` more ticks, or fewer if the controller names an outcome. Raises RunError."""
        plant, scene, controller, log, state = (
            self.plant,
            self.scene,
            self.controller,
            self.recording,
            self.state,
        )
        update, control, drive, step = controller.update, controller.control, self._drive, plant.step
        period, substeps, targets, feeling = self.period, self.substeps, self._targets, self._feeling
        shape, solid, disturbed = plant.q.shape, scene.solid, bool(plant.disturbances)
        motors, contact, steered = self._motors, None, None
        self.start()

        for tick in range(self.tick, min(self.tick + ticks, log.capacity - 1)):
            for substep in range(substeps):
                state.t = t = (tick + substep / substeps) * period
                target = next(targets)
                try:
                    if not substep:
                        steered = update(state, target)
                        if steered is not None:
                            if not isinstance(steered, Target):
                                raise TypeError(
                                    "update() must return a Target or None; efforts come from control()"
                                )
                            log.q_ref[tick], log.dq_ref[tick], log.steered[tick] = steered.q, steered.dq, True
                    if steered is not None:
                        target = _carried_on(steered, substep * state.dt) if substep else steered
                    command = control(state, target)
                except Exception as error:
                    raise RunError("controller_error", _blame(error)) from error
                if type(command) is not np.ndarray or command.dtype is not _FLOAT or command.shape != shape:
                    command = _as_command(command, shape)
                effort = motors.effort(command, plant.dq) if motors else drive.limit(command)
                if not substep:
                    log.tau[tick] = effort
                    if motors:
                        log.optional["voltage"][tick], log.optional["current"][tick] = (
                            motors.voltage,
                            motors.current,
                        )
                if solid:
                    scene.act(t)
                if substep and substep == substeps - 1:
                    log.dq_before[tick + 1] = plant.dq
                step(effort, t)
                state.q, state.dq = motors.encoders(plant.q) if motors else (plant.q, plant.dq)
                if solid and (contact := plant.contact_wrench()):
                    log.peak_contact_force = max(log.peak_contact_force, hypot(*contact[:3]))
                if not substep:
                    if substeps > 1:
                        log.dq_after[tick] = plant.dq
                    if disturbed and plant.load is not None:
                        log.load[tick] = plant.load

            row = tick + 1
            log.q[row], log.dq[row] = plant.q, plant.dq
            if solid:
                if contact:
                    log.contact[row] = log.outside[row] = contact
                for name, value in scene.observe().items():
                    log.optional[name][row] = value
            if disturbed and plant.push is not None:
                log.outside[row] += plant.push
            if drive.clipped:
                log.clipped[tick], drive.clipped = True, False
            if controller.phase != self._phase:
                self._phase = controller.phase
                log.phase_changes.append((tick, str(controller.phase)))
            self.tick = feeling.tick = row
            if controller.outcome is not None:
                return


def _targets(reference: Trajectory, ticks: int, substeps: int, period: float) -> Iterator[Target]:
    """The reference at every physics step, sampled ahead in blocks."""
    for rows in blocks(0, ticks * substeps, _TARGETS_AHEAD):
        block = reference(np.arange(rows.start, rows.stop) / substeps * period)
        yield from map(Target, block.q, block.dq, block.ddq)


def _carried_on(target: Target, elapsed: float) -> Target:
    """An outer loop's target part-way through its tick, so that the servo law sees no stairs."""
    dq = target.dq + elapsed * target.ddq
    return Target(target.q + elapsed * dq, dq, target.ddq)


def _as_command(returned: object, shape: tuple[int, ...]) -> Array:
    try:
        command = np.asarray(returned)
        if command.dtype.kind in "fiu" and command.shape == shape:
            return command.astype(float)
        found = f"shape {command.shape}" if command.dtype.kind in "fiu" else repr(returned)
    except ValueError:
        found = repr(returned)
    raise RunError(
        "controller_error", f"the controller returned {found}; it must return numbers of shape {shape}"
    )


def _blame(error: Exception) -> str:
    """Names the error and the line of the controller's own file at which it arose."""
    frames = traceback.extract_tb(error.__traceback__)[1:]
    own = [frame for frame in frames if frame.filename == frames[0].filename]
    place = f" at {Path(own[-1].filename).name}:{own[-1].lineno}" if own else ""
    return f"the controller raised {type(error).__name__}{place}: {error}"
