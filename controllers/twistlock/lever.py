"""The controller's estimate of the lever's geometry."""

from collections.abc import Mapping
from math import asin, cos, sin
from typing import Any

import numpy as np

from ...assets.frames import Array
from ...assets.tables.tools import SOCKET_BORE
from ...sim.errors import InputError
from ..peg_in_hole import facing
from ..skills.hand import norm

# The knob's path is sampled at this spacing, m. After the second length, the samples outweigh the camera's angles.
_SPACING, _PRIOR_LENGTH = 0.001, 0.006
# The knob of a brief that does not describe it: its radius, and its centre's height over the casting, m.
_USUAL_KNOB_RADIUS, _USUAL_KNOB_HEIGHT = 0.007, 0.115


class Lever:
    """The knob's circle: first as the task's brief estimates it, and then fitted to the knob's measured path.

    start   where the turn begins, (3,)
    axes    there, (3, 3): x points away from the shaft, and z along it, out of the lock
    sense   +1 if the goal lies anticlockwise about z, and −1 if clockwise
    play    how far the knob can move from the axis of the socket's bore to a wall, m
    """

    def __init__(self, brief: Mapping[str, Any]) -> None:
        if "lever_pose" not in brief:
            raise InputError("it needs to be told where the lever is; add 'task: {type: twistlock}'")
        self._estimated_pose: Array = np.asarray(brief["lever_pose"])
        self.radius: float = brief["lever_radius"]
        self.knob_radius: float = brief.get("knob_radius", _USUAL_KNOB_RADIUS)
        self.knob_height: float = brief.get("knob_height", _USUAL_KNOB_HEIGHT)
        self.play = max(SOCKET_BORE - self.knob_radius, 0.0)
        self.travel: float = abs(brief["turn"])
        self.sense = 1 if brief["turn"] > 0 else -1
        self.anchor(self._estimated_pose[:3, 3])

    def anchor(self, knob: Array) -> None:
        """Takes `knob` as the start of the turn, and discards the fit so far."""
        self.start, self.axes, self._sampled_angle = knob, self._estimated_pose[:3, :3], 0.0
        self._moments = self.axes * _PRIOR_LENGTH**3 / 3

    def track(self, knob: Array) -> None:
        """Turns the circle about its start, to fit the knob's path.

        The axes R minimise ∫ |knob − start − R chord|² ds, so they are the rotation nearest to
        ∫ (knob − start) chordᵀ ds.
        """
        angle = self.turned(knob)
        if (step := self.radius * (angle - self._sampled_angle)) > _SPACING:
            self._sampled_angle = angle
            self._moments = self._moments + step * np.outer(knob - self.start, self._chord(angle))
            left, _, right = np.linalg.svd(self._moments)
            self.axes = left * (1, 1, np.linalg.det(left @ right)) @ right

    @property
    def pivot(self) -> Array:
        return self.start - self.radius * self.axes[:, 0]

    def knob(self, angle: float) -> Array:
        """Where the knob is after this much of the turn, (3,)."""
        return self.start + self.axes @ self._chord(angle)

    def forward(self, angle: float) -> Array:
        """The circle's unit tangent at `angle`, (3,), towards the goal."""
        return self.axes.dot((-sin(angle), self.sense * cos(angle), 0))

    def turned(self, knob: Array) -> float:
        """The angle from the start to `knob`, rad. It rests on their distance alone, not on the axes."""
        return 2 * asin(min(1.0, norm(knob - self.start) / (2 * self.radius)))

    def over(self, angle: float, height: float, tool: Array) -> Array:
        """The socket's pose, (4, 4), at a height over the knob's centre, by the least turn from the pose `tool`."""
        pose = facing(self._estimated_pose, tool)
        pose[:3, 3] = self.knob(angle) + height * self._estimated_pose[:3, 2]
        return pose

    def _chord(self, angle: float) -> Array:
        return self.radius * np.array([cos(angle) - 1, self.sense * sin(angle), 0])
