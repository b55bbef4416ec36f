"""The F/T signal on its way to the controller: read, unbiased, compensated, filtered."""

from math import exp, pi
from typing import Any

import numpy as np

from ..assets.frames import Array, pin
from .model import Robot
from .model.tool_dynamics import own_wrench_map, sensor_motion
from .model.vectors import components, cross, subtract, times
from .physics.sensor import SensorSpec, WristSensor
from .recording import Recording, blocks

_TARE_SECONDS = 0.2
_ERRORS_AHEAD = 256


class WrenchFeed:
    """Fills the recording's `wrench_raw` and `wrench`.

    Rows are worked out only when asked for. A controller that feels pays a row a tick; for one that
    does not, the whole run is done at its end, in blocks, at a small part of the cost.
    """

    def __init__(
        self, spec: SensorSpec, robot: Robot, model: Robot, recording: Recording, rng: np.random.Generator
    ) -> None:
        self._recording, self._model, self._period = recording, model, recording.period
        self._sensor, self._delay = WristSensor(spec, robot, rng), round(spec.delay / recording.period)
        body, self._zero = model._tool.inertia, np.zeros(6)
        if fitted := spec.calibration:
            # Still poses say nothing of the rotational inertia, so that stays the model's.
            body = pin.Inertia(fitted.mass, fitted.com.copy(), body.inertia)
            self._zero += fitted.bias
        self._own_wrench, self._tcp = own_wrench_map(body), model._tool.tcp[:3, 3].tolist()
        self._robot = robot
        self._same_geometry = np.array_equal(robot._sensor_chain.links, model._sensor_chain.links)
        self._memory = exp(-2 * pi * spec.cutoff * recording.period) if spec.cutoff else 0.0
        self._tared_at = self._done = self._drawn = 0

    def catch_up(self, tick: int) -> None:
        """Fills the rows up to and including `tick`."""
        if tick < self._done:
            return
        # Errors are drawn ahead, and wait in the rows that their readings will take.
        while self._drawn <= tick:
            rows = self._recording.wrench_raw[self._drawn : self._drawn + _ERRORS_AHEAD]
            rows[:] = self._sensor.errors(len(rows))
            self._drawn += _ERRORS_AHEAD
        if tick == self._done:
            self._fill_row(tick)
        else:
            for rows in blocks(self._done, tick + 1):
                self._fill_block(rows)
        self._done = tick + 1

    def tare(self, tick: int) -> None:
        """Takes the mean wrench of the last 0.2 s as the sensor's zero, from the next tick on."""
        self.catch_up(tick)
        log = self._recording
        first = max(self._tared_at, tick + 1 - max(1, round(_TARE_SECONDS / self._period)))
        if first > tick:
            return
        force, torque = log.wrench[first : tick + 1].mean(axis=0).reshape(2, 3)
        # A bias turns with the sensor, so it is kept in the sensor's frame.
        rotation = self._model._sensor_chain.poses(log.q[tick : tick + 1])[0, :3, :3]
        force, torque = force @ rotation, torque @ rotation
        self._zero += np.concatenate([force, torque + np.cross(self._model._tool.tcp[:3, 3], force)])
        self._tared_at = tick + 1

    def _fill_row(self, tick: int) -> None:
        log = self._recording
        wrench = self._compensated(tick, max(tick - self._delay, 0))
        if self._memory and tick:
            memory = self._memory
            wrench = [new + memory * (old - new) for new, old in zip(wrench, log.wrench[tick - 1].tolist())]
        log.wrench[tick] = wrench

    def _fill_block(self, rows: slice) -> None:
        log = self._recording
        taken = np.maximum(np.arange(rows.start, rows.stop) - self._delay, 0)
        wrench = np.transpose(self._compensated(rows, taken))
        if self._memory:
            wrench = _low_pass(wrench, self._memory, log.wrench[rows.start - 1] if rows.start else wrench[0])
        log.wrench[rows] = wrench

    def _compensated(self, rows: int | slice, taken: int | Array) -> Any:
        """Logs the readings that arrive in `rows`, and takes the believed tool's own wrench out of them.

        Each is matched with the joints' motion in the physics step during which it was `taken`.
        The result is in components.
        """
        log = self._recording
        dq, before = log.dq[taken], log.dq_before[taken]
        joints = log.q[taken] - log.step * dq, before, (dq - before) / log.step
        motion = sensor_motion(self._robot, *joints)
        log.wrench_raw[rows] = raw = self._sensor.read(log.outside[taken], motion, log.wrench_raw[rows])
        _, rotation, terms = motion if self._same_geometry else sensor_motion(self._model, *joints)
        wrench = components(raw - self._zero - self._own_wrench.dot(terms).T)
        force, torque = wrench[:3], subtract(wrench[3:], cross(self._tcp, wrench[:3]))
        return times(rotation, force) + times(rotation, torque)


def _low_pass(signal: Array, memory: float, before: Array) -> Array:
    """y[k] = memory · y[k−1] + (1 − memory) · x[k], in log₂ N passes. SciPy's filter is slow to import."""
    output = (1 - memory) * signal
    output[0] += memory * before
    shift = 1
    while shift < len(output):
        output[shift:] += memory**shift * output[:-shift]
        shift *= 2
    return output
