"""Computes the F/T signal for the controller: the raw reading, less bias and the tool's own load, filtered."""

from math import exp, pi

import numpy as np

from ...assets.frames import Array, pin
from ..model import Robot
from ..recording import Recording
from .force_torque import SensorSpec

_TARE_SECONDS = 0.2
_ROWS_AT_ONCE = 1024
_ROTATION_BLOCKS = np.kron(np.eye(2), np.ones((3, 3)))  # of an action matrix


class WrenchFeed:
    """Fills the recording's `wrench_raw` and `wrench`. With X and Y from `Robot.sensor_dynamics`:

        raw    = clip(Xᵀ outside − Y π + errors, ±ranges)        in the sensor's frame
        wrench = R P (raw − zero + Y π̂), through the filter      about the TCP, in base axes

    π holds the tool's dynamic parameters, and π̂ the model's. P moves a wrench to the TCP; R rotates it to base axes.
    The second line has the model's X and Y. PyBullet's joint reaction cannot replace the first: it counts
    the velocity terms twice, which is 0.4 N on a 0.8 kg tool in a fast move, at any step size.

    Rows are computed only when asked for: one a tick for a controller that reads them, else in blocks at the end.
    """

    def __init__(
        self, spec: SensorSpec, robot: Robot, model: Robot, recording: Recording, rng: np.random.Generator
    ) -> None:
        self._spec, self._rng, self._robot, self._model, self._recording = spec, rng, robot, model, recording
        modelled, self._zero = model.tool.inertia, np.zeros(6)
        if fitted := spec.calibration:
            # Still poses say nothing of the rotational inertia, so that stays the model's.
            modelled = pin.Inertia(fitted.mass, fitted.com.copy(), modelled.inertia)
            self._zero += fitted.bias
        self._tool = robot.tool.inertia.toDynamicParameters()
        self._model_tool = modelled.toDynamicParameters()
        self._same_links = np.array_equal(robot.sensor_chain.links, model.sensor_chain.links)
        self._same_load = self._same_links and np.array_equal(self._tool, self._model_tool)
        self._to_tcp = pin.SE3(np.eye(3), -model.tool.tcp[:3, 3]).dualAction
        self._lower, self._upper = -spec.ranges, spec.ranges
        self._saturates, self._is_filtered = bool(np.isfinite(spec.ranges).any()), bool(spec.cutoff)
        self._delay = round(spec.delay / recording.period)
        self._pole = np.array(exp(-2 * pi * spec.cutoff * recording.period) if spec.cutoff else 0.0)
        self._step = np.array(recording.step)
        self._tared_at = self._rows_computed = self._rows_with_noise = 0

    def compute_until(self, tick: int) -> None:
        """Fills the rows up to and including `tick`."""
        while (first := self._rows_computed) <= tick:
            # Bias and noise are drawn in blocks, and stored in `wrench_raw` until the reading is added.
            if first == self._rows_with_noise:
                self._rows_with_noise += _ROWS_AT_ONCE
                rows = self._recording.wrench_raw[first : self._rows_with_noise]
                rows[:] = self._spec.errors(len(rows), self._rng)
            self._rows_computed = min(tick + 1, self._rows_with_noise)
            self._read(first if self._rows_computed == first + 1 else np.arange(first, self._rows_computed))
            if self._is_filtered:
                self._low_pass(max(first, 1), self._rows_computed)

    def tare(self, tick: int) -> None:
        """Takes the mean wrench of the last 0.2 s as the sensor's zero, from the next tick on."""
        self.compute_until(tick)
        log = self._recording
        first = max(self._tared_at, tick + 1 - max(1, round(_TARE_SECONDS / log.period)))
        if first > tick:
            return
        force, torque = log.wrench[first : tick + 1].mean(axis=0).reshape(2, 3)
        # A bias turns with the sensor, so it is kept in the sensor's frame.
        rotation = self._model.sensor_chain.pose(log.q[tick])[:3, :3]
        force, torque = force @ rotation, torque @ rotation
        self._zero += np.concatenate([force, torque + np.cross(self._model.tool.tcp[:3, 3], force)])
        self._tared_at = tick + 1

    def _read(self, rows: int | Array) -> None:
        """Computes one row or many. A reading uses the joints' motion in the physics step in which it was taken."""
        log, taken = self._recording, (rows - self._delay) * (rows > self._delay)
        after, before = log.dq[taken], log.dq_before[taken]
        motion = log.q[taken] - self._step * after, before, (after - before) / self._step

        action, regressor = self._robot.sensor_dynamics(*motion)
        load = np.matvec(regressor, self._tool)
        raw = np.vecmat(log.outside[taken], action) - load + log.wrench_raw[rows]
        if self._saturates:
            raw = np.minimum(np.maximum(raw, self._lower), self._upper)
        log.wrench_raw[rows] = raw

        if not self._same_links:
            action, regressor = self._model.sensor_dynamics(*motion)
        if not self._same_load:
            load = np.matvec(regressor, self._model_tool)
        at_tcp = np.matvec(self._to_tcp, raw - self._zero + load)
        log.wrench[rows] = np.matvec(action * _ROTATION_BLOCKS, at_tcp)

    def _low_pass(self, first: int, stop: int) -> None:
        """Filters rows of `wrench` in place: y[k] = x[k] + pole · (y[k−1] − x[k])."""
        wrench, pole = self._recording.wrench, self._pole
        for k in range(first, stop):
            row = wrench[k]
            row += pole * (wrench[k - 1] - row)
