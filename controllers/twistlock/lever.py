"""What the controller believes about the lever."""

from cmath import rect
from collections.abc import Mapping
from math import asin, atan2, sqrt
from typing import Any

from ...sim.errors import InputError

# Travel at which the touch outweighs the camera's yaw, m: the socket's play over the yaw's likely error.
_TRUSTED_CHORD = 0.006


class Lever:
    """The knob's circle: first as told, then as felt.

    `sense` is +1 if the goal lies anticlockwise, seen from above, and −1 if clockwise.
    """

    def __init__(self, brief: Mapping[str, Any]) -> None:
        if "lever_pose" not in brief:
            raise InputError("it needs to be told where the lever is; add 'task: {type: twistlock}'")
        pose = brief["lever_pose"]
        self.radius: float = brief["lever_radius"]
        self.travel: float = abs(brief["turn"])
        self.sense = 1 if brief["turn"] > 0 else -1
        self.height: float = pose[2, 3]
        self._outward = rect(1, atan2(pose[1, 0], pose[0, 0]))
        self.anchor(complex(pose[0, 3], pose[1, 3]))

    def anchor(self, knob: complex) -> None:
        """Takes `knob` as the start of the turn."""
        self.start = knob
        self.pivot = self._told_pivot = knob - self.radius * self._outward

    def track(self, knob: complex) -> None:
        """Re-estimates the pivot: it is one lever's length from both the start and `knob`."""
        chord = knob - self.start
        length = abs(chord)
        if 0 < length < 2 * self.radius:
            inward = 1j * self.sense * chord / length
            felt = self.start + chord / 2 + inward * sqrt(self.radius**2 - length**2 / 4)
            trust = length**4 / (length**4 + _TRUSTED_CHORD**4)
            self.pivot = self._told_pivot + trust * (felt - self._told_pivot)

    def forward(self, knob: complex) -> complex:
        """The unit tangent at `knob`, towards the goal."""
        outward = knob - self.pivot
        return 1j * self.sense * outward / abs(outward)

    def turned(self, knob: complex) -> float:
        """The angle from the start to `knob`, rad. It rests on their distance alone, not on the pivot."""
        return 2 * asin(min(1.0, abs(knob - self.start) / (2 * self.radius)))
