"""The preallocated arrays that the loop writes into."""

from collections.abc import Iterator
from itertools import chain, count, repeat

import numpy as np

from ..assets.frames import Array

# Where a physics step's state goes: the memory of q and of dq, the offset in both, and read-only views of the place.
Slot = tuple[memoryview, memoryview, int, Array, Array]


def slots_in(q: Array, dq: Array) -> Iterator[Slot]:
    """The rows of two (N, n) arrays. Packing floats into one costs a third of what NumPy's assignment does."""
    memories = (repeat(array.data.cast("B")) for array in (q, dq))
    q, dq = q.view(), dq.view()
    q.flags.writeable = dq.flags.writeable = False
    return zip(*memories, range(0, q.nbytes, q.strides[0]), q, dq)


def spare_slots(dof: int) -> Iterator[Slot]:
    """Endless slots, for states that are not logged. None is used twice, since a controller may keep a state."""
    return chain.from_iterable(slots_in(*np.empty((2, 256, dof))) for _ in count())


class Recording:
    """Row k is tick k. Only what cannot be derived afterwards is written during the run."""

    def __init__(self, dof: int, period: float, substeps: int, ticks: int) -> None:
        self.period, self.substeps, self.step = period, substeps, period / substeps
        # One row for the state at the end, and one for the step that gives that row its acceleration.
        self.capacity = rows = ticks + 2
        self.q, self.tau, self.load = (np.zeros((rows, dof)) for _ in range(3))
        speeds = np.zeros((rows + 2, dof))
        self.dq = speeds[1:-1]
        # The speeds one physics step before and after each row's; with one step a tick, its neighbours'.
        self.dq_before, self.dq_after = (
            (speeds[:-2], speeds[2:]) if substeps == 1 else np.zeros((2, rows, dof))
        )
        # The reference, or what an outer loop asked for instead.
        self.q_ref, self.dq_ref = np.zeros((rows, dof)), np.zeros((rows, dof))
        self.clipped = np.zeros(rows, bool)
        # Wrenches on the tool about the world's origin: all of them, and the disturbances' part.
        self.outside, self.pushed = np.zeros((rows, 6)), np.zeros((rows, 6))
        self.wrench_raw, self.wrench = np.zeros((rows, 6)), np.zeros((rows, 6))
        self.phase_changes: list[tuple[int, str]] = []
        # The channels that only some runs have: the scene's, and the motors'.
        self.optional: dict[str, Array] = {}
        # Over every physics step, not only those that end a tick.
        self.peak_contact_force = 0.0

    def slots(self) -> Iterator[Slot]:
        """One for each physics step. A step that ends a tick gets that row of `q` and `dq`."""
        spare = [spare_slots(self.q.shape[1])] * (self.substeps - 1)
        return chain.from_iterable(zip(*spare, slots_in(self.q[1:], self.dq[1:])))
