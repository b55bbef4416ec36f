"""Draws the gallery's pictures into docs/images/: the start, the most telling moment and the end of a run."""

from pathlib import Path

import numpy as np
from PIL import Image, ImageOps

from armrig.scenarios.report.pictures import pictures
from armrig.scenarios.run.experiment import Experiment
from armrig.scenarios.run.runner import simulate
from armrig.sim import Trace

FAMILIES = {
    "scara": "scara-pd",
    "ur5": "ur5-quintic",
    "force": "ur5-surface-follow",
    "skills": "ur5-door",
    "gripper": "ur5-pick-place",
    "twistlock": "twistlock-open",
    "teaching-arm": "teaching-arm-program",
    "weld": "weld-crack",
}
WIDTH, HEIGHT = 280, 230
MARGIN = 8


def telling_rows(trace: Trace) -> list[int]:
    """The first row, that of the greatest force or else the middle one, and the last."""
    last = len(trace["t"]) - 1
    peak = int(np.linalg.norm(trace["wrench_true"][:, :3], axis=1).argmax())
    return sorted({0, peak if 0 < peak < last else last // 2, last})


def trimmed(strip: Image.Image) -> Image.Image:
    """Without the empty bands above and below."""
    _, top, _, bottom = ImageOps.invert(strip.convert("L")).point(lambda ink: ink > 16).getbbox()
    return strip.crop((0, max(top - MARGIN, 0), strip.width, min(bottom + MARGIN, HEIGHT)))


def main() -> None:
    for family, name in FAMILIES.items():
        experiment = Experiment(name)
        trace = simulate(experiment).trace
        rows = telling_rows(trace)
        strip = Image.new("RGB", (WIDTH * len(rows), HEIGHT))
        for place, shots in enumerate(pictures(experiment, trace, rows, (WIDTH, HEIGHT))):
            # The whole scene first, then the close-up where the task has one.
            strip.paste(shots[-1 if place else 0], (place * WIDTH, 0))
        path = Path(__file__).parent / "images" / f"gallery-{family}.png"
        strip = strip.quantize(128, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE)
        trimmed(strip).save(path, optimize=True)
        print(path.name, flush=True)


if __name__ == "__main__":
    main()
