"""Checks, adds and scales inertias, and repairs those that the engine and Pinocchio would read differently."""

import xml.etree.ElementTree as ET
from collections.abc import Sequence
from typing import Any

import numpy as np

from ....assets.frames import Array, pin
from ...diagnostics import note
from ...errors import InputError, bad_value
from ...input.notes import report
from .document import Document, child_of, inertia_of, origin_of, set_inertia, set_origin, shapes_of

# PyBullet zeroes a tensor that breaks the triangle inequality by rounding, as a thin rod's or a flat disc's may.
_MARGIN = 1e-8
# The mass, kg, and radius, m, of the ball that is assumed for a link without inertia.
ASSUMED_MASS, _ASSUMED_RADIUS = 1.0, 0.05


def is_physically_consistent(tensor: Array) -> bool:
    """Whether the principal moments of a (3, 3) inertia tensor obey the triangle inequality, to four digits."""
    small, middle, large = np.linalg.eigvalsh(tensor)
    return bool(large - small - middle <= 1e-4 * abs(large))


def tensor_of(moments: Array) -> Array:
    """Returns the (3, 3) tensor for the key `inertia`: Ixx, Iyy, Izz, and maybe Ixy, Ixz, Iyz, in kg·m²."""
    if len(moments) not in (1, 3, 6):
        raise bad_value("inertia", f"has {len(moments)} values; give Ixx, Iyy, Izz, and maybe Ixy, Ixz, Iyz")
    tensor = np.eye(3) * moments[:3]
    if len(moments) == 6:
        tensor[[0, 0, 1], [1, 2, 2]] = tensor[[1, 2, 2], [0, 0, 1]] = moments[3:]
    if not is_physically_consistent(tensor):
        message = "no body has these moments: each must be between 0 and the sum of the others"
        raise bad_value("inertia", message)
    return tensor


def scaled(body: Any, factor: float) -> Any:
    """A Pinocchio inertia of the same shape, `factor` times as dense."""
    return pin.Inertia(body.mass * factor, body.lever, body.inertia * factor)


def merge_link_into(body: ET.Element, inertia: Any, link: ET.Element, pose: Array) -> Any:
    """Adds the shapes of `link`, at `pose` in `body`, to `body`. Returns `inertia` plus the link's inertia."""
    for shape in shapes_of(link):
        set_origin(shape, pose @ origin_of(shape))
        body.append(shape)
    return inertia + pin.SE3(pose).act(part) if (part := inertia_of(link)).mass > 0 else inertia


def scale_masses(arm: Document, joint_names: Sequence[str], factors: Array) -> None:
    """Scales the inertia of each moving joint's link, and of the links fixed to it, by that joint's factor."""
    factor_of = dict(zip(joint_names, factors))
    for name, link in arm.links.items():
        carriers = [joint.get("name") for joint in arm.path_to(name) if joint.get("name") in factor_of]
        if carriers and (factor := factor_of[str(carriers[-1])]) != 1:
            set_inertia(link, scaled(inertia_of(link), factor))


def repair_inertias(document: Document) -> None:
    """Where a link breaks the triangle inequality, raises its two smaller moments until they sum to the largest."""
    repaired = []
    for name, link in document.links.items():
        body = inertia_of(link)
        if body.mass < 0:
            raise InputError(f"{document.source}: link '{name}' has a negative mass; correct it.")
        if not is_physically_consistent(body.inertia):
            repaired.append(name)
        moments, axes = np.linalg.eigh(body.inertia)
        consistent = np.maximum(moments, 0)
        consistent[:2] += max(consistent[2] * (1 + _MARGIN) - consistent[:2].sum(), 0) / 2
        if (consistent != moments).any():
            set_inertia(link, pin.Inertia(body.mass, body.lever, (axes * consistent) @ axes.T))
    if repaired:
        found = f"No body has the inertia that {document.source.name} gives {', '.join(repaired)}."
        repair = "The two smaller principal moments were raised until they sum to the largest."
        report(note("inertia_repaired", f"{found} {repair}"))


def assume_missing_masses(document: Document, joint_names: Sequence[str]) -> None:
    """Gives an assumed mass to the link of each joint that would otherwise move no mass."""
    links = document.links
    massive = [name for name, link in links.items() if inertia_of(link).mass > 0]
    loaded = {joint.get("name") for name in massive for joint in document.path_to(name)}
    empty = [child_of(joint) for joint in document.joints if joint.get("name") in set(joint_names) - loaded]
    for name in empty:
        set_inertia(links[name], _assumed_ball(ASSUMED_MASS))
    if empty:
        found = f"{document.source.name} gives no mass to {', '.join(empty)} or anything beyond."
        _report_assumed(found, f"{ASSUMED_MASS:g} kg ball")


def widen_point_masses(document: Document, joint_names: Sequence[str]) -> None:
    """Makes a singular mass matrix regular: point and line masses that a joint cannot accelerate become balls.

    Other point masses stay as they are, and so does the tool.
    """
    links, widened, weighed = document.links, [], []
    for _ in joint_names:
        if (index := _joint_without_inertia(document)) is None:
            break
        joint = document.moving_joints[joint_names[index]]
        paths = {name: document.path_to(name) for name in links}
        carried = [name for name, path in paths.items() if joint in path]
        carried = [name for name in carried if paths[name][-1] not in document.sensor_joints]
        thin = [name for name in carried if _is_thin(inertia_of(links[name]))]
        for name in thin:
            body = inertia_of(links[name])
            tensor = body.inertia + _assumed_ball(body.mass).inertia
            set_inertia(links[name], pin.Inertia(body.mass, body.lever, tensor))
        widened += thin
        if not thin and not inertia_of(links[child_of(joint)]).mass:
            set_inertia(links[child_of(joint)], _assumed_ball(ASSUMED_MASS))
            weighed.append(child_of(joint))
    for names, what in ((widened, "ball"), (weighed, f"{ASSUMED_MASS:g} kg ball")):
        if names:
            found = f"{document.source.name} gives {', '.join(names)} no inertia about a joint's axis."
            _report_assumed(found, what)


def _report_assumed(found: str, ball: str) -> None:
    assumed = f"Each is assumed to be a {ball} of radius {_ASSUMED_RADIUS:g} m. Efforts rest on this."
    report(note("inertia_assumed", f"{found} {assumed}"))


def _assumed_ball(mass: float) -> Any:
    return pin.Inertia.FromSphere(mass, _ASSUMED_RADIUS)


def _is_thin(body: Any) -> bool:
    least_moment = np.linalg.eigvalsh(body.inertia)[0]
    return bool(body.mass and least_moment < 1e-4 * _assumed_ball(body.mass).inertia[0, 0])


def _joint_without_inertia(document: Document) -> int | None:
    """Returns the index of the first joint in the mass matrix's null space at a generic pose, or None."""
    model = pin.buildModelFromXML(document.text())
    q = np.random.default_rng(0).uniform(0.3, 1.2, model.nq)
    values, motions = np.linalg.eigh(pin.crba(model, model.createData(), q).reshape(model.nv, -1))
    return None if values[0] > 1e-12 * values[-1] else int(np.flatnonzero(abs(motions[:, 0]) > 1e-3)[0])
