"""The drive of a gripper's fingers."""

import numpy as np

from ...assets.frames import Array
from ..errors import RunError
from ..model.gripper import Gripper
from .engine import EngineFingers

# The fraction of the remaining distance that the drive asks for in one step.
_GAIN = 0.2
# How far a finger may lag behind the others, as a fraction of the longest travel.
_MAX_LAG = 0.05


class FingerDrive:
    """A speed-controlled drive with a force limit.

    The opening s runs from 0, closed, to 1, wide open. The joints' efforts are bounded by
    Σ τ dq/ds = force · dwidth/ds. `width` is the gap after the last step, m, and `request` holds the width and the
    force that were last asked for.
    """

    def __init__(self, fingers: EngineFingers, gripper: Gripper, dt: float) -> None:
        self._fingers, self._gripper, self._dt = fingers, gripper, dt
        self._travel = gripper.open - gripper.closed
        self._travel_squared = float(self._travel @ self._travel)
        self._max_lag = _MAX_LAG * float(abs(self._travel).max())
        self._openings = np.linspace(0, 1, len(gripper.widths))
        self._slopes = np.gradient(gripper.widths, self._openings)

    def reset(self) -> None:
        """Puts the fingers wide open, and at rest."""
        self.place(self._gripper.max_width)
        self.grip(self._gripper.max_width)

    def place(self, width: float) -> None:
        """Puts the fingers at rest at a width. It is for setting up and for pictures, never for a run."""
        self.width, self._opening = width, self._opening_at(width)
        self._fingers.place(self._gripper.closed + self._opening * self._travel)

    def grip(self, width: float, force: float | None = None) -> None:
        """Moves towards `width` from now on, pressing with at most `force`. Both are cut to the gripper's limits."""
        self.request = self._gripper.within_limits(width, force)
        self._goal = self._opening_at(self.request[0])

    def act(self) -> None:
        """Sets the drive for the next step."""
        slope = float(np.interp(self._opening, self._openings, self._slopes))
        max_rate = self._gripper.max_speed / slope
        rate = min(max(_GAIN * (self._goal - self._opening) / self._dt, -max_rate), max_rate)
        self._fingers.drive(rate, self.request[1] * slope)

    def read(self) -> None:
        """Updates `width` after a step."""
        moved: Array = self._fingers.positions() - self._gripper.closed
        self._opening = float(moved.dot(self._travel)) / self._travel_squared
        lags = moved - self._opening * self._travel
        if not max(map(abs, lags.tolist())) < self._max_lag:
            raise RunError(
                "diverged",
                "the gripper's fingers fell out of step, as the load on them is too much for their inertia. "
                "Raise 'substeps', or grip with less force.",
            )
        self.width = float(np.interp(self._opening, self._openings, self._gripper.widths))

    def _opening_at(self, width: float) -> float:
        return float(np.interp(width, self._gripper.widths, self._openings))
