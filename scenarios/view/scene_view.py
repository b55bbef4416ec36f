"""Poses a copy of an experiment's arm and scene as a row of its trace has them, for pictures and windows."""

from collections.abc import Mapping

import numpy as np

from ...assets.frames import Array
from ...sim.physics.bullet.camera import View
from ...sim.physics.bullet.display import Display
from ...sim.physics.scene.scene import Scene
from ..run.experiment import Experiment
from .viewpoints import view_around, view_of

_MIN_FORCE = 0.05  # N
_HALF_LENGTH_FORCE = 20.0  # N
_POSES_FRAMED = 40


class SceneView(Display):
    """The display of an experiment."""

    def __init__(self, experiment: Experiment, gui: bool = False) -> None:
        self._robot, description = experiment.robot, experiment.scene
        super().__init__(self._robot, description.bodies, gui)
        self.scene = Scene(self.bodies, description, experiment.step, self._robot.spec.gravity)
        self._channels, self._focus = description.channels(), experiment.scenario.task.focus()

    def pose(self, q: Array, channels: Mapping[str, Array], row: int) -> None:
        """Puts the arm at q, and the fingers and the scene as that row of the channels has them."""
        self.place_arm(q, channels["grip_width"][row] if self._robot.gripper else None)
        self.scene.place({name: channels[name][row] for name in self._channels})

    def body_forces(self, channels: Mapping[str, Array]) -> dict[str, Array]:
        """The (N, 3) force on the robot from each body that has one logged, in base axes."""
        return {name: -channels[f"{name}.force"] for name in self.scene if f"{name}.force" in channels}

    def views(self, q: Array) -> list[View]:
        """A view that holds all of the (N, n) poses and the scene; and then a close-up, if the task has a focus."""
        focus, traced = self._focus, self.scene.description.traced
        bodies = [self.scene[name].spec.position.tolist() for name in traced if name != "floor"]
        whole = view_of(self._robot, q[:: 1 + len(q) // _POSES_FRAMED], [*focus, *bodies])
        return [whole, view_around(np.array(focus))._replace(pitch=-30)] if focus else [whole]


def force_arrow(tip: Array, force: Array, view: View) -> Array | None:
    """The (2, 3) ends of an arrow from the tip, or None for next to no force.

    Its length goes as F / (F + 20 N), so that a touch shows and a crash stays in the picture.
    """
    size = np.linalg.norm(force)
    if size < _MIN_FORCE:
        return None
    return np.array([tip, tip + 0.3 * view.distance * force / (size + _HALF_LENGTH_FORCE)])
