"""Shows an environment: as an array of pixels, or in a window in real time."""

import time

from ...assets.frames import Array
from ...sim.physics.bullet.camera import View
from ...sim.physics.bullet.display import Display
from ...sim.physics.plant import Plant

_SIZE = (480, 360)


class Viewer:
    """Draws a copy of one plant. A window shows a frame every `step_seconds` at the most."""

    def __init__(self, plant: Plant, view: View, windowed: bool, step_seconds: float) -> None:
        self.plant, self._view, self._step_seconds, self._due = plant, view, step_seconds, 0.0
        self._display = Display(plant.robot, plant.scene.description.bodies, windowed)
        self._window = self._display.window(view) if windowed else None
        self.close = self._display.close

    def show(self, marker: Array | None) -> Array | None:
        """The picture, or None if it goes to a window. `marker` is a point to mark in it."""
        plant, display = self.plant, self._display
        display.place_arm(plant.q, plant.gripper.width if plant.gripper else None)
        for name, body in plant.scene.items():
            display.bodies[name].place(body.pose())
            for joint_name, joint in body.joints.items():
                display.bodies[name].joints[joint_name].place(joint.position)
        if marker is not None:
            display.place_marker(marker.tolist())
        if not self._window:
            return display.picture(self._view, *_SIZE)
        time.sleep(max(0.0, self._due - time.monotonic()))
        self._due = time.monotonic() + self._step_seconds
        return None
