"""The number of physics steps a tick that a scene's springs need."""

from collections.abc import Iterable
from math import ceil, sqrt

import numpy as np

from ....assets.frames import Array
from ...model import Robot
from ...model.operational_space import inverse_operational_inertia
from .description import BodyDescription

# Backward Euler takes about π ω h / 4 off an impact's peak force, so this ω h keeps that under 8%.
_IMPACT = 0.1
_MAX_IMPACT_SUBSTEPS = 50
# A joint's spring and damper are stepped explicitly, which is unstable from 2 on.
_SPRING, _DAMPER = 0.5, 0.5


def impact_substeps(bodies: Iterable[BodyDescription], robot: Robot, poses: Array, period: float) -> int:
    """The fewest substeps that resolve an impact of the TCP, in its lightest direction, on a body with a stiffness."""
    compliant = [(body.spec.stiffness, body.moving_mass) for body in bodies if body.spec.stiffness]
    if not compliant:
        return 1
    inverse_mass = max(np.linalg.eigvalsh(inverse_operational_inertia(robot, q)).max() for q in poses)
    fastest = max(sqrt(stiffness * (inverse_mass + 1 / mass)) for stiffness, mass in compliant)
    return min(max(ceil(fastest * period / _IMPACT), 1), _MAX_IMPACT_SUBSTEPS)


def joint_substeps(bodies: Iterable[BodyDescription], period: float) -> int:
    """The fewest substeps at which every joint's spring and damper are stable, with a margin."""
    rates = [
        max(sqrt(law.spring / law.inertia) / _SPRING, law.damping / law.inertia / _DAMPER)
        for body in bodies
        for law in body.joints.values()
    ]
    return max(1, ceil(period * max(rates, default=0.0)))
