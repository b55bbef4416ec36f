"""What a program believes about its cell: where a body's frame is, and what a grip picks up."""

import numpy as np

from ...assets.frames import Array
from ...sim.errors import bad_value, unknown
from ...sim.model.collision import CollisionModel
from ...sim.model.collision.shapes import TOOL

_FINGER_STEP = 0.002  # m; the least change of the width between two looks for a contact
_ROUNDING = 1e-4  # m


def require_body(cell: CollisionModel | None, name: str, *key: str | int) -> CollisionModel:
    """Returns the cell. Raises a ParameterError at `key` if it has no body of this name."""
    if cell is None or name not in cell.obstacles:
        found = (
            unknown("body", name, cell.obstacles)
            if cell and cell.obstacles
            else f"there is no body '{name}'."
        )
        raise bad_value(key, f"{found} A program knows the bodies that the scenario's `scene` places")
    return cell


def distances_from(cell: CollisionModel, thing: str, q: Array) -> dict[str, float]:
    """The distance, m, from the tool or a held part to each body that it is checked against, by the body's name."""
    pairs, names = cell.shape_pairs, cell.names_by_label
    labels = [pairs.labels(pair) for pair in pairs.all]
    chosen = pairs.all[[one == thing and other in names for one, other in labels]] if labels else pairs.all
    found: dict[str, float] = {}
    for pair, distance in zip(chosen, pairs.distances(q, pairs=chosen).tolist()):
        name = names[labels[pair][1]]
        found[name] = min(distance, found.get(name, np.inf))
    return found


def after_grip(cell: CollisionModel, q: Array, width: float) -> tuple[CollisionModel, str | None]:
    """The cell after the fingers have moved towards `width`, m, with the arm at q; and the body that stopped them.

    Closing fingers stop at the first body that they meet, and hold it if it is free.
    Opening fingers leave a held part where it is.
    """
    if cell.grip_width is None:
        return cell, None
    if width > cell.grip_width + _ROUNDING:
        return cell.released(q).with_grip_width(width), None
    if cell.held:
        return cell, None
    opening, distances = cell.grip_width, distances_from(cell, TOOL, q)
    # A body that the tool already touches, as a table under the fingertips, does not stop the fingers.
    limits = {name: min(distance, 0) - _ROUNDING for name, distance in distances.items()}
    while opening > width:
        # Each finger moves by half of the change in width.
        opening = max(opening - max(2 * min(distances.values(), default=np.inf), _FINGER_STEP), width)
        distances = distances_from(cell.with_grip_width(opening), TOOL, q)
        if met := [name for name in distances if distances[name] < limits[name]]:
            name = max(met, key=lambda each: cell.obstacles[each].free)
            cell = cell.with_grip_width(opening + min(-2 * distances[name], _FINGER_STEP))
            return cell.holding(name, q) if cell.obstacles[name].free else cell, name
    return cell.with_grip_width(width), None
