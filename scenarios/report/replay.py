"""What a page needs to replay a run in 3D: each link's triangles, and its pose in each frame."""

from collections import defaultdict
from math import radians, tan
from typing import Any

import numpy as np

from ...sim.physics.camera import FIELD_OF_VIEW
from ...sim.physics.looks import Look, coarser, link_poses, looks_of
from ...sim.physics.world import World
from ...sim.trace import Trace
from ..run.experiment import Experiment
from ..view.stage import Stage, force_arrow
from .pictures import caption

# These bound the page's size, and keep it quick to redraw.
_MOST_FRAMES, _MOST_POSES, _MOST_TRIANGLES = 400, 12_000, 24_000
_FRAMES_A_SECOND = 25


def replay_of(experiment: Experiment, trace: Trace) -> dict[str, Any]:
    """The frames are evenly spaced, with that of the greatest force among them."""
    with World(experiment.step) as world:
        stage = Stage(world, experiment)
        looks = _few_enough(
            [(index, look) for index, body in enumerate(stage.bodies) for look in looks_of(body)]
        )
        links = list(dict.fromkeys((index, look.link) for index, look in looks))
        rows, poses = _rows(trace, len(links)), []
        for row in rows:
            stage.pose(trace["q"][row], trace, row)
            placed = [link_poses(body) for body in stage.bodies]
            poses.append([placed[index][link] for index, link in links])
        view = stage.views(trace["q"])[0]

    paths = np.nan_to_num(np.reshape(poses, (len(rows), len(links), 7))).round(4).transpose(1, 0, 2)
    by_colour = defaultdict(list)
    for index, look in looks:
        part = {"link": links.index((index, look.link)), "vertices": look.vertices.round(4).ravel().tolist()}
        by_colour[look.colour].append(part | {"faces": look.faces.ravel().tolist()})
    tips, forces = trace["tcp_pose"][rows], trace["wrench_true"][rows, :3]
    arrows = [force_arrow(tip[:3], force, view) for tip, force in zip(tips, forces)]
    return {
        "times": trace["t"][rows].round(6).tolist(),
        "captions": [caption(trace, row) for row in rows],
        "meshes": [{"colour": colour, "parts": parts} for colour, parts in by_colour.items() if colour[3]],
        "poses": [(path if np.ptp(path, axis=0).any() else path[:1]).tolist() for path in paths],
        "tips": tips.round(4).tolist(),
        "arrows": [None if ends is None else ends.round(4).tolist() for ends in arrows],
        "centre": list(map(float, view.centre)),
        "reach": 1.3 * view.distance * tan(radians(FIELD_OF_VIEW / 2)),
    }


def _rows(trace: Trace, links: int) -> list[int]:
    count = min(2 + int(trace["t"][-1] * _FRAMES_A_SECOND), _MOST_FRAMES, 2 + _MOST_POSES // max(links, 1))
    peak = np.linalg.norm(trace["wrench_true"][:, :3], axis=1).argmax()
    return np.unique([*np.linspace(0, len(trace["t"]) - 1, count).round(), peak]).astype(int).tolist()


def _few_enough(looks: list[tuple[int, Look]]) -> list[tuple[int, Look]]:
    for cell in 0.002 * 1.5 ** np.arange(12):
        if sum(len(look.faces) for _, look in looks) > _MOST_TRIANGLES:
            looks = [(index, coarser(look, cell) if len(look.faces) > 300 else look) for index, look in looks]
    return looks
