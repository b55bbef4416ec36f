"""How near a configuration is to losing a direction of motion."""

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from ....assets.frames import Array

if TYPE_CHECKING:
    from ..robot import Robot


def measures(robot: "Robot", q: ArrayLike) -> dict[str, float]:
    """By name, a number that is zero at that singularity. All but 'other' change sign across it."""
    form = robot._pose_solver.form
    if form is None:
        return {"other": float(gains(robot, q)[-1])}
    return form.singularity_measures((form.offsets + form.signs * robot._finite_joints(q, "q")).tolist())


def gains(robot: "Robot", q: ArrayLike) -> Array:
    """J's singular values, largest first. Up to three joints can only place the tool, so only that counts."""
    jacobian = robot.jacobian(robot._finite_joints(q, "q"))
    return np.linalg.svd(jacobian[: robot._steered_axes], compute_uv=False)
