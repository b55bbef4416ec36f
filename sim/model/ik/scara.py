"""The closed form for parallel axes: one slide, and two or three revolute joints, in any order."""

import math
from typing import Any

import numpy as np

from ....assets.frames import Array
from .closed_forms import FREE, Maths, two_links


class Scara:
    """θ is each link's angle to the one before, in the plane, or the tip's height for the slide."""

    name = "SCARA"

    def __init__(
        self, joints: list[Array], tip: Array, prismatic: tuple[bool, ...], position_only: bool
    ) -> None:
        """`joints` and `tip` are frames at q = 0."""
        self.slide, self.position_only = prismatic.index(True), position_only
        pivots = [joint for joint, slides in zip(joints, prismatic) if not slides]
        self.before = np.linalg.inv(pivots[0])
        points = np.array([(self.before @ frame)[:3, 3] for frame in (*pivots, tip)])
        x, y, _ = np.diff(points, axis=0).T
        headings = np.arctan2(y, x)
        self.lengths = np.hypot(x, y).tolist()
        self.offsets = np.insert(np.diff(headings, prepend=0), self.slide, points[-1, 2])
        self.signs = np.sign([(self.before @ joint)[2, 2] for joint in joints])
        # The target's x runs along the last link, and its z along the axes.
        c, s = math.cos(headings[-1]), math.sin(headings[-1])
        self.after = np.eye(4)
        self.after[:3, :3] = (self.before @ tip)[:3, :3].T @ [[c, -s, 0], [s, c, 0], [0, 0, 1]]

    def branches(self, target: Any, maths: Maths, near: list[float] | None = None) -> list[Any]:
        (c, _, zx, x), (s, _, zy, y), (_, _, zz, height) = target[:3]
        if self.position_only:
            rows, margin = self._elbows(x, y, maths, near)
        else:
            heading, miss = maths.atan2(s, c), abs(zx) + abs(zy) + abs(zz - 1)
            x, y = x - self.lengths[-1] * c, y - self.lengths[-1] * s
            if len(self.lengths) == 3:
                rows, margin = self._elbows(x, y, maths, near)
            else:
                rows, margin = [[maths.atan2(y, x)]], 1.0
                miss = miss + abs(maths.sqrt(x * x + y * y) - self.lengths[0])
            rows = [[*row, heading - sum(row)] for row in rows]
            margin = maths.minimum(margin, (miss < FREE) - miss)
        regularity = maths.sqrt(x * x + y * y)
        rows = [[*row[: self.slide], height, *row[self.slide :], margin, regularity] for row in rows]
        return [value for row in rows for value in row]

    def _elbows(self, x: Any, y: Any, maths: Maths, near: list[float] | None) -> tuple[list[list[Any]], Any]:
        bearing, offset, elbow, margin = two_links(self.lengths[0], self.lengths[1], x, y, maths)
        if near and math.hypot(x, y) < FREE:
            bearing, offset = self._angles(near)[0], 0.0
        return [[bearing - offset, elbow], [bearing + offset, -elbow]], margin

    def _angles(self, theta: list[float]) -> list[float]:
        return theta[: self.slide] + theta[self.slide + 1 :]

    def singularity_measures(self, theta: list[float]) -> dict[str, float]:
        return {"elbow": math.sin(self._angles(theta)[1])}
