"""Shows a run in a window as it goes, in real time."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

import numpy as np

from ...sim.loop import Loop
from ...sim.physics.bullet.world import WorldClosed
from ..run.experiment import Experiment
from .scene_view import SceneView, force_arrow

FRAME_SECONDS = 1 / 30
_LONGEST_GAP = 0.5  # s between frames, when the run is slower than real time


@contextmanager
def watching(experiment: Experiment) -> Iterator[Callable[[Loop], None]]:
    """Yields a function that shows a loop's present state and waits for the clock to reach it.

    Frames are dropped to keep up. Once the window is closed, the run goes on at full speed.
    """
    with SceneView(experiment, gui=True) as display:
        along = experiment.reference(np.linspace(0, experiment.ticks * experiment.scenario.period, 20)).q
        view = display.views(np.vstack([experiment.start, along]))[0]
        window = display.window(view)
        began = drawn = time.monotonic()

        def show(loop: Loop) -> None:
            nonlocal drawn
            t, now = loop.tick * loop.period, time.monotonic()
            if not window.is_open or (now > began + t and now < drawn + _LONGEST_GAP):
                return
            q, force = loop.plant.q, loop.recording.outside[loop.tick, :3]
            with suppress(WorldClosed):
                display.pose(q, loop.recording.optional, loop.tick)
                window.arrow(force_arrow(experiment.robot.fk(q)[:3, 3], force, view))
                corner = np.add(view.centre, view.distance * np.array([-0.2, -0.1, 0.27]))
                caption = f"{t:.1f} s   {np.linalg.norm(force):.1f} N   {loop.controller.phase}"
                window.show_text(caption, corner.tolist())
            drawn = time.monotonic()
            time.sleep(max(0.0, began + t - drawn))

        yield show
