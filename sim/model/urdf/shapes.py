"""Makes a user's meshes and colours safe to load. A bad one is left out, since free motion needs neither."""

import xml.etree.ElementTree as ET
from pathlib import Path

from ...diagnostics import note
from ...errors import InputError
from ...input.mesh_files import is_binary_stl, text_stl_as_binary
from ...input.notes import report
from .document import Document, attribute, remove, shapes_of
from .packages import Packages, find_file


def resolve_meshes(document: Document, packages: Packages, require_collision_meshes: bool = False) -> None:
    """Gives each mesh its absolute path. Drops and reports a shape whose mesh is missing or unreadable."""
    dropped: dict[str, list[tuple[str, str]]] = {}
    for link in document.links.values():
        for shape in shapes_of(link):
            shape.attrib.pop("concave", None)  # PyBullet would collide the mesh as triangles, with no inside
            if (mesh := shape.find("geometry/mesh")) is None:
                continue
            reference = mesh.get("filename", "")
            path = find_file(reference, document.source.parent, packages)
            if path and is_readable(path):
                mesh.set("filename", str(path))
                continue
            link.remove(shape)
            missing = "not found; correct the path, or give the package's folder under 'packages'"
            reason = "unreadable; save as STL, OBJ or DAE" if path else missing
            if require_collision_meshes and shape.tag == "collision":
                raise InputError(f"{document.source}: mesh '{reference}': {reason}.")
            dropped.setdefault(reason, []).append((reference, shape.tag))
    for reason, shapes in dropped.items():
        first, *others = dict.fromkeys(reference for reference, _ in shapes)
        meshes = f"{document.source.name}: mesh '{first}'" + (f" and {len(others)} more" if others else "")
        collides = any(role == "collision" for _, role in shapes)
        effect = "those shapes touch nothing" if collides else "pictures are not"
        report(note("shape_dropped", f"{meshes}: {reason}. Free motion is the same without, but {effect}."))


def inline_colours(document: Document) -> None:
    """Puts each named colour where it is used, so that none is undefined or defined twice. Drops textures."""
    materials = document.root.iter("material")
    colours = {each.get("name"): rgba for each in materials if (rgba := attribute(each, "color", "rgba"))}
    for visual in document.root.findall("link/visual"):
        name = attribute(visual, "material", "name")
        rgba = attribute(visual, "material/color", "rgba") or colours.get(name, "")
        remove(visual, "material")
        try:
            values = [min(max(float(value), 0), 1) for value in rgba.split()]
        except ValueError:
            continue
        if len(values) == 4:
            rgba = " ".join(f"{value:g}" for value in values)
            ET.SubElement(ET.SubElement(visual, "material", name=f"rgba {rgba}"), "color", rgba=rgba)


def is_readable(path: Path) -> bool:
    try:
        data = path.read_bytes()
    except OSError:
        return False
    match path.suffix.lower():
        case ".stl":
            return any(data[80:84]) if is_binary_stl(data) else bool(text_stl_as_binary(path))
        case ".obj":
            return b"\nf " in data or b"\nf\t" in data
        case ".dae":
            return b"<mesh" in data and b"</COLLADA>" in data
    return False


def scale_lengths(document: Document, factor: float) -> None:
    """Multiplies every length by `factor`. The masses stay, so the moments of inertia grow by its square."""

    def multiply(path: str, keys: tuple[str, ...], by: float = factor) -> None:
        for element in document.root.iterfind(path):
            for key in element.attrib.keys() & keys:
                element.set(key, " ".join(repr(by * float(word)) for word in element.attrib[key].split()))

    for mesh in document.root.iter("mesh"):
        mesh.attrib.setdefault("scale", "1 1 1")
    multiply(".//origin", ("xyz",))
    multiply(".//geometry/*", ("size", "radius", "length", "scale"))
    multiply("joint[@type='prismatic']/limit", ("lower", "upper"))
    multiply(".//inertia", ("ixx", "iyy", "izz", "ixy", "ixz", "iyz"), factor**2)
