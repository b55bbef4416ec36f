"""Converts xacro and URDF 1.1 and 1.2 to URDF 1.0, which the engine and Pinocchio read. Reports unused elements."""

import re
import xml.etree.ElementTree as ET
from collections.abc import Mapping
from copy import deepcopy
from importlib import import_module
from pathlib import Path

import numpy as np

from ....assets.frames import pin, rpy_of, transform
from ....assets.urdf import numbers
from ...diagnostics import note
from ...errors import InputError
from ...input.notes import report
from .document import TCP_TAG, Document, origin_of, set_origin, shapes_of
from .packages import FileSearchCache, Packages, find_package

# The child elements that are read, by parent tag. The rest is for other programs, or would act in PyBullet alone.
CHILDREN = {
    "robot": ("link", "joint"),
    "link": ("inertial", "visual", "collision", TCP_TAG),
    "joint": ("parent", "child", "origin", "axis", "limit", "dynamics", "mimic"),
    "inertial": ("origin", "mass", "inertia"),
    "collision": ("origin", "geometry"),
}
# The attributes that are read, and how many numbers each holds.
COUNTS = {
    "origin": {"xyz": 3, "rpy": 3, "quat_xyzw": 4},
    "axis": {"xyz": 3},
    "limit": dict.fromkeys(("lower", "upper", "effort", "velocity", "acceleration", "deceleration"), 1),
    "dynamics": {"damping": 1, "friction": 1},
    "mass": {"value": 1},
    "inertia": dict.fromkeys(("ixx", "ixy", "ixz", "iyy", "iyz", "izz"), 1),
    "box": {"size": 3},
    "cylinder": {"radius": 1, "length": 1},
    "capsule": {"radius": 1, "length": 1},
    "sphere": {"radius": 1},
    "mesh": {"scale": 3},
}
_NO_MECHANICS = ("material", "sensor", "calibration", "ros2_control", "visual", "plugin")
# Sections for other programs, of which only some parts would change the motion.
_OTHER_PROGRAMS = ("gazebo", "transmission", "mujoco")
_MECHANICAL = re.compile(
    r"spring.*|.*inertia|mu[12]|k[pd]|.*gravity.*|selfcollide|self_collide|dampingfactor|equality|option",
    re.I,
)


def report_unused(document: Document) -> None:
    """Reports each element and attribute that is not read, though it may describe mechanics."""
    unused, queue = [], [document.root]
    for element in queue:
        for child in element:
            if child.tag in _OTHER_PROGRAMS:
                inside = [part.tag for part in child.iter() if _MECHANICAL.fullmatch(part.tag)]
                inside += ["joint"] * (child.tag == "gazebo" and child.find("joint") is not None)
                unused += [f"<{tag}> in <{child.tag}>" for tag in inside]
            elif child.tag in _NO_MECHANICS:
                continue
            elif child.tag not in CHILDREN[element.tag]:
                unused.append(f"<{child.tag}> in <{element.tag}>")
            elif child.tag in CHILDREN:
                queue.append(child)
            elif child.tag in COUNTS:
                unused += [f"<{child.tag} {key}>" for key in child.attrib if key not in COUNTS[child.tag]]
                if len(element.findall(child.tag)) > 1:
                    unused.append(f"a second <{child.tag}> in one <{element.tag}>")
    if names := ", ".join(dict.fromkeys(re.sub(r"\{.*?\}", "", name) for name in unused)):
        message = f"these are not used, though they may change the mechanics: {names}."
        report(note("unused_input", f"{document.source.name}: {message}"))


def fill_missing_limits(document: Document) -> None:
    """Makes a missing joint limit infinite in URDF 1.2 and later. In earlier versions it is 0."""
    if [int(part) for part in re.findall(r"\d+", document.root.get("version", ""))] >= [1, 2]:
        for limit in document.root.findall("joint/limit"):
            limit.attrib = {"lower": "-inf", "upper": "inf"} | limit.attrib


def quaternions_to_angles(place: str, part: ET.Element) -> None:
    for origin in part.iter("origin"):
        if (text := origin.attrib.pop("quat_xyzw", None)) is None:
            continue
        quaternion = np.array(text.split(), float)
        if "rpy" in origin.attrib:
            raise InputError(f"{place} has an <origin> with both rpy and quat_xyzw; keep one.")
        if not quaternion.any():
            raise InputError(f'{place} has a quat_xyzw of zeros; no turn at all is "0 0 0 1".')
        pose = pin.XYZQUATToSE3(np.r_[0, 0, 0, quaternion / np.linalg.norm(quaternion)])
        origin.set("rpy", numbers(rpy_of(pose.homogeneous), 17))


def split_capsules(link: ET.Element) -> None:
    """Replaces each capsule by a cylinder and two spheres."""
    for shape in shapes_of(link):
        capsule = shape.find("geometry/capsule")
        if capsule is None or not {"radius", "length"} <= capsule.attrib.keys():
            continue
        for side in (-0.5, 0.5):
            link.append(end := deepcopy(shape))
            set_origin(end, origin_of(shape) @ transform((0, 0, side * float(capsule.attrib["length"]))))
            for ball in end.iter("capsule"):
                ball.tag, ball.attrib = "sphere", {"radius": capsule.attrib["radius"]}
        capsule.tag = "cylinder"


def is_xacro(text: str, path: Path) -> bool:
    return path.suffix.lower() == ".xacro" or "<xacro:" in re.sub(r"<!--.*?-->", "", text, flags=re.DOTALL)


def expand_xacro(text: str, path: Path, packages: Packages, arguments: Mapping[str, object]) -> str:
    """Expands xacro text to URDF text, by xacrodoc. `$(find …)` searches the same folders as `package://`."""
    from unittest.mock import patch

    try:
        xacrodoc, xacro = import_module("xacrodoc"), import_module("xacro")
    except ImportError:
        advice = "Run 'pip install xacrodoc', or give the expanded URDF."
        raise InputError(f"{path}: reading xacro needs xacrodoc. {advice}") from None

    def find(name: str) -> str:
        if folder := find_package(name, path.parent, packages):
            return folder.as_posix()
        raise LookupError(f"package '{name}' was not found; give its folder under 'packages'")

    absolute = xacro.abs_filename_spec
    as_text = {
        key: str(value).lower() if isinstance(value, bool) else str(value) for key, value in arguments.items()
    }
    try:
        # xacrodoc's own search remembers each package for the life of the process.
        with (
            patch.object(xacrodoc.packages, "get_path", find),
            patch.object(xacro, "abs_filename_spec", lambda name: FileSearchCache.copy_of(absolute(name))),
        ):
            xacro.init_stacks(str(path))  # relative includes start here
            return xacrodoc.XacroDoc.from_string(text, as_text, resolve_packages=False).dom.toxml()
    except Exception as error:
        reason = " ".join(str(error).split())
        lacks_argument = "Undefined substitution argument" in reason
        hint = " Give it under 'xacro_args', or by --xacro-arg." if lacks_argument else ""
        raise InputError(f"{path}: xacro cannot expand this: {reason}.{hint}") from None
