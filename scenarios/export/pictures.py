"""Writes a stored run's plots as image files, and its video."""

from collections.abc import Callable
from pathlib import Path

import numpy as np

from ...sim.errors import InputError
from ...sim.input.files import atomic_write
from ...sim.trace import Trace
from ..report.figures import save
from ..report.signals import signal_plots
from ..report.tip_path import tip_path_plot
from ..report.video import FRAME_MILLISECONDS, film
from ..run.experiment import Experiment


def export_plots(trace: Trace, folder: Path, suffix: str) -> None:
    for name, figure in signal_plots(trace):
        save(figure, folder / f"{name}.{suffix}")
    save(tip_path_plot(trace), folder / f"tip_path.{suffix}")


def export_mp4(trace: Trace, run: Path, path: Path, on_progress: Callable[[int], object]) -> None:
    """Writes the video to `path`. The scene is rebuilt from the scenario in the folder `run`."""
    try:
        from imageio_ffmpeg import write_frames
    except ImportError:
        raise InputError(f"{path}: writing MP4 needs: pip install 'armrig[mp4]'") from None
    frames = film(Experiment(run, probe=False, inspect=False), trace, on_progress)
    with atomic_write(path) as scratch:
        fps = 1000 // FRAME_MILLISECONDS
        encoder = write_frames(str(scratch), frames[0].size, fps=fps, macro_block_size=2)
        encoder.send(None)
        for frame in frames:
            encoder.send(np.asarray(frame))
        encoder.close()
