"""Finds what a MuJoCo model's actuators give each joint: an effort limit, rotor inertia and damping."""

from typing import Any, NamedTuple

import numpy as np

from ....assets.frames import Array
from ..mujoco_library import mujoco

_UNLIMITED = np.array([-np.inf, np.inf])


class JointDrive(NamedTuple):
    """A joint's least and greatest effort, N·m or N, and its own armature and damping plus its actuators'."""

    lowest_effort: float
    highest_effort: float
    armature: float
    damping: float

    @property
    def max_effort(self) -> float:
        """The effort that both directions reach; or, if the drive only acts one way, the greatest in that way."""
        sizes = -self.lowest_effort, self.highest_effort
        return min(sizes) if min(sizes) > 0 else max(sizes)


def actuators_of(model: Any, joint: int) -> list[int]:
    on_joints = [int(mujoco.mjtTrn.mjTRN_JOINT), int(mujoco.mjtTrn.mjTRN_JOINTINPARENT)]
    is_on_joint = np.isin(model.actuator_trntype, on_joints) & (model.actuator_trnid[:, 0] == joint)
    return np.flatnonzero(is_on_joint).tolist()


def is_motor(model: Any, actuator: int) -> bool:
    """Whether the actuator's force is a constant gain times its control, with no feedback and no dynamics."""
    return bool(
        model.actuator_gaintype[actuator] == int(mujoco.mjtGain.mjGAIN_FIXED)
        and model.actuator_biastype[actuator] == int(mujoco.mjtBias.mjBIAS_NONE)
        and model.actuator_dyntype[actuator] == int(mujoco.mjtDyn.mjDYN_NONE)
    )


def drive_of(model: Any, joint: int) -> JointDrive:
    """Sums the joint's actuators. Each adds gear × its force, and gear² × its armature and its damping."""
    actuators, dof = actuators_of(model, joint), model.jnt_dofadr[joint]
    gears = model.actuator_gear[model.actuator_outadr[actuators], 0]
    ranges = [np.sort(gear * _force_range(model, each)) for gear, each in zip(gears, actuators) if gear]
    efforts = np.sum(ranges, axis=0) if ranges else _UNLIMITED
    if model.jnt_actfrclimited[joint]:
        efforts = np.clip(efforts, *model.jnt_actfrcrange[joint])
    armature = model.dof_armature[dof] + gears**2 @ model.actuator_armature[actuators]
    damping = model.dof_damping[dof] + gears**2 @ model.actuator_damping[actuators]
    return JointDrive(float(efforts[0]), float(efforts[1]), float(armature), float(damping))


def _force_range(model: Any, actuator: int) -> Array:
    forces, control = _UNLIMITED, model.actuator_ctrladr[actuator]
    # A servo's control is a position or a speed, so its range says nothing about force.
    if is_motor(model, actuator) and model.actuator_ctrllimited[control]:
        forces = np.sort(model.actuator_gainprm[actuator, 0] * model.actuator_ctrlrange[control])
    if model.actuator_forcelimited[actuator]:
        forces = np.clip(forces, *model.actuator_forcerange[actuator])
    return forces
