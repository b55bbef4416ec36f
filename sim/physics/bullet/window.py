"""PyBullet's own window on a world: its camera, sliders, buttons and labels."""

import subprocess
import sys
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cache

from ....assets.frames import Array
from ...errors import InputError
from .camera import View
from .client import Client, bullet

_TRY_WINDOW = "import pybullet as p; p.disconnect(p.connect(p.GUI))"


@cache
def has_display() -> bool:
    """PyBullet ends the whole process when it cannot open a window, so another process tries first."""
    return not subprocess.run(
        [sys.executable, "-c", _TRY_WINDOW], capture_output=True, check=False
    ).returncode


def require_display() -> None:
    if not has_display():
        raise InputError(
            "--gui needs a display with OpenGL, and none could be opened. Leave it out, or set DISPLAY."
        )


class Window:
    """The window of a world that was made with `gui=True`."""

    def __init__(self, client: Client, view: View, panels: bool = False) -> None:
        self._client, self._label, self._line = client, -1, -1
        for preview in ("RGB_BUFFER", "DEPTH_BUFFER", "SEGMENTATION_MARK"):
            self._configure(f"COV_ENABLE_{preview}_PREVIEW", False)
        self._configure("COV_ENABLE_GUI", panels)
        # Dragging a link with the mouse would put a force into the run that its trace does not know.
        self._configure("COV_ENABLE_MOUSE_PICKING", False)
        bullet.resetDebugVisualizerCamera(view.distance, view.yaw, view.pitch, view.centre, client)
        self._configure("COV_ENABLE_SHADOWS", False)
        self._configure("COV_ENABLE_RENDERING", True)

    @property
    def is_open(self) -> bool:
        return bool(bullet.isConnected(self._client))

    def slider(self, name: str, low: float, high: float, value: float) -> Callable[[], float]:
        """Adds a slider, and returns the function that reads it."""
        # The panel cuts off a label's first letter.
        handle, last = bullet.addUserDebugParameter(f"  {name}", low, high, value, self._client), value

        def read() -> float:
            nonlocal last
            with suppress(bullet.error):  # the user has closed the window
                last = bullet.readUserDebugParameter(handle, self._client)
            return last

        return read

    def button(self, name: str) -> Callable[[], bool]:
        """Adds a button, and returns the function that tells whether it was clicked since the last call."""
        clicks, seen = self.slider(name, 1, 0, 0), 0.0

        def clicked() -> bool:
            nonlocal seen
            before, seen = seen, clicks()
            return seen != before

        return clicked

    def show_text(self, text: str, position: Sequence[float]) -> None:
        """Shows one line of text, in place of the last."""
        self._label = bullet.addUserDebugText(
            text, position, (0, 0, 0), 1.2, replaceItemUniqueId=self._label, physicsClientId=self._client
        )

    def arrow(self, ends: Array | None) -> None:
        """Shows a red line between (2, 3) ends, in place of the last. None takes it away."""
        if ends is not None:
            options = {"lineWidth": 5, "replaceItemUniqueId": self._line, "physicsClientId": self._client}
            self._line = bullet.addUserDebugLine(*ends.tolist(), (0.84, 0.15, 0.16), **options)
        elif self._line >= 0:
            bullet.removeUserDebugItem(self._line, physicsClientId=self._client)
            self._line = -1

    def _configure(self, option: str, on: bool) -> None:
        bullet.configureDebugVisualizer(getattr(bullet, option), on, physicsClientId=self._client)
