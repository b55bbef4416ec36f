"""Adds the links of a URDF to a MuJoCo model.

MuJoCo's own URDF importer is not used: it collides each mesh as its convex hull, and refuses inertias that the other
engine and the controller's model accept.
"""

import xml.etree.ElementTree as ET
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from ....assets.frames import Array, pin
from ...errors import InputError
from ...model.meshes.links import convex_hulls, convex_pieces
from ...model.mujoco_library import mujoco
from ...model.urdf.document import Document, attribute, child_of, inertia_of, origin_of, parent_of

# A link with no mass, kg or kg·m², has this much. MuJoCo refuses less on a link that moves.
NEGLIGIBLE = 1e-14
_JOINT_TYPES = {
    "revolute": mujoco.mjtJoint.mjJNT_HINGE,
    "continuous": mujoco.mjtJoint.mjJNT_HINGE,
    "prismatic": mujoco.mjtJoint.mjJNT_SLIDE,
}


def add_urdf(spec: Any, urdf: str, prefix: str, keeps_holes: Callable[[str], bool] | None) -> dict[str, Any]:
    """Adds a body for each link, named `prefix` + its name, and returns them by link name, the root first.

    The meshes of a link collide as convex hulls, unless `keeps_holes(link)`. Without that function, nothing collides.
    Joints have no limits and no friction yet. Each body's `userdata` holds its mass and its principal moments.
    """
    document, bodies = Document(urdf, Path()), {}
    links, joints = document.links, document.joints

    def add(parent: Any, name: str, joint: ET.Element | None) -> None:
        placement = {} if joint is None else _placement(origin_of(joint))
        body = bodies[name] = parent.add_body(name=prefix + name, **placement, **_inertial(links[name]))
        if joint is not None and (kind := joint.attrib["type"]) != "fixed":
            axis = np.array(attribute(joint, "axis", "xyz", "1 0 0").split(), float)
            body.add_joint(name=prefix + joint.attrib["name"], type=_JOINT_TYPES[kind], axis=axis)
        if keeps_holes:
            for collision in links[name].findall("collision"):
                if collision.find("geometry/mesh") is None:
                    body.add_geom(
                        **_primitive(collision.find("geometry/*")), **_placement(origin_of(collision))
                    )
            for corners in (convex_pieces if keeps_holes(name) else convex_hulls)(links[name]):
                mesh = spec.add_mesh(name=str(len(spec.meshes)), uservert=corners.ravel())
                mesh.inertia = (
                    mujoco.mjtMeshInertia.mjMESH_INERTIA_SHELL
                )  # MuJoCo refuses a very small volume
                body.add_geom(type=mujoco.mjtGeom.mjGEOM_MESH, meshname=mesh.name)
        for each in joints:
            if parent_of(each) == name:
                add(body, child_of(each), each)

    add(spec.worldbody, document.root_link, None)
    return bodies


def _placement(pose: Array) -> dict[str, Array]:
    return {"pos": pose[:3, 3], "quat": np.roll(pin.Quaternion(pose[:3, :3]).coeffs(), 1)}


def _inertial(link: ET.Element) -> dict[str, Any]:
    """A body's keys for a link's inertia. The true mass and moments go in after compiling, which would check them."""
    inertia = inertia_of(link)
    moments, axes = np.linalg.eigh(inertia.inertia)
    axes[:, 2] *= np.sign(np.linalg.det(axes))
    return {
        "explicitinertial": True,
        "ipos": inertia.lever,
        "iquat": np.roll(pin.Quaternion(axes).coeffs(), 1),
        "mass": 1.0,
        "inertia": np.ones(3),
        "userdata": np.maximum([inertia.mass, *moments], NEGLIGIBLE),
    }


def _primitive(geometry: Any) -> dict[str, Any]:
    """The keys of the geom for a URDF shape that is not a mesh. MuJoCo's sizes are half lengths."""
    types, radius, length = mujoco.mjtGeom, float(geometry.get("radius", 0)), float(geometry.get("length", 0))
    match geometry.tag:
        case "box":
            return {"type": types.mjGEOM_BOX, "size": np.array(geometry.get("size").split(), float) / 2}
        case "sphere":
            return {"type": types.mjGEOM_SPHERE, "size": (radius, 0, 0)}
        case "cylinder":
            return {"type": types.mjGEOM_CYLINDER, "size": (radius, length / 2, 0)}
        case "capsule":
            return {"type": types.mjGEOM_CAPSULE, "size": (radius, length / 2, 0)}
    raise InputError(
        f"the engine 'mujoco' has no shape <{geometry.tag}>; use a box, cylinder, sphere or mesh"
    )
