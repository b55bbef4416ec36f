"""What a page needs to replay a run in 3D: each link's triangles, and its pose in each frame."""

from collections import defaultdict
from html import escape
from math import radians, tan
from typing import Any

import numpy as np

from ...assets.frames import Array
from ...sim.physics.camera import FIELD_OF_VIEW, View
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
    """The frames are evenly spaced, with that of each force's peak among them."""
    with World(experiment.step) as world:
        stage = Stage(world, experiment)
        looks = _few_enough(
            [(index, look) for index, body in enumerate(stage.bodies) for look in looks_of(body)]
        )
        links = list(dict.fromkeys((index, look.link) for index, look in looks))
        view, body_forces = stage.views(trace["q"])[0], stage.body_forces(trace)
        rows = _rows(trace, len(links), [trace["wrench_true"][:, :3], *body_forces.values()])
        poses, contacts = [], []
        for row in rows:
            stage.pose(trace["q"][row], trace, row)
            placed = [link_poses(body) for body in stage.bodies]
            poses.append([placed[index][link] for index, link in links])
            contacts.append(_contacts(stage, {name: force[row] for name, force in body_forces.items()}, view))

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
        "contacts": contacts,
        "centre": list(map(float, view.centre)),
        "reach": 1.3 * view.distance * tan(radians(FIELD_OF_VIEW / 2)),
    }


def _contacts(stage: Stage, forces: dict[str, Array], view: View) -> list[dict[str, Any]]:
    """A labelled arrow for each body that pushes on the arm, from where they touch."""
    return [
        {"label": f"{escape(name)} {np.linalg.norm(force):.3g} N", "ends": ends.round(4).tolist()}
        for name, force in forces.items()
        if force.any()
        and (point := stage.touch(name)) is not None
        and (ends := force_arrow(point, force, view)) is not None
    ]


def _rows(trace: Trace, links: int, forces: list[Array]) -> list[int]:
    count = min(2 + int(trace["t"][-1] * _FRAMES_A_SECOND), _MOST_FRAMES, 2 + _MOST_POSES // max(links, 1))
    peaks = [np.linalg.norm(force, axis=1).argmax() for force in forces]
    return np.unique([*np.linspace(0, len(trace["t"]) - 1, count).round(), *peaks]).astype(int).tolist()


def _few_enough(looks: list[tuple[int, Look]]) -> list[tuple[int, Look]]:
    for cell in 0.002 * 1.5 ** np.arange(12):
        if sum(len(look.faces) for _, look in looks) > _MOST_TRIANGLES:
            looks = [(index, coarser(look, cell) if len(look.faces) > 300 else look) for index, look in looks]
    return looks
