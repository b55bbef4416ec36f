"""Shows an environment: as an array, or in a window in real time."""

import time

from ...assets.frames import Array
from ...assets.shapes import ball
from ...assets.urdf import Link, urdf_text
from ...sim.physics.camera import View, picture
from ...sim.physics.window import Window
from ...sim.physics.world import World

_SIZE = (480, 360)


class Viewer:
    def __init__(self, world: World, view: View, windowed: bool, marked: bool, step_seconds: float) -> None:
        self.world, self._view, self._step_seconds, self._due = world, view, step_seconds, 0.0
        mark = Link("goal", shapes=[ball((0, 0, 0), 0.015, "orange").trim()])
        self._marker = world.load(urdf_text("goal", [mark])) if marked else None
        self._window = Window(world.client, view) if windowed else None

    def show(self, marker: Array | None) -> Array | None:
        if self._marker and marker is not None:
            self._marker.place(marker.tolist())
        if not self._window:
            return picture(self.world.client, self._view, *_SIZE)
        time.sleep(max(0.0, self._due - time.monotonic()))
        self._due = time.monotonic() + self._step_seconds
        return None
