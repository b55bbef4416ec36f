"""The ranges of `randomize` on a task's own keys, such as `mass`, and on a scene's, such as `scene.block.friction`."""

from collections.abc import Mapping, Sequence
from copy import deepcopy
from functools import reduce
from numbers import Real
from typing import Any

import numpy as np
from pydantic import BaseModel

from ...sim.errors import InputError, bad_value, unknown
from ...sim.input.spelling import with_matched_keys
from ..tasks.lifecycle import with_bodies, with_fixed_keys
from ..tasks.ranges import Ranges
from ..tasks.task import Task


def split_ranges(randomize: Any) -> tuple[Any, dict[str, Any]]:
    """Separates the keys of `Ranges` from the others, which must be a task's or a scene's."""
    if not isinstance(randomize, Mapping):
        return randomize, {}
    given = with_matched_keys(randomize, known := Ranges.known_keys())
    own = {str(key): value for key, value in given.items() if key not in known}
    return {key: value for key, value in given.items() if key in known}, own


def is_scene_key(key: str) -> bool:
    return key.startswith("scene.")


def with_values(task: Task, values: Mapping[str, Any]) -> Task:
    """Returns a copy of the task in which these dotted keys, its own or its scene's, are fixed."""
    own: dict[str, Any] = {}
    for key, value in values.items():
        if not is_scene_key(key):
            name, *inner = _path(key)
            own[name] = _replaced(own.get(name, getattr(task, name)), inner, value)
    task = with_fixed_keys(task, own)
    if not any(map(is_scene_key, values)):
        return task
    task, given = task.model_copy(), task._scenario_scene
    task._scenario_scene = given._replace(scene=scene_with(given.scene, values))
    return with_bodies(task)


def scene_with(scene: Any, values: Mapping[str, Any]) -> Any:
    """Returns a scenario's section `scene`, with those of the values that belong in it."""
    for key in filter(is_scene_key, values):
        scene = _replaced(scene, _path(key), plain(values[key]))
    return scene


def value_of(task: Task, key: str) -> Any:
    """The value of a dotted key, in SI units."""
    path = _path(key)
    if not is_scene_key(key):
        return reduce(_part, path, task)
    body = task.body_descriptions[path[0]]
    if path[1] == "joints" and len(path) == 4 and hasattr(joint := body.joints[path[2]], path[3]):
        return getattr(joint, path[3])  # a joint's units are read with its URDF
    return reduce(_part, path[1:], body.spec if path[1] == "offset" else body.spec.nominal)


def plain(value: Any) -> Any:
    """A value as YAML can hold it."""
    return value.tolist() if isinstance(value, np.ndarray | np.generic) else value


class KeyRanges:
    """Uniform ranges by dotted key. Each is [low, high], of numbers or of vectors, or one value that fixes the key."""

    def __init__(self, given: Mapping[str, Any], task: Task, scene_task: Task) -> None:
        self._ranges: dict[str, tuple[Any, Any]] = {}
        for key, value in given.items():
            owner = scene_task if is_scene_key(key) else task
            try:
                _require_known(owner, key)
                self._ranges[key] = _read_range(owner, key, plain(value))
            except InputError as error:
                raise bad_value(("randomize", key), str(error)) from None
        self.keys = tuple(self._ranges)

    def draw(self, rng: np.random.Generator) -> dict[str, Any]:
        """Draws from a generator of its own, so that one more range changes none of an episode's other values."""
        if not self._ranges:
            return {}
        own = np.random.default_rng(deepcopy(rng).integers(2**63))
        return {key: plain(_uniform(own, *ends)) for key, ends in self._ranges.items()}


def _uniform(rng: np.random.Generator, low: Any, high: Any) -> Any:
    if low is high:
        return low
    if isinstance(low, int) and isinstance(high, int):
        return rng.integers(low, high, endpoint=True)
    return rng.uniform(low, high)


def _require_known(task: Task, key: str) -> None:
    path = _path(key)
    if not is_scene_key(key):
        if path[0] not in (fields := type(task).model_fields.keys() - {"type"}):
            raise InputError(unknown("key", path[0], {*fields, *Ranges.known_keys(), "scene.BODY.KEY"}))
    elif path[0] not in task.scene:
        raise InputError(unknown("body", path[0], task.scene))
    elif len(path) < 2:
        raise InputError(f"name one of the body's keys, as in {key}.friction")


def _read_range(task: Task, key: str, given: Any) -> tuple[Any, Any]:
    def read(value: Any) -> Any:
        changed = with_values(task, {key: value})
        try:
            found = value_of(changed, key)
        except (AttributeError, KeyError):
            raise InputError(
                "this key cannot be drawn; use the name that a saved scenario.yaml has"
            ) from None
        # One number for all axes, as for `scale`, stays one number.
        return found.item(0) if isinstance(found, np.ndarray) and np.isscalar(value) else found

    if not (isinstance(given, list | tuple) and len(given) == 2):
        return (value := read(given)), value
    try:
        low, high = (read(plain(end)) for end in given)
    except InputError as error:
        try:
            return (value := read(given)), value  # a vector of two numbers
        except InputError:
            raise error from None
    if not all(
        isinstance(each, Real) and np.isfinite(float(each))
        for end in (low, high)
        for each in np.ravel(end).tolist()
    ):
        raise InputError("a range needs numbers at both ends; give one value to fix this key")
    if np.shape(low) != np.shape(high) or np.any(np.greater(low, high)):
        raise InputError("give one value or [low, high], with low ≤ high")
    return low, high


def _path(key: str) -> list[str]:
    return key.removeprefix("scene." if is_scene_key(key) else "task.").split(".")


def _part(section: Any, name: str) -> Any:
    return section[name] if isinstance(section, Mapping) else getattr(section, name)


def _replaced(section: Any, path: Sequence[str], value: Any) -> Any:
    if not path:
        return value
    keys: dict[str, Any] = dict(section) if isinstance(section, Mapping | BaseModel) else {}
    return keys | {path[0]: _replaced(keys.get(path[0]), path[1:], value)}
