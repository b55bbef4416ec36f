"""How short a step a scene's springs need."""

from collections.abc import Iterable
from math import ceil, sqrt

import numpy as np

from ....assets.frames import Array
from ...model import Robot
from .description import Description

# Backward Euler takes about π ω h / 4 off a blow's peak, so this ω h keeps that under 8%.
_BLOW = 0.1
_MOST_FOR_A_BLOW = 50
# A joint's spring and damper are stepped explicitly, which is unstable from 2 on.
_SPRING, _DAMPER = 0.5, 0.5


def blow_substeps(bodies: Iterable[Description], robot: Robot, poses: Array, period: float) -> int:
    """The fewest that catch the peak of a blow by the TCP on any springy body, in its lightest direction."""
    springy = [(body.spec.stiffness, body.moving_mass) for body in bodies if body.spec.stiffness]
    if not springy:
        return 1
    jacobians = np.array([robot.jacobian(q)[:3] for q in poses])
    mobility = np.linalg.eigvalsh(
        jacobians @ np.linalg.solve([robot.mass_matrix(q) for q in poses], jacobians.mT)
    )
    fastest = max(sqrt(stiffness * (mobility.max() + 1 / mass)) for stiffness, mass in springy)
    return min(max(ceil(fastest * period / _BLOW), 1), _MOST_FOR_A_BLOW)


def joint_substeps(bodies: Iterable[Description], period: float) -> int:
    """The fewest at which every joint's spring and damper are steady, with room to spare."""
    rates = [
        max(sqrt(law.spring / law.inertia) / _SPRING, law.damping / law.inertia / _DAMPER)
        for body in bodies
        for law in body.joints.values()
    ]
    return max(1, ceil(period * max(rates, default=0.0)))
