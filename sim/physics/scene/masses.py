"""Gives a body's links their inertia: the file's where that can be true, and else that of the collision shapes."""

import xml.etree.ElementTree as ET
from contextlib import suppress
from typing import Any

import numpy as np

from ....assets.frames import Array, pin
from ...diagnostics import note, warning
from ...errors import InputError
from ...input.notes import report
from ...model.meshes.files import mesh_reference, read_meshes
from ...model.urdf.document import Document, inertia_of, origin_of, set_inertia
from ...model.urdf.inertias import scaled
from .shapes import primitives_of, solids_of, uniform_inertia

_ALLOWANCE = 1.1  # a file's values are rounded, and its shapes are simplified
_NO_GYRATION = 1e-6  # m; a smaller radius of gyration stands for none


def weigh(document: Document, mass: float | None, density: float | None, free: bool) -> None:
    """Gives each link an <inertial>. All add up to `mass`, or follow from the shapes' `density`, if that is given."""
    links, source = document.links, document.source.name
    inertias = {name: inertia_of(link) for name, link in links.items()}
    has_masses = any(inertia.mass for inertia in inertias.values())
    if density or (mass and not has_masses):
        inertias = {
            name: scaled(uniform_inertia(solids_of(link)), density or 1) for name, link in links.items()
        }
        if not any(inertia.mass for inertia in inertias.values()):
            raise InputError(
                f"{document.source} has no collision shape to fill with mass. Add a <collision>."
            )
        if has_masses:
            report(
                note("unused_input", f"The masses in {source} are replaced by those that 'density' gives.")
            )
        else:
            found = f"{source} gives no link a mass."
            report(note("inertia_assumed", f"{found} Its collision shapes are assumed to be filled evenly."))
    elif free and not has_masses:
        raise InputError(
            f"{document.source} gives no link a mass, so it cannot be free. Give a 'mass' or a 'density'."
        )
    total = sum(inertia.mass for inertia in inertias.values())
    for name, link in links.items():
        inertia = scaled(inertias[name], mass / total if mass else 1)
        is_point = np.trace(inertia.inertia) < inertia.mass * _NO_GYRATION**2
        if is_point and _can_turn(document, name, free) and solids_of(link):
            inertia = _from_shapes(link, inertia)
            found = f"{source} gives link '{name}' a mass but no inertia."
            report(note("inertia_assumed", f"{found} Its collision shapes are assumed to be filled evenly."))
        if free and name == document.root_link and not inertia.mass:
            inertia = pin.Inertia.FromSphere(1e-6, 0.01)  # PyBullet would fix a root that weighs nothing
        set_inertia(link, inertia)  # and make a link with no <inertial> weigh 1 kg


def check_inertias(document: Document, free: bool) -> None:
    """Warns of each link whose inertia no mass inside its shapes can have: I ≤ m r² about each principal axis.

    A body without joints then gets the inertia of its shapes. With joints, the excess may be a gear's or a rotor's.
    """
    for name, link in document.links.items():
        inertia = inertia_of(link)
        if not (inertia.mass and _can_turn(document, name, free) and (solids := solids_of(link))):
            continue
        points = np.vstack([solid.points for solid in solids])
        # The collision shapes may be only a part of what is drawn.
        if not (
            _excess(inertia, points) and (excess := _excess(inertia, np.vstack([points, *_drawn(link)])))
        ):
            continue
        outcome = "It is used as it is. Correct the <inertial>."
        if not document.moving_joints:
            set_inertia(link, _from_shapes(link, inertia))
            outcome = "The inertia of its collision shapes, filled evenly, is used. Correct the <inertial>."
        found = f"{document.source.name} gives link '{name}' a moment of inertia of {excess[0]:.3g} kg·m²"
        bound = f"no {inertia.mass:.3g} kg inside its shape has over {excess[1]:.3g} kg·m²"
        report(warning("impossible_inertia", f"{found}, but {bound}. {outcome}"))


def _excess(inertia: Any, points: Array) -> tuple[float, float] | None:
    """A principal moment that is too large for a mass among these points, and its bound."""
    moments, axes = np.linalg.eigh(inertia.inertia)
    squares = ((points - inertia.lever) @ axes) ** 2
    bounds = inertia.mass * (squares.sum(axis=1, keepdims=True) - squares).max(axis=0)
    worst = np.argmax(moments - _ALLOWANCE * bounds)
    return (moments[worst], bounds[worst]) if moments[worst] > _ALLOWANCE * bounds[worst] else None


def _drawn(link: ET.Element) -> list[Array]:
    """The points of a link's visual shapes."""
    points = [solid.points for solid in primitives_of(link, "visual")]
    for visual in link.findall("visual"):
        if (mesh := visual.find("geometry/mesh")) is not None:
            with suppress(InputError):  # a mesh that is only for show may be too large to read
                meshes = read_meshes(*mesh_reference(mesh))
                points += [each.apply_transform(origin_of(visual)).vertices for each in meshes]
    return points


def _from_shapes(link: ET.Element, stated: Any) -> Any:
    """The stated mass, spread evenly over the link's shapes. A centre of mass off the link's origin is kept."""
    uniform = uniform_inertia(solids_of(link))
    centre = stated.lever if stated.lever.any() else uniform.lever
    return pin.Inertia(stated.mass, centre, uniform.inertia * stated.mass / uniform.mass)


def _can_turn(document: Document, link: str, free: bool) -> bool:
    return free or any(joint.get("type") != "prismatic" for joint in document.moving_to(link))
