"""A world for looking at. It is posed and never stepped, so that showing a run cannot change it."""

from collections.abc import Mapping

import numpy as np

from ...assets.frames import Array
from ...sim.physics.camera import View
from ...sim.physics.fingers import Fingers, moving_urdf
from ...sim.physics.scene.scene import Scene
from ...sim.physics.world import World
from ..run.experiment import Experiment
from .viewpoints import view_around, view_of

_LEAST_FORCE = 0.05  # N
_HALF_LENGTH_FORCE = 20.0  # N
_POSES_FRAMED = 40
# A row's force is of the step before its pose, so the surfaces may have parted a little. Both in m.
_PARTED, _ALIKE = 0.02, 0.001


class Stage:
    """A copy of an experiment's arm and scene."""

    def __init__(self, world: World, experiment: Experiment) -> None:
        self._robot = experiment.robot
        self._arm = world.load(moving_urdf(self._robot))
        self._fingers = self._robot.gripper and Fingers(self._arm, self._robot.gripper, world.step)
        self._scene = Scene(world, experiment.setting)
        self.bodies = [self._arm, *(prop.body for prop in self._scene.values())]
        self._traced = set(experiment.setting.traced) - {"floor"}
        self._focus = experiment.scenario.task.focus()

    def pose(self, q: Array, channels: Mapping[str, Array], row: int) -> None:
        """Puts the arm at q, and the fingers and the scene as that row of the channels has it."""
        for name, position in zip(self._robot.joint_names, q):
            self._arm.place_joint(self._arm.joints[name], position)
        if self._fingers:
            self._fingers.place(channels["grip_width"][row])
        self._scene.pose({name: channels[name][row] for name in self._scene.channels})

    def body_forces(self, channels: Mapping[str, Array]) -> dict[str, Array]:
        """The (N, 3) force on the robot from each body that has one logged, in base axes."""
        return {name: -channels[f"{name}.force"] for name in self._scene if f"{name}.force" in channels}

    def touch(self, name: str) -> Array | None:
        """The middle, (3,), of where the arm is nearest to a body as now posed; None if they are well apart."""
        near = [
            (gap, point)
            for gap, link, _, point in self._arm.gaps_to(self._scene[name].body, _PARTED)
            if self._arm.is_carried(link)
        ]
        least = min((gap for gap, _ in near), default=0)
        return (
            np.mean([point for gap, point in near if gap < max(least, 0) + _ALIKE], axis=0) if near else None
        )

    def views(self, q: Array) -> list[View]:
        """All of the (N, n) poses and the scene, then a close-up if the scene has a focus."""
        focus = self._focus
        traced = [body.spec.position.tolist() for name, body in self._scene.items() if name in self._traced]
        whole = view_of(self._robot, q[:: 1 + len(q) // _POSES_FRAMED], [*focus, *traced])
        return [whole, view_around(np.array(focus))._replace(pitch=-30)] if focus else [whole]


def force_arrow(tip: Array, force: Array, view: View) -> Array | None:
    """The (2, 3) ends of an arrow from the tip, or None for next to no force.

    Its length goes as F / (F + 20 N), so that a touch shows and a crash stays in the picture.
    """
    size = np.linalg.norm(force)
    if size < _LEAST_FORCE:
        return None
    return np.array([tip, tip + 0.3 * view.distance * force / (size + _HALF_LENGTH_FORCE)])
