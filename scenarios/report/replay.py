"""The data of a page's 3D replay: each link's triangles, and its pose in each frame. replay.js plays it."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...assets.frames import Array
from ...sim.physics.bullet.camera import FIELD_OF_VIEW, View
from ...sim.physics.bullet.visuals import Visual, coarser
from ...sim.trace import Trace
from ..run.experiment import Experiment
from ..view.scene_view import SceneView, force_arrow
from ..view.viewpoints import view_around, view_of_tool
from .charts import packed
from .pictures import readings

Json = dict[str, Any]

# These bound the size of a page. Its runs share them.
_MAX_FRAMES, _MAX_POSES, _MAX_TRIANGLES = 2000, 24_000, 40_000
_FRAME_SECONDS = 0.04
_FEWEST_TRIANGLES = 150  # a box or a cylinder is never made coarser


def replay_of(runs: Sequence[tuple[Experiment | None, Trace]], moments: Sequence[float] = ()) -> Json:
    """Returns the replay of one or more runs. Of a run with no experiment, it has only the tool's path and force.

    Each of the `moments`, s, gets a frame of its own.
    """
    replays, views = zip(*(_run(experiment, trace, moments, len(runs)) for experiment, trace in runs))
    return {
        "runs": replays,
        "views": {name: _widest([each[name] for each in views])._asdict() for name in views[0]},
        "fieldOfView": FIELD_OF_VIEW,
    }


def _widest(views: Sequence[View]) -> View:
    """Returns the widest of the views, from far enough back to hold the others too."""
    widest = max(views, key=lambda view: view.distance)
    sine = np.sin(np.radians(FIELD_OF_VIEW / 2))
    distances = [
        view.distance + np.linalg.norm(np.subtract(view.centre, widest.centre)) / sine for view in views
    ]
    return widest._replace(distance=float(max(distances)))


def _run(
    experiment: Experiment | None, trace: Trace, moments: Sequence[float], runs: int
) -> tuple[Json, dict[str, View]]:
    tool_force = trace["wrench_true"][:, :3]
    if experiment is None:
        rows = _rows(trace, _MAX_FRAMES // runs, [tool_force], moments)
        whole = action = view_around(np.vstack([trace["tcp_pose"][rows, :3], np.zeros(3)]))
        scene = {"meshes": [], "incomplete": [], "poses": [], "contacts": [[] for _ in rows]}
    else:
        with SceneView(experiment) as display:
            visuals, names = display.visuals(), ["arm", *display.bodies]
            incomplete = sorted({names[body] for (body, _), visual in visuals if not len(visual.faces)})
            visuals = _few_enough(visuals, _MAX_TRIANGLES // runs)
            visuals = [(link, visual) for link, visual in visuals if visual.colour[3] and len(visual.faces)]
            links = list(dict.fromkeys(link for link, _ in visuals))
            body_forces = display.body_forces(trace)
            most = min(_MAX_FRAMES, _MAX_POSES // max(len(links), 1)) // runs
            rows = _rows(trace, most, [tool_force, *body_forces.values()], moments)
            poses, contacts = _posed(display, trace, rows, links, body_forces)
            whole = display.views(trace["q"])[0]
        touched = [point for frame in contacts for _, point, _ in frame]
        subjects = [*experiment.scenario.task.focus(), *touched]
        action = view_of_tool(np.nan_to_num(trace["tcp_pose"][rows]), subjects, whole)
        whole = action._replace(centre=whole.centre, distance=1.2 * whole.distance)
        scene = {
            "incomplete": incomplete,
            "meshes": [
                _mesh(names[link[0]], not link[0], links.index(link), visual) for link, visual in visuals
            ],
            "poses": [packed(path if np.ptp(path, axis=0).max() > 1e-6 else path[:1]) for path in poses],
            "contacts": [
                [
                    arrow | {"body": name}
                    for name, point, force in frame
                    if (arrow := _arrow(point, force, action))
                ]
                for frame in contacts
            ],
        }
    tips = np.nan_to_num(trace["tcp_pose"][rows])
    return scene | {
        "times": trace["t"][rows].round(6).tolist(),
        "captions": [readings(trace, row) for row in rows],
        "tips": packed(tips),
        "forces": [_arrow(tip[:3], force, action) for tip, force in zip(tips, tool_force[rows])],
    }, {"action": action, "whole": whole}


def _posed(
    display: SceneView, trace: Trace, rows: list[int], links: list[Any], body_forces: dict[str, Array]
) -> tuple[Array, list[list[tuple[str, Array, Array]]]]:
    """Returns the poses, (links, rows, 7); and for each row the name, point and force of each body's contact."""
    poses, contacts = [], []
    for row in rows:
        display.pose(trace["q"][row], trace, row)
        placed = display.link_poses()
        poses.append([placed[link] for link in links])
        contacts.append(
            [
                (name, point, force[row])
                for name, force in body_forces.items()
                if force[row].any() and (point := display.contact_point(name)) is not None
            ]
        )
    return np.nan_to_num(np.reshape(poses, (len(rows), len(links), 7))).transpose(1, 0, 2), contacts


def _mesh(body: str, is_arm: bool, link: int, visual: Visual) -> Json:
    index_bytes = 2 if len(visual.vertices) <= 2**16 else 4
    return {
        "body": body,
        "isArm": is_arm,
        "link": link,
        "colour": np.round(visual.colour, 3).tolist(),
        "vertices": packed(visual.vertices),
        "faces": packed(visual.faces, f"<u{index_bytes}"),
        "indexBytes": index_bytes,
    }


def _arrow(point: Array, force: Array, view: View) -> Json | None:
    ends = force_arrow(point, force, view)
    if ends is None or not np.isfinite(ends).all():
        return None
    size = np.linalg.norm(force)
    return {"label": f"{size:.3g} N" if size < 999 else f"{size:.0f} N", "ends": ends.round(4).tolist()}


def _rows(trace: Trace, most: int, forces: list[Array], moments: Sequence[float]) -> list[int]:
    """Returns the rows that become frames: up to `most` evenly spaced ones, each force's peak, and the moments."""
    t = trace["t"]
    times = [*np.arange(0, t[-1], max(_FRAME_SECONDS, t[-1] / max(most, 1))), t[-1], *moments]
    peaks = [np.linalg.norm(force, axis=1).argmax() for force in forces]
    return np.unique([*np.searchsorted(t[:-1], np.subtract(times, 1e-9)), *peaks]).tolist()


def _few_enough(visuals: list[tuple[Any, Visual]], most: int) -> list[tuple[Any, Visual]]:
    """Makes the shapes coarser until they have about `most` triangles. Each may keep an equal share of those."""
    share = max(most // max(len(visuals), 1), _FEWEST_TRIANGLES)
    for cell in 0.001 * 1.5 ** np.arange(18):
        if sum(len(visual.faces) for _, visual in visuals) <= most:
            break
        visuals = [
            (link, coarser(visual, cell) if len(visual.faces) > share else visual) for link, visual in visuals
        ]
    return visuals
