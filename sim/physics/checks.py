"""Looks for physics that cannot be true in a run: bodies that sink in, pass through, gain energy, leave or chatter."""

from collections.abc import Iterator, Mapping
from itertools import pairwise
from math import ceil
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ...assets.frames import Array, pin
from ..diagnostics import Diagnostic, warning
from ..model.urdf.document import Document, inertia_of
from .engine import Overlap, allowed_overlap
from .plant import Plant
from .scene.description import BodyDescription

# The free bodies may gain as much energy as would lift them all by this height, m. Contacts give back less.
_ENERGY_TOLERANCE = 1e-3
# In free flight a body accelerates by gravity, within this, m/s². Its spin may then change by this fraction.
_FLIGHT_TOLERANCE, _SPIN_TOLERANCE = 0.01, 0.1
_FALLING_SPEED = 0.5  # m/s
# A contact chatters if so many rows of so many stand out by half their force, and by this much, N.
_CHATTER_SPIKES, _CHATTER_ROWS, _CHATTER_FORCE = 12, 60, 0.5
# So does one that was steady for so many rows, and then swings both ways by this fraction.
_STEADY_ROWS, _GLITCH = 10, 0.15
_MAX_POSES_TRIED = 2000


class Fault(NamedTuple):
    """A warning, and by what factor more physics steps would likely remove its cause: 1 if they would not."""

    warning: Diagnostic
    refinement: int = 1


def physics_faults(plant: Plant, channels: Mapping[str, Array], period: float) -> list[Fault]:
    """The faults of a run so far. `channels` holds the scene's channels, with a row for every `period` s."""
    scene = plant.scene.description
    paths = {name: channels[f"{name}.pose"] for name in scene.traced if scene.bodies[name].spec.moves}
    free = [name for name in paths if scene.bodies[name].spec.is_free]
    faults = [_sunk(plant, *plant.worst_overlap)] if plant.worst_overlap else []
    if free and all(len(path) > 2 and np.isfinite(path).all() for path in paths.values()):
        centres = {name: centre_of_mass(scene.bodies[name], paths[name]) for name in free}
        faults = faults or [*_passed_through(plant, channels, paths, period)]
        faults = faults or [*_gained_energy(plant, channels, centres, period)]
        faults = faults or [*_changed_spin(plant, paths, centres, period)]
        faults += _left_the_scene(plant, paths, centres, period)
    faults += _chattered(plant, channels, period)
    return faults + [Fault(each) for each in plant.engine.warnings()]


def _sunk(plant: Plant, overlap: Overlap, t: float) -> Fault:
    bodies = [plant.scene.description.bodies[name] for name in overlap.bodies]
    names = [f"'{name}'" for name in overlap.bodies] + [f"link '{name}'" for name in overlap.links]
    message = f"{' and '.join(names)} sink {1e3 * overlap.depth:.2g} mm into each other at t = {t:.3g} s."
    if any(body.spec.stiffness for body in bodies):
        return Fault(
            warning("penetration", f"{message} That is much of their thickness: raise 'stiffness'.", t)
        )
    # In an impact, the overlap is a random part of the distance covered in one step.
    refinement = ceil(2.5 * overlap.depth / allowed_overlap(bodies, is_springy=False))
    return Fault(warning("penetration", f"{message} They are rigid: raise 'substeps'.", t), refinement)


def _passed_through(
    plant: Plant, channels: Mapping[str, Array], paths: Mapping[str, Array], period: float
) -> Iterator[Fault]:
    """A body that moves further in a step than it is thick can jump another, and no step sees them overlap.

    So a copy of the scene is posed along the straight line between the rows, wherever a body was that fast.
    """
    scene, substeps = plant.scene.description, period / plant.dt
    poses = []
    thicknesses = {name: body.thickness for name, body in scene.bodies.items()}
    for name, path in paths.items():
        others = [each for other, each in thicknesses.items() if other != name]
        thickness = thicknesses[name] + min(others, default=np.inf)
        travel = np.linalg.norm(np.diff(path[:, :3], axis=0), axis=1)
        for row in np.flatnonzero(travel / substeps > thickness / 2).tolist():
            count = ceil(4 * travel[row] / thickness)
            poses += [
                (row, step / count, name, travel[row] / substeps / thickness) for step in range(1, count)
            ]
    if not poses:
        return
    with Plant(plant.robot, plant.q, plant.dt, (), scene, plant.engine_name) as copy:
        for row, fraction, name, jump in sorted(poses)[:_MAX_POSES_TRIED]:
            before, after = (
                {key: values[each] for key, values in channels.items()} for each in (row, row + 1)
            )
            copy.scene.place({key: _between(key, before[key], after[key], fraction) for key in before})
            for depth, bodies, _ in copy.engine.overlaps():
                pair = [scene.bodies[each] for each in bodies]
                if name in bodies and len(pair) == 2 and depth > sum(body.thickness for body in pair) / 4:
                    other = bodies[bodies[0] == name]
                    message = (
                        f"'{name}' passes through '{other}' at t = {row * period:.3g} s. Raise 'substeps'."
                    )
                    yield Fault(warning("penetration", message, row * period), ceil(8 * jump))
                    return


def _between(channel: str, before: Array, after: Array, fraction: float) -> Array:
    """A channel's value part of the way to the next row. A pose keeps the nearer row's orientation."""
    value = before + fraction * (after - before)
    if channel.endswith(".pose"):
        value[3:] = (before if fraction < 0.5 else after)[3:]
    return value


def _gained_energy(
    plant: Plant, channels: Mapping[str, Array], centres: Mapping[str, Array], period: float
) -> Iterator[Fault]:
    """While nothing works on the free bodies, their energy m g h + ½ m v² cannot exceed any that they had before.

    What they had may include spin, at most ½ m r² ω². A joint, a prescribed motion, a springy contact or a task's own
    force can do work that is not recorded, so a scene with any of those is not judged.
    """
    scene, gravity = plant.scene.description, plant.robot.spec.gravity
    if scene.hooks.act or any(
        body.joints or body.spec.motion or body.spec.stiffness for body in scene.bodies.values()
    ):
        return
    energies, spin = [], 0.0
    for name, centre in centres.items():
        body, quaternion = scene.bodies[name], channels[f"{name}.pose"][:, 3:]
        speed = np.linalg.norm(np.diff(centre, axis=0), axis=1) / period
        turn_rate = 2 * np.arccos(abs(np.vecdot(quaternion[1:], quaternion[:-1])).clip(max=1)) / period
        height = -(centre[1:] + centre[:-1]) / 2 @ gravity
        energies.append(body.moving_mass * np.insert(height + speed**2 / 2, 0, -centre[0] @ gravity))
        spin += body.moving_mass * np.insert((body.radius * turn_rate) ** 2 / 2, 0, 0)
    total, mass = np.sum(energies, axis=0), sum(scene.bodies[name].moving_mass for name in centres)
    tolerance = _ENERGY_TOLERANCE * mass * max(np.linalg.norm(gravity), 1.0)
    # The rows between two touches of the arm. A row's speed is the mean since the row before.
    touches = [(int(first / period), int(last / period) + 3) for first, last in plant.touch_intervals]
    for (_, start), (stop, _) in pairwise([(0, 0), *touches, (len(total), 0)]):
        rows = np.arange(start, min(stop, len(total)))
        if not len(rows) or total[rows].max() - total[rows].min() < tolerance:
            continue
        # Rows within an impact mix the speeds before and after it, so each bound is the larger of two rows'.
        had = (total + spin)[rows]
        gain = total[rows] - np.minimum.accumulate(np.maximum(had, np.insert(had[:-1], 0, had[0])))
        if gain.max() > tolerance:
            row = rows[np.argmax(gain > tolerance)]
            name = list(centres)[
                int(np.argmax([each[rows[gain.argmax()]] - each[rows].min() for each in energies]))
            ]
            message = f"'{name}' gains {gain.max():.2g} J from nothing, from t = {row * period:.3g} s."
            remedy = "Raise 'substeps', or try the other engine."
            yield Fault(warning("energy_gain", f"{message} {remedy}", row * period), 4)
            return


def _changed_spin(
    plant: Plant, paths: Mapping[str, Array], centres: Mapping[str, Array], period: float
) -> Iterator[Fault]:
    """In free flight, a body's angular momentum I ω stays the same. A long step changes a tumbling body's."""
    for name, centre in centres.items():
        body = plant.scene.description.bodies[name]
        if body.joints or plant.scene.description.hooks.act:
            continue
        acceleration = np.diff(centre, 2, axis=0) / period**2
        in_flight = np.linalg.norm(acceleration - plant.robot.spec.gravity, axis=1) < _FLIGHT_TOLERANCE
        edges = np.flatnonzero(np.diff(in_flight, prepend=False, append=False)).reshape(-1, 2)
        for first, stop in edges.tolist():
            if stop - first < 2:
                continue
            spins, sizes = [], []
            for row in (first, stop):
                before, after = (pin.Quaternion(each).matrix() for each in paths[name][row : row + 2, 3:])
                spins.append(spin := pin.log3(before.T @ after) / period)  # in the body's axes
                sizes.append(np.linalg.norm(_root_inertia(body).inertia @ spin))
            is_tumbling = np.linalg.norm(spins[0]) * (stop - first) * period > 2 * np.pi
            if is_tumbling and abs(change := sizes[1] / sizes[0] - 1) > _SPIN_TOLERANCE:
                message = f"the angular momentum of '{name}' changes by {change:+.0%} in free flight"
                remedy = "It tumbles too fast for the step: raise 'substeps'."
                text = f"{message}, from t = {first * period:.3g} s. {remedy}"
                yield Fault(
                    warning("energy_gain", text, first * period), ceil(4 * abs(change) / _SPIN_TOLERANCE)
                )
                return


def _chattered(plant: Plant, channels: Mapping[str, Array], period: float) -> Iterator[Fault]:
    """A rigid contact can open and close at every step or two, so that its force swings about its mean."""
    scene = plant.scene.description
    for name in scene.traced:
        force = np.linalg.norm(channels[f"{name}.force"], axis=1)
        if scene.bodies[name].spec.stiffness or len(force) < _CHATTER_ROWS or not force.any():
            continue
        rise, fall = force[1:-1] - force[:-2], force[1:-1] - force[2:]
        is_spike = np.minimum(rise, fall) > np.maximum(force[1:-1] / 2, _CHATTER_FORCE)
        spikes = np.convolve(is_spike, np.ones(_CHATTER_ROWS), "valid")
        rows = [*np.flatnonzero(spikes >= _CHATTER_SPIKES)[:1], *_glitches(force)[:1]]
        if rows:
            t = period * min(rows)
            message = f"the force on '{name}' jumps up and down from tick to tick, from about t = {t:.3g} s."
            remedy = "Its contact is rigid: give it a 'stiffness' and a 'damping', or try the other engine."
            yield Fault(warning("chatter", f"{message} {remedy}", t))


def _glitches(force: Array) -> Array:
    """The rows at which a steady force swings both above and below its level within three rows, and then comes back."""
    windows = np.lib.stride_tricks.sliding_window_view(force, 2 * _STEADY_ROWS + 3)
    before, swing, after = np.split(windows, [_STEADY_ROWS, _STEADY_ROWS + 3], axis=1)
    level = before[:, 0]
    is_steady = (np.ptp(before, axis=1) < _GLITCH / 3 * level) & (level > _CHATTER_FORCE)
    both_ways = np.minimum(swing.max(axis=1) - level, level - swing.min(axis=1)) > _GLITCH * level
    comes_back = abs(after.mean(axis=1) - level) < _GLITCH * level
    return _STEADY_ROWS + np.flatnonzero(is_steady & both_ways & comes_back)


def _left_the_scene(
    plant: Plant, paths: Mapping[str, Array], centres: Mapping[str, Array], period: float
) -> Iterator[Fault]:
    """A body has left if it is falling, and is below all that could catch it."""
    if not (gravity := plant.robot.spec.gravity).any():
        return
    down, bodies = gravity / np.linalg.norm(gravity), plant.scene.description.bodies
    supports = [name for name in bodies if name not in centres]
    arm = plant.robot.chain.skeleton(plant.q[None])[0] @ down
    lowest = max([arm.max(), *(_lowest_point(bodies[name], paths.get(name), down) for name in supports)])
    for name, centre in centres.items():
        below = centre @ down - bodies[name].radius > lowest
        if below[-1] and (centre[-1] - centre[-2]) @ down / period > _FALLING_SPEED:
            message = f"'{name}' falls out of the scene at t = {below.argmax() * period:.3g} s."
            remedy = "If something should catch it, add that, or a 'floor'."
            if bodies[name].thickness == np.inf:
                remedy = "It has no collision shape, so it touches nothing: give its file a <collision>."
            yield Fault(warning("fell", f"{message} {remedy}", below.argmax() * period))


def _lowest_point(body: BodyDescription, path: Array | None, down: Array) -> float:
    """How far the body reaches along the unit vector `down`, at the most. One that moves is at its path's end."""
    frame = pin.SE3(body.spec.pose) if path is None else pin.XYZQUATToSE3(path[-1])
    if body.spec.box is not None:
        return float(frame.translation @ down + abs(down @ frame.rotation) @ body.spec.box / 2)
    return float(frame.act(_root_inertia(body).lever) @ down + body.radius)


def centre_of_mass(body: BodyDescription, poses: Array) -> Array:
    """The path, (N, 3), of the root link's centre of mass, for (N, 7) poses of its frame."""
    axis, scalar, centre = poses[:, 3:6], poses[:, 6:], _root_inertia(body).lever
    turned = 2 * np.cross(axis, centre)
    return poses[:, :3] + centre + scalar * turned + np.cross(axis, turned)


def _root_inertia(body: BodyDescription) -> Any:
    """The root link's Pinocchio inertia, in its own frame."""
    document = Document(body.urdf, Path())
    return inertia_of(document.links[document.root_link])
