"""Inertia that is added to the links in place of the rotors', since PyBullet's joints have no rotor inertia."""

from typing import Any, NamedTuple

import numpy as np

from ....assets.frames import Array, pin
from ...model import Robot

_POSES = 48
# The transmission is stable while the eigenvalues of M⁻¹M′ stay under 2, and quickest with all at 1.
_MAX_EIGENVALUE = 1.7
_FRACTION_OF_ROTOR = 0.8
_FRACTION_OF_HEADROOM = 0.7  # the rest is for the links nearer the base


class AddedInertia(NamedTuple):
    """For each joint's link: a moment about every axis, kg·m², and a mass at `centres`, (n, 3), in the link's frame."""

    moments: Array
    masses: Array
    centres: Array

    def add_to(self, model: Any) -> None:
        for joint, (moment, mass, centre) in enumerate(zip(*self), start=1):
            model.inertias[joint] += pin.Inertia(mass, centre, moment * np.eye(3))


def added_inertia_for(robot: Robot, centres: Array) -> AddedInertia:
    """Brings the engine's mass matrix M′ near the true M, from the last link to the first.

    A link gets what its rotor needs beyond that of the links after it, as far as the bound on M⁻¹M′ allows. The bound
    is checked where it is tightest: at poses on a 45° grid, where axes line up, and where prismatic joints end.
    """
    model, dof, prismatic = robot.pinocchio_model(), robot.dof, np.array(robot.prismatic)
    rotors = robot.rotor_inertia * ~robot.imperfections.flexible
    data, rng = model.createData(), np.random.default_rng(0)
    grid = np.where(
        prismatic, rng.choice([-2.0, 0, 2], (_POSES, dof)), np.pi / 4 * rng.integers(-4, 5, (_POSES, dof))
    )
    headroom, columns = np.empty((_POSES, dof, dof)), np.empty((dof, _POSES, 3, dof))
    for row, q in enumerate(grid.clip(robot.lower, robot.upper)):
        mass = robot.mass_matrix(q) - np.diag(robot.rotor_inertia - rotors)
        headroom[row] = (_MAX_EIGENVALUE - 1) * mass + np.diag(rotors)
        pin.computeJointJacobians(model, data, q)
        for joint, centre in enumerate(centres):
            jacobian = pin.getFrameJacobian(model, data, joint + 1, pin.SE3(np.eye(3), centre), pin.LOCAL)
            columns[joint, row] = jacobian.reshape(2, 3, dof)[0 if prismatic[joint] else 1]

    amounts = np.zeros(dof)
    for joint in reversed(range(dof)):
        wanted = _FRACTION_OF_ROTOR * rotors[joint] - amounts[prismatic == prismatic[joint]].sum()
        if wanted > 0:
            # An amount b adds b JᵀJ to M′. The bound holds while the headroom, less that, is positive definite.
            jacobian = columns[joint]
            allowed = 1 / np.linalg.eigvalsh(jacobian @ np.linalg.solve(headroom, jacobian.mT)).max()
            amounts[joint] = min(wanted, _FRACTION_OF_HEADROOM * allowed)
            headroom -= amounts[joint] * jacobian.mT @ jacobian
    return AddedInertia(amounts * ~prismatic, amounts * prismatic, centres)
