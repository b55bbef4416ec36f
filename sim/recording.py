"""The preallocated arrays that the loop writes into."""

from collections.abc import Iterator

import numpy as np

from ..assets.frames import Array


def blocks(start: int, stop: int, size: int = 4096) -> Iterator[slice]:
    """Splits rows into blocks, so that the scratch arrays of a long run stay small."""
    for first in range(start, stop, size):
        yield slice(first, min(first + size, stop))


class Recording:
    """Row k is tick k. Only what cannot be derived afterwards is written during the run."""

    def __init__(self, dof: int, period: float, substeps: int, ticks: int) -> None:
        self.period, self.step = period, period / substeps
        # One row for the state at the end, and one for the step that gives that row its acceleration.
        self.capacity = rows = ticks + 2
        self.q, self.tau, self.load = (np.zeros((rows, dof)) for _ in range(3))
        speeds = np.zeros((rows + 2, dof))
        self.dq = speeds[1:-1]
        # The speeds one physics step before and after each row's; with one step a tick, its neighbours'.
        self.dq_before, self.dq_after = (
            (speeds[:-2], speeds[2:]) if substeps == 1 else np.zeros((2, rows, dof))
        )
        # What an outer loop asked for instead of the reference, in the rows marked `steered`.
        self.q_ref, self.dq_ref = np.zeros((rows, dof)), np.zeros((rows, dof))
        self.steered, self.clipped = np.zeros(rows, bool), np.zeros(rows, bool)
        # Wrenches on the tool about the world's origin: from contacts, and those with the disturbances added.
        self.contact, self.outside = np.zeros((rows, 6)), np.zeros((rows, 6))
        self.wrench_raw, self.wrench = np.zeros((rows, 6)), np.zeros((rows, 6))
        self.phase_changes: list[tuple[int, str]] = []
        # The channels that only some runs have: the scene's, and the motors'.
        self.optional: dict[str, Array] = {}
        # Over every physics step, not only those that end a tick.
        self.peak_contact_force = 0.0
