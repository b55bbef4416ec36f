"""The one stepping loop: read, control, step, log."""

from collections.abc import Iterator
from itertools import chain
from math import hypot

import numpy as np

from ..assets.frames import Array
from .blocks import blocks
from .controller_checks import FLOAT, as_command, as_target, blame
from .errors import RunError
from .kernels import count_steps
from .model import Robot
from .physics.drive import Limiter, MotorDrive
from .physics.plant import Plant
from .recording import Recording
from .sensors.force_torque import SensorSpec
from .sensors.wrench_feed import WrenchFeed
from .signals import ControlLaw, Scene, State, Target, Trajectory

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
        self._targets = chain.from_iterable(_targets(reference, log))
        self._phase, self._started = "", False
        log.q[0], log.dq[0], plant.slots = plant.q, plant.dq, log.slots()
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
                raise RunError("controller_error", blame(error)) from error

    def advance(self, ticks: int) -> None:
        """Runs `ticks` more ticks, or fewer if the controller names an outcome. Raises RunError."""
        plant, scene, controller, log = self.plant, self.scene, self.controller, self.recording
        state, drive, motors, feeling = self.state, self._drive, self._motors, self._feeling
        update, control, limit, step = controller.update, controller.control, drive.limit, plant.step
        period, substeps, targets = self.period, self.substeps, self._targets
        shape, solid, disturbed = plant.q.shape, scene.solid, bool(plant.disturbances)
        each_substep, contact, steered = range(substeps), None, None
        self.start()
        each_tick = range(self.tick, min(self.tick + ticks, log.capacity - 1))
        count_steps(len(each_tick) * substeps)

        for tick in each_tick:
            for substep in each_substep:
                state.t = t = (tick + substep / substeps) * period
                target = next(targets)
                try:
                    if substep:
                        target = target if steered is None else _carried_on(steered, substep * state.dt)
                    elif (steered := update(state, target)) is not None:
                        target = steered = as_target(steered, shape)
                        log.q_ref[tick], log.dq_ref[tick] = target.q, target.dq
                    command = control(state, target)
                except Exception as error:
                    raise RunError("controller_error", blame(error)) from error
                if type(command) is not np.ndarray or command.dtype is not FLOAT or command.shape != shape:
                    command = as_command(command, shape)
                effort = motors.effort(command, plant.dq) if motors else limit(command)
                if not substep:
                    log.tau[tick] = effort
                    if motors:
                        log.optional["voltage"][tick] = motors.voltage
                        log.optional["current"][tick] = motors.current
                elif substep == substeps - 1:
                    log.dq_before[tick + 1] = plant.dq
                if solid:
                    scene.act(t)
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
            if solid:
                if contact:
                    log.outside[row] = contact
                for name, value in scene.observe().items():
                    log.optional[name][row] = value
            if disturbed and plant.push is not None:
                log.pushed[row] = plant.push
                log.outside[row] += plant.push
            if drive.clipped:
                log.clipped[tick], drive.clipped = True, False
            if controller.phase != self._phase:
                self._phase = controller.phase
                log.phase_changes.append((tick, str(controller.phase)))
            self.tick = feeling.tick = row
            if controller.outcome is not None:
                return


def _targets(reference: Trajectory, log: Recording) -> Iterator[Iterator[Target]]:
    """The reference at every physics step, sampled and logged ahead in blocks."""
    substeps = log.substeps
    for rows in blocks(0, log.capacity, 1 + _TARGETS_AHEAD // substeps):
        block = reference(np.arange(rows.start * substeps, rows.stop * substeps) / substeps * log.period)
        log.q_ref[rows], log.dq_ref[rows] = block.q[::substeps], block.dq[::substeps]
        yield map(Target, block.q, block.dq, block.ddq)


def _carried_on(target: Target, elapsed: float) -> Target:
    """An outer loop's target part-way through its tick, so that the servo law sees no stairs."""
    dq = target.dq + elapsed * target.ddq
    return Target(target.q + elapsed * dq, dq, target.ddq)
