"""Pictures of a finished run, posed from its trace."""

from collections.abc import Iterator, Sequence

import numpy as np
from PIL import Image, ImageDraw

from ...assets.frames import Array
from ...sim.physics.bullet.camera import View, pixels_of
from ...sim.trace import Trace
from ..run.experiment import Experiment
from ..view.scene_view import SceneView, force_arrow

_RED = (214, 39, 40)
# The software renderer leaves jagged edges, so it draws larger than is kept.
_OVERSIZE = 1.5


def pictures(
    experiment: Experiment, trace: Trace, rows: Sequence[int], size: tuple[int, int]
) -> Iterator[list[Image.Image]]:
    """For each row, the whole scene and any close-up, with the true force on the tool as a red arrow."""
    width, height = (round(_OVERSIZE * side) for side in size)
    with SceneView(experiment) as display:
        views = display.views(trace["q"])

        def shot(row: int, view: View) -> Image.Image:
            image = Image.fromarray(display.picture(view, width, height))
            arrow = force_arrow(trace["tcp_pose"][row, :3], trace["wrench_true"][row, :3], view)
            if arrow is not None:
                _draw_arrow(image, *pixels_of(arrow, view, width, height))
            return image.resize(size, Image.Resampling.HAMMING)

        for row in rows:
            display.pose(trace["q"][row], trace, row)
            yield [shot(row, view) for view in views]


def caption(trace: Trace, row: int) -> str:
    """The time of one row and its readings, as text."""
    return f"{trace['t'][row]:.2f} s, {readings(trace, row)}"


def readings(trace: Trace, row: int) -> str:
    """The force on the tool and the controller's phase in one row, as text."""
    words = [f"tool force {np.linalg.norm(trace['wrench_true'][row, :3]):.1f} N"]
    if "lock_angle" in trace and "lock_angle" not in trace.meta.get("logged", ()):
        words.append(f"shaft {abs(np.degrees(trace['lock_angle'][row])):.0f}°")
    if "phase" in trace:
        words.append(trace.meta["phases"][trace["phase"][row]])
    return ", ".join(filter(None, words))


def _draw_arrow(image: Image.Image, tail: Array, head: Array) -> None:
    length = float(np.linalg.norm(head - tail))
    if length < 1:
        return
    back = (tail - head) / length * min(16, length)
    side = 0.45 * np.array([-back[1], back[0]])
    pen = ImageDraw.Draw(image)
    pen.line([*tail, *(head + back)], _RED, 4)
    pen.polygon([*head, *(head + back + side), *(head + back - side)], _RED)
