"""The data of a page's 3D replay: each link's triangles, and its pose in each frame."""

from collections import defaultdict
from html import escape
from math import radians, tan
from typing import Any

import numpy as np

from ...assets.frames import Array
from ...sim.physics.bullet.camera import FIELD_OF_VIEW, View
from ...sim.physics.bullet.visuals import Visual, coarser
from ...sim.trace import Trace
from ..run.experiment import Experiment
from ..view.scene_view import SceneView, force_arrow
from .pictures import caption

# These bound the page's size, and keep it quick to redraw.
_MAX_FRAMES, _MAX_POSES, _MAX_TRIANGLES = 400, 12_000, 24_000
_FRAMES_A_SECOND = 25


def replay_of(experiment: Experiment, trace: Trace) -> dict[str, Any]:
    """The frames are evenly spaced, with that of each force's peak among them."""
    with SceneView(experiment) as display:
        visuals = _few_enough(display.visuals())
        links = list(dict.fromkeys(link for link, _ in visuals))
        view, body_forces = display.views(trace["q"])[0], display.body_forces(trace)
        rows = _rows(trace, len(links), [trace["wrench_true"][:, :3], *body_forces.values()])
        poses, contacts = [], []
        for row in rows:
            display.pose(trace["q"][row], trace, row)
            placed = display.link_poses()
            poses.append([placed[link] for link in links])
            forces_now = {name: force[row] for name, force in body_forces.items()}
            contacts.append(_contacts(display, forces_now, view))

    paths = np.nan_to_num(np.reshape(poses, (len(rows), len(links), 7))).round(4).transpose(1, 0, 2)
    by_colour = defaultdict(list)
    for link, visual in visuals:
        part = {"link": links.index(link), "vertices": visual.vertices.round(4).ravel().tolist()}
        by_colour[visual.colour].append(part | {"faces": visual.faces.ravel().tolist()})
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


def _contacts(display: SceneView, forces: dict[str, Array], view: View) -> list[dict[str, Any]]:
    """A labelled arrow for each body that pushes on the arm, from where they touch."""
    return [
        {"label": f"{escape(name)} {np.linalg.norm(force):.3g} N", "ends": ends.round(4).tolist()}
        for name, force in forces.items()
        if force.any()
        and (point := display.contact_point(name)) is not None
        and (ends := force_arrow(point, force, view)) is not None
    ]


def _rows(trace: Trace, links: int, forces: list[Array]) -> list[int]:
    """The rows of the trace that become frames."""
    count = min(2 + int(trace["t"][-1] * _FRAMES_A_SECOND), _MAX_FRAMES, 2 + _MAX_POSES // max(links, 1))
    peaks = [np.linalg.norm(force, axis=1).argmax() for force in forces]
    return np.unique([*np.linspace(0, len(trace["t"]) - 1, count).round(), *peaks]).astype(int).tolist()


def _few_enough(visuals: list[tuple[Any, Visual]]) -> list[tuple[Any, Visual]]:
    """The shapes, made coarser until they have few enough triangles."""
    for cell in 0.002 * 1.5 ** np.arange(12):
        if sum(len(visual.faces) for _, visual in visuals) > _MAX_TRIANGLES:
            visuals = [
                (link, coarser(visual, cell) if len(visual.faces) > 300 else visual)
                for link, visual in visuals
            ]
    return visuals
