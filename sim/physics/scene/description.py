"""Turns a body's keys in a scenario into what an engine loads: a URDF, and its joints' parameters in SI."""

import re
import xml.etree.ElementTree as ET
from collections.abc import Mapping
from functools import lru_cache
from html import unescape
from itertools import combinations
from math import inf, radians
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ....assets.frames import pin
from ....assets.shapes import COLOURS, Shape
from ....assets.urdf import Link, numbers, urdf_text
from ...diagnostics import Diagnostic, note, warning
from ...errors import InputError, bad_value, unknown
from ...input.notes import Report, collecting, report, revising, under
from ...input.spelling import with_matched_keys
from ...input.unit_checks import checked_quantity
from ...input.units import Dimension
from ...model.meshes.links import link_meshes
from ...model.urdf.document import Document, attribute, inertia_of, remove, set_inertia
from ...model.urdf.inertias import assume_missing_masses, scaled, widen_point_masses
from ...model.urdf.joints import JointData, take_joint_data
from ...model.urdf.merging import merge_fixed_links
from ...model.urdf.shapes import scale_lengths
from ...model.urdf.user_file import read_users_file
from .masses import check_inertias, weigh
from .shapes import radius_and_thickness, solids_of, uniform_inertia
from .spec import BodySpec, JointSpec

DEFAULT_FRICTION = 0.5  # assumed
# Of a body with a prescribed motion, kg. No contact disturbs it, and its own joints still feel its acceleration.
CARRIER_MASS = 1e8
# A larger mesh is refused, m; and one that is unusually large may be in millimetres.
_MAX_MESH_SIZE, _UNUSUAL_MESH_SIZE = 20.0, 3.0
_AIR_DENSITY = 1.2  # kg/m³
# Of a revolute joint, and of a prismatic one.
_DIMENSIONS: dict[str, tuple[Dimension, Dimension]] = {
    **dict.fromkeys(("start", "rest", "lower", "upper", "detent_width"), ("angle", "length")),
    **dict.fromkeys(("friction", "detent"), ("torque", "force")),
    "spring": ("rotational stiffness", "stiffness"),
    "damping": ("rotational damping", "damping"),
}


class JointLaw(NamedTuple):
    """`JointSpec` in SI, with nothing left out. `inertia` is what the joint moves, kg·m² or kg."""

    prismatic: bool
    inertia: float
    start: float
    friction: float
    damping: float
    spring: float
    rest: float
    lower: float
    upper: float
    detent: float
    detent_width: float


class BodyDescription(NamedTuple):
    """A body, ready for an engine. `moving_mass` is that of all that a contact can move, kg; inf if that is nothing."""

    spec: BodySpec
    urdf: str
    joints: dict[str, JointLaw]
    moving_mass: float

    @property
    def is_dynamic(self) -> bool:
        """Whether a contact can move any part of it."""
        return self.moving_mass < inf

    @property
    def radius(self) -> float:
        """The radius, m, of a sphere round the root link's centre of mass that holds all its shapes at the start."""
        return self._sizes()[0]

    @property
    def thickness(self) -> float:
        """The least extent of its thinnest collision shape or wall, m; inf if it has none."""
        return self._sizes()[1]

    def _sizes(self) -> tuple[float, float]:
        files = (Path(unescape(name)) for name in re.findall(r'<mesh [^>]*filename="([^"]*)"', self.urdf))
        modified = tuple(file.stat().st_mtime_ns for file in files if file.is_file())
        return _measure(self.urdf, tuple((name, law.start) for name, law in self.joints.items()), modified)


@lru_cache(maxsize=256)
def _measure(urdf: str, positions: tuple[tuple[str, float], ...], modified: object) -> tuple[float, float]:
    """`modified` only keeps the cache from outliving a change of a mesh file."""
    return radius_and_thickness(Document(urdf, Path()), dict(positions))


class _Options(NamedTuple):
    """The keys of a body that change its URDF."""

    mass: float | None
    density: float | None
    scale: float
    free: bool
    prescribed: bool


class _Parts(NamedTuple):
    urdf: str
    joints: list[tuple[JointData, float]]
    moving_mass: float


def describe(spec: BodySpec) -> BodyDescription:
    """Reads a body's files. Raises a ParameterError at the key that is wrong."""
    key = "mesh" if spec.mesh else "urdf" if spec.urdf else "urdf_text"
    try:
        scale = 1.0 if spec.mesh else float(spec.scale[0])
        options = _Options(spec.mass, spec.density, scale, spec.is_free, spec.motion is not None)
        if spec.urdf:
            parts = _from_file(spec.urdf, spec, options)
        else:
            if not spec.urdf_text:  # the shape's own URDF has the mass that the density gives
                options = options._replace(density=None)
            parts, diagnostics = _from_text(spec.urdf_text or _shape_text(spec), options)
            for diagnostic in diagnostics:
                report(diagnostic)
    except InputError as error:
        raise bad_value(key, str(error)) from None
    given = with_matched_keys(spec.joints, names := [joint.name for joint, _ in parts.joints])
    for name in given.keys() - names:
        raise bad_value(("joints", name), unknown("joint", name, names))
    laws = {joint.name: _law(joint, inertia, given.get(joint.name)) for joint, inertia in parts.joints}
    return BodyDescription(spec, parts.urdf, laws, parts.moving_mass)


def colliding_pairs(bodies: Mapping[str, BodyDescription]) -> list[tuple[str, str]]:
    """The pairs of bodies that can collide. The first of a pair has the smaller friction coefficient, which holds."""

    def rank(name: str) -> tuple[float, bool]:
        # Of two equals, a moving mesh goes first, where PyBullet does not pad it.
        spec, has_mesh = bodies[name].spec, "<mesh" in bodies[name].urdf
        return inf if spec.friction is None else spec.friction, not (has_mesh and spec.moves)

    ranked = sorted(bodies, key=rank)
    return [
        (smoother, rougher)
        for smoother, rougher in combinations(ranked, 2)
        if (bodies[smoother].is_dynamic or bodies[rougher].is_dynamic)
        and smoother not in bodies[rougher].spec.ignore
        and rougher not in bodies[smoother].spec.ignore
    ]


def _from_file(path: Path, spec: BodySpec, options: _Options) -> _Parts:
    def as_warning(each: Report) -> Report:
        """A free part tumbles by its inertia, so a repaired one puts the result in doubt."""
        if each.diagnostic.code == "inertia_repaired" and spec.is_free and not spec.density:
            return each._replace(diagnostic=warning("impossible_inertia", each.diagnostic.message))
        return each

    with revising(as_warning):
        document = read_users_file(path, spec.packages, spec.xacro_args, require_collision_meshes=True)
    if options.scale != 1:
        scale_lengths(document, options.scale)
    for link in document.links.values():
        _check_mesh_size(link, spec, spec.mass or inertia_of(link).mass)
    if not spec.density:
        check_inertias(document, spec.is_free)
    return _assemble(document, options._replace(scale=1.0))


def _check_mesh_size(link: ET.Element, spec: BodySpec, mass: float | None) -> None:
    """Refuses a mesh that must be in millimetres, and reports one that may be."""
    if (meshes := link_meshes(link)) is None:
        return
    size = np.ptp(np.vstack([solid.points for solid in meshes.solids]), axis=0).max()
    if size <= _UNUSUAL_MESH_SIZE:
        return
    message = f"{meshes.name} is {size:.3g} m across. If it is in millimetres, add 'scale: 0.001'."
    volume, is_scaled = sum(solid.inertia.mass for solid in meshes.solids), (spec.scale != 1).any()
    lighter_than_air = spec.is_free and mass and mass < _AIR_DENSITY * volume
    if lighter_than_air or (spec.mesh and size > _MAX_MESH_SIZE):
        raise InputError(message)
    if not is_scaled:
        report((warning if spec.is_free else note)("unit_guess", message))


def _shape_text(spec: BodySpec) -> str:
    colour = spec.colour or ("orange" if spec.is_free else "blue")
    if not spec.mesh:
        kind: Any = next(key for key in ("box", "sphere", "cylinder") if getattr(spec, key) is not None)
        shape = Shape(kind, tuple(np.ravel(getattr(spec, kind)).tolist()), np.eye(4), colour)
        link = Link("body", shape.solid(1), [shape])
        if not spec.density:
            return urdf_text("body", [link])
        document = Document(urdf_text("body", [link]), Path())
    else:
        document = _mesh_document(spec, spec.mesh, colour)
    body = document.links["body"]
    _check_mesh_size(body, spec, spec.mass)
    inertia = uniform_inertia(solids_of(body))
    set_inertia(body, scaled(inertia, spec.density or 1 / inertia.mass))
    return document.text()


def _mesh_document(spec: BodySpec, mesh: Path, colour: str) -> Document:
    document = Document(urdf_text("body", [Link("body")]), mesh)
    for role in ("collision", "visual"):
        shape = ET.SubElement(document.links["body"], role)
        ET.SubElement(ET.SubElement(shape, "geometry"), "mesh", filename=str(mesh), scale=numbers(spec.scale))
        if role == "visual":
            ET.SubElement(
                ET.SubElement(shape, "material", name=colour), "color", rgba=numbers([*COLOURS[colour], 1])
            )
    return document


@lru_cache(maxsize=256)
def _from_text(text: str, options: _Options) -> tuple[_Parts, list[Diagnostic]]:
    """Returns its diagnostics too, so that the caller can report them when the result comes from the cache."""
    with collecting() as reports:
        parts = _assemble(Document(text, Path("the URDF")), options)
    return parts, [each.diagnostic for each in reports]


def _assemble(document: Document, options: _Options) -> _Parts:
    mass, density, scale, free, prescribed = options
    if scale != 1:
        scale_lengths(document, scale)
    moving = [joint for joint in document.joints if joint.get("type") != "fixed"]
    for joint in moving:
        if leader := attribute(joint, "mimic", "joint"):
            message = (
                f"{document.source.name}: joint '{joint.get('name')}' moves freely, not with '{leader}'."
            )
            report(note("unused_input", message))
            remove(joint, "mimic")
    joints = [take_joint_data(document, joint) for joint in moving]
    for joint in document.joints:
        remove(joint, "dynamics")
    merge_fixed_links(document)
    weigh(document, mass, density, free)
    assume_missing_masses(document, [joint.name for joint in joints])
    links = document.links
    masses = [inertia_of(link).mass for name, link in links.items() if free or document.moving_to(name)]
    inertias = []
    if joints:
        model = pin.buildModelFromXML(document.text())
        widen_point_masses(document, list(model.names)[1:])
        model = pin.buildModelFromXML(document.text())
        inverse_inertia = (
            pin.computeMinverse(model, model.createData(), np.zeros(model.nq))
            .reshape(model.nv, -1)
            .diagonal()
        )
        inertias = [float(1 / inverse_inertia[model.getJointId(joint.name) - 1]) for joint in joints]
    if prescribed:
        set_inertia(
            links[document.root_link], pin.Inertia(CARRIER_MASS, np.zeros(3), CARRIER_MASS * np.eye(3))
        )
    return _Parts(document.text(), list(zip(joints, inertias)), sum(masses) or inf)


def _law(joint: JointData, inertia: float, given: JointSpec | None) -> JointLaw:
    """The URDF's values for a joint, with the scenario's in their place where it gives any."""
    values = {
        **dict.fromkeys(("spring", "rest", "detent"), 0.0),
        "friction": joint.coulomb_friction,
        "damping": joint.viscous_friction,
        "lower": joint.lower,
        "upper": joint.upper,
        "detent_width": 0.005 if joint.prismatic else radians(5),
    }
    for key, value in given or ():
        try:
            if value is not None:
                with under("joints", joint.name, key):
                    values[key] = checked_quantity(value, _DIMENSIONS[key][joint.prismatic])
            if values.get(key, 0) < 0 and key not in ("start", "rest", "lower", "upper"):
                raise ValueError("must not be negative")
        except ValueError as error:
            raise bad_value(("joints", joint.name, key), str(error)) from None
    lower, upper = values["lower"], values["upper"]
    if lower >= upper:
        raise bad_value(("joints", joint.name, "upper"), f"must be above 'lower', which is {lower:g}")
    if not lower - 1e-9 <= values.setdefault("start", min(max(0.0, lower), upper)) <= upper + 1e-9:
        raise bad_value(
            ("joints", joint.name, "start"), f"must be between the stops, {lower:g} and {upper:g}"
        )
    return JointLaw(joint.prismatic, inertia, **values)
