"""Reads a user's URDF or xacro file, and gives a clear error for what the engine or Pinocchio could not load."""

import xml.etree.ElementTree as ET
from collections import Counter
from collections.abc import Mapping
from math import isfinite
from pathlib import Path

from ...diagnostics import note
from ...errors import InputError, unknown
from ...input.files import read_text
from ...input.notes import report
from . import dialects
from .dialects import CHILDREN, COUNTS, expand_xacro, is_xacro
from .document import Document, child_of, parent_of, remove, shapes_of
from .inertias import repair_inertias
from .packages import Packages
from .shapes import inline_colours, resolve_meshes

_SOLIDS = {"box": ("size",), "cylinder": ("radius", "length"), "sphere": ("radius",), "mesh": ("filename",)}


def read_users_file(
    path: Path, packages: Packages, xacro_args: Mapping[str, object], require_collision_meshes: bool = False
) -> Document:
    """Returns the file as one valid tree of links and joints, and reports what was repaired or left out.

    With `require_collision_meshes`, a missing or unreadable collision mesh is an error.
    """
    text = read_text(path)
    if text.lstrip().startswith("<?xml"):
        text = text.lstrip()
    urdf = expand_xacro(text, path, packages, xacro_args) if is_xacro(text, path) else text
    document = Document(urdf, path)
    inline_colours(document)
    dialects.report_unused(document)
    dialects.fill_missing_limits(document)
    for element in (document.root, *document.root):
        if element.tag in CHILDREN:
            remove(element, *({child.tag for child in element} - set(CHILDREN[element.tag])))
    document.root.attrib = {"name": document.root.get("name") or "robot"}
    _require_tree(document)
    for part in document.root:
        _check_numbers(place := f"{path}: {part.tag} '{part.get('name')}'", part)
        dialects.quaternions_to_angles(place, part)
        dialects.split_capsules(part)
    _drop_invalid_shapes(document)
    resolve_meshes(document, packages, require_collision_meshes)
    repair_inertias(document)
    return document


def _require_tree(document: Document) -> None:
    source, links = document.source, document.links
    for tag in ("link", "joint"):
        for name, count in Counter(part.get("name") for part in document.root.findall(tag)).items():
            if not name:
                raise InputError(f"{source}: a {tag} has no name; give it one.")
            if count > 1:
                raise InputError(f"{source}: {count} {tag}s are named '{name}'; give each its own name.")
    for joint in document.joints:
        for role, link in (("parent", parent_of(joint)), ("child", child_of(joint))):
            if link not in links:
                problem = unknown("link", link, links)
                raise InputError(f"{source}: the {role} of joint '{joint.get('name')}' is an {problem}")
    for link, count in Counter(map(child_of, document.joints)).items():
        if count > 1:
            raise InputError(f"{source}: link '{link}' is the child of {count} joints; URDF allows one.")
    for link in links:
        if (path := document.path_to(link)) and parent_of(path[0]) in map(child_of, path):
            raise InputError(f"{source}: the joints above link '{link}' form a loop; open it.")
    if len(roots := document.roots) > 1:
        raise InputError(f"{source}: no joint joins these links: {', '.join(roots)}. Join or remove them.")


def _check_numbers(place: str, part: ET.Element) -> None:
    """Checks the numeric attributes, and rewrites them, since Python reads forms that URDF parsers do not."""
    for element in part.iter():
        for key, count in COUNTS.get(element.tag, {}).items():
            if (text := element.get(key)) is None:
                continue
            try:
                values = [float(word) for word in text.split()]
            except ValueError:
                values = []
            if element.tag == "limit" and values in ([float("inf")], [float("-inf")]):
                element.set(key, repr(values[0]) if key in ("lower", "upper") else "0")
            elif len(values) == count and all(map(isfinite, values)):
                element.set(key, " ".join(map(repr, values)))
            else:
                wanted = "a number" if count == 1 else f"{count} numbers, apart by spaces"
                raise InputError(
                    f'{place} has <{element.tag} {key}="{text}">. Give {wanted}, in SI, with a decimal point.'
                )


def _drop_invalid_shapes(document: Document) -> None:
    invalid = []
    for name, link in document.links.items():
        for shape in shapes_of(link):
            solid = shape.find("geometry/*")
            if solid is None or solid.tag not in _SOLIDS or set(_SOLIDS[solid.tag]) - set(solid.attrib):
                link.remove(shape)
                invalid.append(name)
    if invalid:
        dropped = f"{document.source.name}: a shape of {', '.join(dict.fromkeys(invalid))} is left out"
        report(note("shape_dropped", f"{dropped}, as it is no complete box, cylinder, sphere or mesh."))
