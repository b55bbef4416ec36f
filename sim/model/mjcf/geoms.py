"""Turns the geoms of a compiled MuJoCo model into a URDF link's visual and collision shapes."""

import hashlib
import os
import tempfile
import xml.etree.ElementTree as ET
from pathlib import Path
from typing import Any

import numpy as np

from ....assets.frames import Array, pin
from ....assets.urdf import add_origin, numbers
from ...errors import InputError
from ..mujoco_library import mujoco

_TYPES = mujoco.mjtGeom
_DEFAULT_RGBA = (0.5, 0.5, 0.5, 1)
_FIRST_HIDDEN_GROUP = 3  # as in MuJoCo's own viewer


def pose_from(position: Array, quaternion: Array) -> Array:
    """Returns the (4, 4) pose for a position and one of MuJoCo's quaternions, which are w, x, y, z."""
    return pin.XYZQUATToSE3(np.r_[position, np.roll(quaternion, -1)]).homogeneous


def is_supported(model: Any, geom: int) -> bool:
    return _TYPES(model.geom_type[geom]) not in (_TYPES.mjGEOM_PLANE, _TYPES.mjGEOM_HFIELD, _TYPES.mjGEOM_SDF)


def collides(model: Any, geom: int) -> bool:
    is_in_pair = geom in model.pair_geom1 or geom in model.pair_geom2
    return bool(model.geom_contype[geom] or model.geom_conaffinity[geom] or is_in_pair)


def add_shapes(link: ET.Element, model: Any, geom: int) -> None:
    """Adds a geom to its link: as a visual shape if MuJoCo shows it, and as a collision shape if it collides."""
    rgba, material = model.geom_rgba[geom], model.geom_matid[geom]
    if material >= 0 and tuple(rgba) == _DEFAULT_RGBA:
        rgba = model.mat_rgba[material]
    is_shown = model.geom_group[geom] < _FIRST_HIDDEN_GROUP and rgba[3] > 0
    for role in ["visual"] * int(is_shown) + ["collision"] * collides(model, geom):
        shape = ET.SubElement(link, role)
        add_origin(shape, pose_from(model.geom_pos[geom], model.geom_quat[geom]))
        ET.SubElement(shape, "geometry").append(_solid(model, geom, convex=role == "collision"))
        if role == "visual":
            colour = numbers(rgba, 6)
            ET.SubElement(ET.SubElement(shape, "material", name=f"rgba {colour}"), "color", rgba=colour)


def _solid(model: Any, geom: int, convex: bool) -> ET.Element:
    """Returns the element inside <geometry>. MuJoCo's sizes are half lengths, and its meshes collide as hulls."""
    kind, size = _TYPES(model.geom_type[geom]), model.geom_size[geom]
    if kind == _TYPES.mjGEOM_BOX:
        return ET.Element("box", size=numbers(2 * size))
    if kind == _TYPES.mjGEOM_SPHERE:
        return ET.Element("sphere", radius=numbers(size[:1]))
    if kind in (_TYPES.mjGEOM_CYLINDER, _TYPES.mjGEOM_CAPSULE):
        tag = "cylinder" if kind == _TYPES.mjGEOM_CYLINDER else "capsule"
        return ET.Element(tag, radius=numbers(size[:1]), length=numbers([2 * size[1]]))
    import trimesh  # slow to import
    from trimesh.exchange.stl import export_stl

    if kind == _TYPES.mjGEOM_ELLIPSOID:
        mesh = trimesh.creation.icosphere(subdivisions=3).apply_scale(size)
    else:
        asset = model.mesh(model.geom_dataid[geom])
        vertices = model.mesh_vert[asset.vertadr[0] :][: asset.vertnum[0]]
        faces = model.mesh_face[asset.faceadr[0] :][: asset.facenum[0]]
        mesh = trimesh.Trimesh(vertices, faces, process=False)
    stl = export_stl(mesh.convex_hull if convex else mesh)
    return ET.Element("mesh", filename=str(_cached_file(stl)))


def _cached_file(stl: bytes) -> Path:
    """Returns a file with this content. A URDF needs a file, and MuJoCo has moved and scaled the user's mesh."""
    folder = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "armrig", "meshes").absolute()
    path = folder / f"{hashlib.sha256(stl).hexdigest()[:32]}.stl"
    try:
        if not path.is_file():
            folder.mkdir(parents=True, exist_ok=True)
            with tempfile.NamedTemporaryFile(dir=folder, delete=False) as file:
                file.write(stl)
            Path(file.name).replace(path)
    except OSError as error:
        advice = "Set XDG_CACHE_HOME to a folder that you can write to."
        raise InputError(
            f"the arm's meshes cannot be kept in {folder} ({error.strerror}). {advice}"
        ) from None
    return path
