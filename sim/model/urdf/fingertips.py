"""Finds a gripper's opening direction and width from its fingers' collision shapes."""

import xml.etree.ElementTree as ET
from collections.abc import Callable, Sequence
from itertools import product
from pathlib import Path

import numpy as np

from ....assets.frames import Array
from ...errors import bad_value
from ...input.mesh_files import mesh_source
from .document import origin_of
from .fingers import KEY, Finger, Mounts

_STEPS = 32
_TIP_FRACTION = 0.25  # the share of a finger's length that counts as its tip
_CUBE = np.array(list(product((-0.5, 0.5), repeat=3)))
_ANGLES = np.linspace(0, 2 * np.pi, 32, endpoint=False)
_CIRCLE = np.stack([np.cos(_ANGLES), np.sin(_ANGLES), 0 * _ANGLES], axis=1)


def collision_points(link: ET.Element) -> Array:
    """Returns (m, 3) points, in the link's frame, whose convex hull is about that of its collision shapes."""
    clouds = [_transformed(origin_of(shape), _points(shape)) for shape in link.findall("collision")]
    return np.vstack([np.empty((0, 3)), *clouds])


def _transformed(pose: Array, points: Array) -> Array:
    return points @ pose[:3, :3].T + pose[:3, 3]


def finger_travel(fingers: Sequence[Finger], mounts: Mounts, palm: Array) -> tuple[Array, Array, Array]:
    """Returns the k joint values when closed, (k,), and when open, (k,), and the gaps, m, at equal steps between.

    `mounts` are the poses of the links with fingers, and `palm` the (m, 3) points of the rest of the tool, which may
    hold a fixed jaw. Both are in the sensor's frame. A joint opens in the direction that spreads the fingertips.
    """
    names = [finger.data.name for finger in fingers]
    solid = [(finger, points) for finger in fingers if len(points := collision_points(finger.link))]
    if not solid:
        raise bad_value(KEY, "these joints carry no <collision> shape, so they could hold nothing; add some")

    def clouds(values: Array) -> list[Array]:
        by_name = dict(zip(names, values))
        return [*(_transformed(finger.pose(by_name, mounts), points) for finger, points in solid), palm]

    ranges = {finger.leader: (finger.data.lower, finger.data.upper) for finger in fingers if finger.is_driven}
    for name, ends in ranges.items():
        if not np.isfinite(ends).all():
            raise bad_value(KEY, f"joint '{name}' has no range; give its <limit> a lower and an upper end")
    offsets = np.array([finger.offset for finger in fingers])
    coupling = np.array([[each.multiplier * (each.leader == name) for name in ranges] for each in fingers])
    lower, upper = np.array(list(ranges.values())).T
    middle, half_ranges = offsets + coupling @ (lower + upper) / 2, (coupling * (upper - lower) / 2).T

    halfway = clouds(middle)
    approach_axis = np.mean([_centre(cloud) for cloud in halfway[:-1]], axis=0)
    approach_axis /= np.linalg.norm(approach_axis) or 1
    depth = _TIP_FRACTION * max(np.ptp(cloud @ approach_axis) for cloud in halfway[:-1])
    heights = [cloud @ approach_axis for cloud in halfway]
    tips = [height >= height.max(initial=-np.inf) - depth for height in heights]

    def centres(values: Array) -> Array:
        return np.array([_centre(cloud[tip]) for cloud, tip in zip(clouds(values), tips) if len(cloud)])

    # A lone finger closes on the palm; several close on each other.
    count = len(solid) + (sum(isinstance(finger.parent, str) for finger in fingers) == 1)

    def spread(values: Array) -> float:
        return centres(values)[:count].var(axis=0).sum()

    signs = [np.sign(spread(middle + each / 8) - spread(middle - each / 8)) for each in half_ranges]
    opening = sum(sign * each for sign, each in zip(signs, half_ranges))
    positions, motions = centres(middle), centres(middle + opening / 8) - centres(middle - opening / 8)
    one, *others = np.argsort(-(positions[: len(solid)] @ approach_axis))
    other = next((index for index in others if motions[index] @ motions[one] < 0), len(solid))
    if other == len(positions) or not motions[one].any():
        message = "these joints close on nothing; name both fingers' joints, and give both <collision> shapes"
        raise bad_value(KEY, message)
    opening_axis = (motions[one] - motions[other]) / np.linalg.norm(motions[one] - motions[other])

    def gap(values: Array) -> float:
        now = clouds(values)
        return (now[one][tips[one]] @ opening_axis).min() - (now[other][tips[other]] @ opening_axis).max()

    return _opening_range(middle - opening, middle + opening, gap)


def _opening_range(closed: Array, opened: Array, gap: Callable[[Array], float]) -> tuple[Array, Array, Array]:
    """Returns the part of the travel in which the gap grows: a finger that rotates far comes back again."""
    path = np.linspace(closed, opened, _STEPS + 1)
    widths = np.array([gap(values) for values in path]).round(9)
    kept = slice(widths.argmin(), widths.argmax() + 1)
    path, widths = path[kept], widths[kept]
    if len(widths) < 2 or widths[-1] <= 0 or (np.diff(widths) <= 0).any():
        message = "the gap between these fingers does not grow steadily; check their axes and ranges"
        raise bad_value(KEY, message)
    return path[0], path[-1], widths


def _centre(cloud: Array) -> Array:
    return (cloud.min(axis=0) + cloud.max(axis=0)) / 2


def _points(shape: ET.Element) -> Array:
    solid = shape.findall("geometry/*")[0]

    def size(key: str) -> Array:
        return np.array(solid.get(key, "1").split(), float)

    if solid.tag == "box":
        return _CUBE * size("size")
    if solid.tag == "cylinder":
        return np.vstack([_CIRCLE * size("radius") + size("length") * [0, 0, end] for end in (-0.5, 0.5)])
    if solid.tag == "sphere":
        return np.vstack([np.roll(_CIRCLE, turn, axis=1) for turn in range(3)]) * size("radius")
    import trimesh  # slow to import

    try:
        source = mesh_source(Path(solid.attrib["filename"]))
        return trimesh.load_mesh(**source, skip_materials=True).vertices * size("scale")
    except Exception as error:
        message = f"{solid.get('filename')} cannot be read ({error}); save it as STL or OBJ"
        raise bad_value(KEY, message) from None
