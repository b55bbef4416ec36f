"""A gripper's fingers in a MuJoCo model."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ....assets.frames import Array
from ...model.gripper import Gripper, finger_name
from ...model.mujoco_library import mujoco


def add_linkage(spec: Any, gripper: Gripper) -> None:
    """Adds an equality constraint that keeps each finger in step with the leading one, and a tendon for the drive.

    The tendon's length is the opening s, but for a constant.
    """
    names, travel = ["/" + finger_name(name) for name in gripper.joint_names], gripper.open - gripper.closed
    leader, drive = int(abs(travel).argmax()), spec.add_tendon(name="drive")
    for index, name in enumerate(names):
        drive.wrap_joint(name, travel[index] / (travel @ travel))
        if index != leader:
            ratio = travel[index] / travel[leader]
            equality = spec.add_equality(type=mujoco.mjtEq.mjEQ_JOINT, name1=name, name2=names[leader])
            equality.data[:5] = gripper.closed[index] - ratio * gripper.closed[leader], ratio, 0, 0, 0


class MujocoFingers:
    """See `EngineFingers`. The drive is dry friction on the tendon, against a surface that moves at the wanted rate."""

    def __init__(self, model: Any, data: Any, gripper: Gripper) -> None:
        joints = [model.joint("/" + finger_name(name)).id for name in gripper.joint_names]
        self._data, self._positions, self._limit = data, data.qpos, model.tendon_frictionloss
        # The arm comes first in the model, and each of its joints has one coordinate.
        self._joints, self._step, self._rate = np.array(joints), model.opt.timestep, 0.0

    def positions(self) -> Sequence[float]:
        return self._positions[self._joints]

    def place(self, positions: Array) -> None:
        self._positions[self._joints], self._data.qvel[self._joints] = positions, 0

    def drive(self, rate: float, max_effort: float) -> None:
        self._rate, self._limit[0] = rate if max_effort > 0 else 0.0, max_effort

    def prepare(self) -> None:
        """Call it after `mj_step1`. The tendon's row is the last of the solver's friction rows."""
        if self._rate:
            data = self._data
            data.efc_aref[data.ne + data.nf - 1] += self._rate / self._step
