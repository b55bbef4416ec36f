"""A run as an animated GIF."""

from collections.abc import Callable
from math import ceil
from pathlib import Path

import numpy as np
from matplotlib.font_manager import findfont
from PIL import Image, ImageDraw, ImageFont

from ...sim.input.files import atomic_write
from ...sim.trace import Trace
from ..run.experiment import Experiment
from .pictures import caption, pictures

FRAME_MILLISECONDS = 100
_MOST_FRAMES = 150
_LAST_FRAME_MILLISECONDS = 1000
_SIZE = (360, 300)
_CAPTION_HEIGHT = 26


def film(
    experiment: Experiment, trace: Trace, on_progress: Callable[[int], object] | None = None
) -> list[Image.Image]:
    """Frames in real time, or faster if there would be too many. `on_progress` is called with the ticks drawn."""
    last = len(trace["t"]) - 1
    count = min(ceil(1000 * trace["t"][-1] / FRAME_MILLISECONDS - 1e-6) + 1, _MOST_FRAMES)
    rows = np.unique(np.linspace(0, last, count).round().astype(int)).tolist()
    font, frames = ImageFont.truetype(findfont("DejaVu Sans"), 13), []
    width, height = _SIZE
    for row, shots in zip(rows, pictures(experiment, trace, rows, _SIZE), strict=True):
        image = Image.new("RGB", (width * len(shots), height + _CAPTION_HEIGHT), "white")
        for place, shot in enumerate(shots):
            image.paste(shot, (place * width, 0))
        ImageDraw.Draw(image).text((10, height + 5), caption(trace, row), "black", font)
        frames.append(image)
        if on_progress:
            on_progress(row)
    return frames


def save_gif(frames: list[Image.Image], path: Path) -> None:
    # With one palette and no dithering, what stands still is stored once.
    samples = np.vstack([np.asarray(frame) for frame in frames[:: 1 + len(frames) // 8]])
    palette = Image.fromarray(samples).quantize(128, Image.Quantize.MAXCOVERAGE)
    first, *rest = (frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in frames)
    durations = [FRAME_MILLISECONDS] * len(rest) + [_LAST_FRAME_MILLISECONDS]
    with atomic_write(path) as scratch:
        first.save(scratch, save_all=True, append_images=rest, duration=durations, loop=0)
