"""What the closed forms share. The same code serves floats and (N,) arrays."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple, Protocol

import numpy as np

from ....assets.frames import Array

# Axes this near to parallel, square or meeting count as such: URDFs write π/2 as 1.5708, or even 1.57.
ANGLE_TOLERANCE = 2e-3
LENGTH_TOLERANCE = 1e-3
# Below this, in m or rad, a direction is rounding noise, and the joint that follows it is free.
FREE = 1e-10
# A square root turns noise of 1e-16 m at the edge of reach into 1e-8 rad, so a smaller margin counts as zero.
MIN_MARGIN = 1e-15


class Maths(NamedTuple):
    """The functions that a closed form uses: those for floats, or those for arrays."""

    atan2: Callable[[Any, Any], Any]
    sqrt: Callable[[Any], Any]
    minimum: Callable[[Any, Any], Any]
    cos: Callable[[Any], Any]
    sin: Callable[[Any], Any]


FLOATS = Maths(math.atan2, math.sqrt, min, math.cos, math.sin)
ARRAYS = Maths(np.arctan2, np.sqrt, np.minimum, np.cos, np.sin)


class ClosedForm(Protocol):
    """Solves for θ = offsets + signs · q, given the target `before` · pose · `after`."""

    name: str
    before: Array
    after: Array
    offsets: Array
    signs: Array

    def branches(self, target: Any, maths: Maths, near: list[float] | None = None) -> list[Any]:
        """For each branch in turn, flat: θ₁ … θₙ, margin, regularity. `target` is rows of components.

        The margin is the distance to the edge of the branch's reach, in m. If it is negative, θ only comes near.
        The regularity is 0 at a singularity that frees a joint. `near` (floats only) gives such a joint's θ.
        """
        ...

    def singularity_measures(self, theta: list[float]) -> dict[str, float]:
        """By name, a sine or a length in m that changes sign at that singularity."""
        ...


def two_links(first: float, second: float, x: Any, y: Any, maths: Maths) -> tuple[Any, Any, Any, Any]:
    """Gives bearing, offset, elbow and margin: two planar links reach (x, y) at (bearing ∓ offset, ±elbow)."""
    atan2, sqrt, minimum, _, _ = maths
    square = x * x + y * y
    distance = sqrt(square)
    longest, shortest = first + second, abs(first - second)
    outer, inner = longest - distance, distance - shortest
    margin = minimum(outer, inner)
    # Heron's formula, in factors, keeps its accuracy when the links are stretched or folded.
    area = sqrt(abs(outer * inner) * (longest + distance) * (distance + shortest)) * (margin > MIN_MARGIN)
    first, second = first * first, second * second
    return atan2(y, x), atan2(area, square + first - second), atan2(area, square - first - second), margin
