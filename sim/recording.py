"""The preallocated arrays that the loop writes into."""

import re
from collections.abc import Collection

import numpy as np
from numpy.typing import ArrayLike

from ..assets.frames import Array
from .physics.contact_log import ContactLog
from .physics.engine import force_of
from .physics.peak import Peak
from .physics.plant import Plant
from .signals import Channel
from .trace import CHANNELS

# A baseline has a signal `tracking_error`, and the last three would confuse numpy.savez.
_TAKEN = {*CHANNELS, "tracking_error", "meta", "file", "allow_pickle"}
# These are taken only in a run that has them.
_TAKEN -= {"q_motor", "dq_motor", "voltage", "current", "grip_width"}


class ControllerChannels:
    """The channels that a controller logs. A tick's first value is kept, since it goes with the row's state."""

    def __init__(self, capacity: int, taken: Collection[str]) -> None:
        self.tick, self.channels = 0, dict[str, Channel]()
        self._capacity, self._taken = capacity, {*_TAKEN, *taken}
        self._rows: dict[str, tuple[Array, Array]] = {}

    def log(self, name: str, value: ArrayLike, unit: str = "") -> None:
        values = np.asarray(value)
        if values.dtype.kind not in "biuf" or values.ndim > 1 or not values.size:
            found = f"shape {values.shape}" if values.dtype.kind in "biuf" else repr(value)
            raise ValueError(f"log('{name}') takes a number or one row of numbers, not {found}")
        if name not in self._rows:
            self._open(name, values.shape, unit)
        rows, written = self._rows[name]
        if values.shape != rows.shape[1:]:
            raise ValueError(
                f"log('{name}') had shape {rows.shape[1:]} at first, and now {values.shape}; keep to one"
            )
        if not written[self.tick]:
            rows[self.tick], written[self.tick] = values, True

    def rows(self, count: int) -> dict[str, Array]:
        """A tick in which nothing was logged repeats the last value. Before the first, it holds NaN."""
        return {
            name: rows[np.maximum.accumulate(np.arange(count) * written[:count])]
            for name, (rows, written) in self._rows.items()
        }

    def _open(self, name: str, shape: tuple[int, ...], unit: str) -> None:
        if name in self._taken:
            raise ValueError(
                f"the trace has a channel '{name}' of its own; log under another name, such as '{name}_mine'"
            )
        if not (isinstance(name, str) and re.fullmatch(r"[^\W\d_][\w -]{0,60}", name)):
            raise ValueError(
                f"a channel's name starts with a letter, and has only letters, digits, spaces, _ and -: not {name!r}"
            )
        self.channels[name] = Channel(str(unit))
        self._rows[name] = np.full((self._capacity, *shape), np.nan), np.zeros(self._capacity, bool)


class Recording:
    """A run's raw data. Row k holds the state at t = k × period, and the command applied from then on.

    Only what cannot be derived afterwards is written during the run.
    """

    def __init__(self, plant: Plant, period: float, ticks: int) -> None:
        self._plant, self.period, self.substeps = plant, period, round(period / plant.dt)
        self.step, dof = period / self.substeps, plant.robot.dof
        # One row for the state at the end, and one for the step that gives that row its acceleration.
        self.capacity = rows = ticks + 2
        self.q, self.tau, self.load = (np.zeros((rows, dof)) for _ in range(3))
        speeds = np.zeros((rows + 2, dof))
        self.dq = speeds[1:-1]
        # The speeds one physics step before and after each row's; with one step a tick, its neighbours'.
        self.dq_before, self.dq_after = (
            (speeds[:-2], speeds[2:]) if self.substeps == 1 else np.zeros((2, rows, dof))
        )
        # The reference, or what an outer loop asked for instead.
        self.q_ref, self.dq_ref = np.zeros((rows, dof)), np.zeros((rows, dof))
        self.clipped = np.zeros(rows, bool)
        # Wrenches on the tool about the world's origin: all of them, and the disturbances' part.
        self.outside, self.pushed = np.zeros((rows, 6)), np.zeros((rows, 6))
        self.wrench_raw, self.wrench = np.zeros((rows, 6)), np.zeros((rows, 6))
        self.phase_changes: list[tuple[int, str]] = []
        # The channels that only some runs have: the drives', the gripper's and the scene's.
        self.optional: dict[str, Array] = {}
        for name, value in {**plant.drive.signals(), **plant.observe()}.items():
            self.optional[name] = np.zeros((rows, *np.shape(value)))
            self.optional[name][0] = value
        self.own = ControllerChannels(rows, self.optional)
        # Of the contacts on the tool, and on any one link before the sensor.
        self.peak, self.arm_peak = Peak(), Peak()
        self.contacts = ContactLog(plant)
        self.q[0], self.dq[0], self._phase = plant.q, plant.dq, ""

    def add_step(self, tick: int, substep: int) -> None:
        """Logs the physics step that the plant has just made. A tick's first one stands for its efforts."""
        plant = self._plant
        if plant.scene.can_touch:
            tool, links, _ = plant.contacts
            self.peak.add(0.0 if tool is None else force_of(tool))
            self.arm_peak.add(max(map(force_of, links.values())) if links else 0.0)
            self.contacts.add_step(tick * self.period + substep * self.step)
        if substep:
            return
        self.tau[tick] = plant.effort
        if self.substeps > 1:
            self.dq_after[tick] = plant.dq
        if plant.joint_load is not None:
            self.load[tick] += plant.joint_load
        if self.optional:
            for name, value in plant.drive.signals().items():
                self.optional[name][tick] = value

    def end_tick(self, tick: int, phase: str) -> None:
        """Logs the state at the end of a tick, which starts the next row."""
        plant = self._plant
        row = self.own.tick = tick + 1
        self.q[row], self.dq[row] = plant.q, plant.dq
        if self.substeps > 1:
            self.dq_before[row] = plant.dq_before
        if plant.contacts.tool is not None:
            self.outside[row] = plant.contacts.tool
        if plant.contacts.links:
            self.load[row] = plant.link_loads()
        if plant.tool_load is not None:
            self.pushed[row] = plant.tool_load
            self.outside[row] += plant.tool_load
        if self.optional:
            for name, value in plant.observe().items():
                self.optional[name][row] = value
        if plant.drive.clipped:
            self.clipped[tick], plant.drive.clipped = True, False
        if phase != self._phase:
            self._phase = phase
            self.phase_changes.append((tick, str(phase)))
