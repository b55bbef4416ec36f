"""The F/T signal on its way to the controller: read, unbiased, compensated, filtered."""

from math import exp, pi

import numpy as np

from ...assets.frames import pin
from ..kernels import Kernel, OutTable, Row, Table, components, each_row, floats, put
from ..model import Robot
from ..model.tip_motion import tip_motion
from ..model.tool_dynamics import body_row, holding_wrench
from ..model.vectors import add, cross, subtract, to_base
from ..recording import Recording
from .force_torque import SensorSpec, reading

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
        self._spec, self._rng, self._model, self._recording = spec, rng, model, recording
        believed, self._zero = model._tool.inertia, np.zeros(6)
        if fitted := spec.calibration:
            # Still poses say nothing of the rotational inertia, so that stays the model's.
            believed = pin.Inertia(fitted.mass, fitted.com.copy(), believed.inertia)
            self._zero += fitted.bias
        links, believed_links = robot._sensor_chain.table, model._sensor_chain.table
        log, delay, tcp = recording, round(spec.delay / recording.period), model._tool.tcp[:3, 3]
        signals = log.wrench_raw, log.wrench, log.q, log.dq, log.dq_before, log.outside, log.step
        truth = delay, spec.ranges, links, body_row(robot._tool.inertia)
        belief = np.array_equal(links, believed_links), believed_links, body_row(believed), self._zero, tcp
        self._arguments = (*signals, *truth, *belief)
        self._memory = exp(-2 * pi * spec.cutoff * recording.period) if spec.cutoff else 0.0
        self._tared_at = self._done = self._drawn = 0

    def catch_up(self, tick: int) -> None:
        """Fills the rows up to and including `tick`."""
        if tick < self._done:
            return
        # Errors are drawn ahead, and wait in the rows that their readings will take.
        while self._drawn <= tick:
            rows = self._recording.wrench_raw[self._drawn : self._drawn + _ERRORS_AHEAD]
            rows[:] = self._spec.errors(len(rows), self._rng)
            self._drawn += _ERRORS_AHEAD
        _read_and_compensate.run(self._done, tick + 1, *self._arguments)
        if self._memory:
            _low_pass.run(self._recording.wrench, max(self._done, 1), tick + 1, self._memory)
        self._done = tick + 1

    def tare(self, tick: int) -> None:
        """Takes the mean wrench of the last 0.2 s as the sensor's zero, from the next tick on."""
        self.catch_up(tick)
        log = self._recording
        first = max(self._tared_at, tick + 1 - max(1, round(_TARE_SECONDS / log.period)))
        if first > tick:
            return
        force, torque = log.wrench[first : tick + 1].mean(axis=0).reshape(2, 3)
        # A bias turns with the sensor, so it is kept in the sensor's frame.
        rotation = self._model._sensor_chain.poses(log.q[tick : tick + 1])[0, :3, :3]
        force, torque = force @ rotation, torque @ rotation
        self._zero += np.concatenate([force, torque + np.cross(self._model._tool.tcp[:3, 3], force)])
        self._tared_at = tick + 1


@Kernel
def _read_and_compensate(
    first: int,
    stop: int,
    raw: OutTable,
    wrench: OutTable,
    q: Table,
    dq: Table,
    dq_before: Table,
    outside: Table,
    step: float,
    delay: int,
    ranges: Row,
    links: Table,
    body: Row,
    same_links: bool,
    believed_links: Table,
    believed_body: Row,
    zero: Row,
    tcp: Row,
) -> None:
    """Logs the readings that arrive in these rows, and takes the zero and the believed tool's wrench out of them.

    Each is matched with the joints' motion in the physics step during which it was taken, `delay` rows before.
    """
    for rows in each_row(first, stop):
        taken = (rows - delay) * (rows > delay)
        after, before = components(dq, taken), components(dq_before, taken)
        q_before = [position - step * speed for position, speed in zip(components(q, taken), after)]
        ddq = [(new - old) / step for new, old in zip(after, before)]
        motion = tip_motion(floats(links), q_before, before, ddq)
        force, torque = reading(
            components(outside, taken), floats(body), motion, components(raw, rows), floats(ranges)
        )
        put(raw, rows, force + torque)

        if not same_links:
            motion = tip_motion(floats(believed_links), q_before, before, ddq)
        holding_force, holding_torque = holding_wrench(floats(believed_body), motion)
        offset = floats(zero)
        force = add(subtract(force, offset), holding_force)
        torque = subtract(add(subtract(torque, offset[3:]), holding_torque), cross(floats(tcp), force))
        put(wrench, rows, to_base(motion[1], force) + to_base(motion[1], torque))


@Kernel
def _low_pass(signal: OutTable, first: int, stop: int, memory: float) -> None:
    """y[k] = x[k] + memory · (y[k−1] − x[k]), in place."""
    a, b, c, d, e, f = components(signal, first - 1)
    for row in range(first, stop):
        u, v, w, x, y, z = components(signal, row)
        a, b, c = u + memory * (a - u), v + memory * (b - v), w + memory * (c - w)
        d, e, f = x + memory * (d - x), y + memory * (e - y), z + memory * (f - z)
        put(signal, row, (a, b, c, d, e, f))
