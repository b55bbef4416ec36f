"""The scene's bodies in a MuJoCo model."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ....assets.frames import Array
from ...model.mujoco_library import mujoco
from ..scene.description import BodyDescription

_XYZW, _WXYZ = (
    [0, 1, 2, 4, 5, 6, 3],
    [0, 1, 2, 6, 3, 4, 5],
)  # reorder a pose from MuJoCo's quaternion, and to it


class MujocoJoint:
    """See `EngineJoint`."""

    def __init__(self, model: Any, data: Any, name: str) -> None:
        self._model, state = model.joint(name), data.joint(name)
        self._position, self._speed, self._effort = state.qpos, state.qvel, state.qfrc_applied

    def state(self) -> tuple[float, float]:
        return self._position.item(), self._speed.item()

    def place(self, position: float) -> None:
        self._position[0], self._speed[0] = position, 0

    def push(self, effort: float) -> None:
        self._effort[0] += effort

    def set_friction(self, effort: float) -> None:
        self._model.frictionloss[0] = effort

    def rest_on_stop(self, position: float, upper: bool) -> None:
        # MuJoCo too drops a stop for a step once the joint is short of it, so the stop follows the joint.
        self._model.range[int(upper)] = position


class MujocoBody:
    """See `EngineBody`. `geoms` and `arm_geoms` are the indices of its own shapes, and of the moving links' shapes."""

    def __init__(
        self,
        model: Any,
        data: Any,
        name: str,
        description: BodyDescription,
        root: int,
        geoms: Array,
        arm_geoms: Array,
    ) -> None:
        self._model, self._data, self._root, self._geoms, self._arm_geoms = (
            model,
            data,
            root,
            geoms,
            arm_geoms,
        )
        self.joints = {joint: MujocoJoint(model, data, f"{name}/{joint}") for joint in description.joints}
        self._centre, self._wrench = model.body_ipos[root], data.xfrc_applied[root]
        self._moves, self._turned = description.spec.moves, np.zeros(3)
        if self._moves:
            free_joint = data.joint(model.body_jntadr[root])
            self._pose, self._twist = free_joint.qpos, free_joint.qvel
        else:
            self._pose, self._twist = np.array([0, 0, 0, 1.0, 0, 0, 0]), np.zeros(6)

    def pose(self) -> Sequence[float]:
        return self._pose[_XYZW].tolist()

    def centre_of_mass(self) -> Sequence[float]:
        return (self._pose[:3] + self._in_base_axes(self._centre)).tolist()

    def velocity(self) -> Sequence[float]:
        # A free joint's angular velocity is in the body's axes.
        mujoco.mju_cross(relative := np.empty(3), self._twist[3:], self._centre)
        return (self._twist[:3] + self._in_base_axes(relative)).tolist()

    def place(self, pose: Sequence[float]) -> None:
        self._pose[:], self._twist[:] = np.take(pose, _WXYZ), 0
        if not self._moves:
            self._model.body_pos[self._root], self._model.body_quat[self._root] = (
                self._pose[:3],
                self._pose[3:],
            )

    def set_velocity(self, linear: Array, angular: Array) -> None:
        self._twist[:3] = linear - np.cross(angular, self._in_base_axes(self._centre))
        mujoco.mju_rotVecQuat(self._twist[3:], angular, self._pose[3:] * (1, -1, -1, -1))

    def push(self, force: Sequence[float], torque: Sequence[float]) -> None:
        self._wrench += (*force, *torque)

    def forget_contacts(self) -> None:
        """MuJoCo caches none."""

    def distance_to_arm(self, within: float) -> float:
        model, data, own, arm = self._model, self._data, self._geoms, self._arm_geoms
        mujoco.mj_kinematics(model, data)
        between_centres = np.linalg.norm(data.geom_xpos[own, None] - data.geom_xpos[arm], axis=2)
        near = np.argwhere(between_centres - model.geom_rbound[own, None] - model.geom_rbound[arm] < within)
        return min(
            [within, *(mujoco.mj_geomDistance(model, data, own[i], arm[j], within, None) for i, j in near)]
        )

    def _in_base_axes(self, vector: Array) -> Array:
        mujoco.mju_rotVecQuat(self._turned, vector, self._pose[3:])
        return self._turned
