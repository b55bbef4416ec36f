"""Merges a task's bodies with a scenario's into the description of one scene."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from ...sim.errors import ParameterError, bad_value, unknown
from ...sim.input.files import users_path
from ...sim.input.notes import under
from ...sim.input.orientations import OTHER_FORMS
from ...sim.input.parameters import parse
from ...sim.physics.scene.description import BodyDescription, describe
from ...sim.physics.scene.scene import MAX_BODIES, RESERVED, SceneDescription
from ...sim.physics.scene.spec import SHAPES, BodySpec

_FLOOR_SIZE, _FLOOR_THICKNESS = 10.0, 0.2  # m
# A body has only one key of each group, so the scenario's choice replaces the task's.
_ALTERNATIVES = ({*SHAPES, "urdf_text"}, {"rpy", *OTHER_FORMS}, {"mass", "density"})


class ScenarioScene(NamedTuple):
    """A scenario's keys `scene`, `floor` and `self_collision`. Paths in `scene` are absolute."""

    scene: Mapping[str, Mapping[str, Any]] = {}
    floor: float | None = None
    self_collision: bool = False


def assemble_scene(
    task_bodies: Mapping[str, Mapping[str, Any]], given: ScenarioScene, trace_task_bodies: bool
) -> SceneDescription:
    """Merges the task's bodies with the scenario's, whose keys win. A bad key raises a ParameterError.

    Each body is described where it truly is, with its `offset` applied.
    """
    sections = dict(task_bodies)
    if given.floor is not None:
        size, height = [_FLOOR_SIZE, _FLOOR_SIZE, _FLOOR_THICKNESS], given.floor - _FLOOR_THICKNESS / 2
        sides = [f"{side} m" for side in size]
        sections["floor"] = {"box": sides, "position": [0, 0, height], "colour": "white"}
    for name, section in given.scene.items():
        replaced = {key for group in _ALTERNATIVES if group & section.keys() for key in group}
        kept = {k: v for k, v in sections.get(name, {}).items() if k not in replaced}
        sections[name] = _merged(kept, section)
    if len(sections) > MAX_BODIES:
        message = f"has {len(sections)} bodies, over the limit of {MAX_BODIES}."
        raise bad_value("scene", f"{message} Put fixed ones into one URDF.")
    bodies = {name: _described(name, section, sections) for name, section in sections.items()}
    traced = tuple(name for name in bodies if trace_task_bodies or name not in task_bodies)
    return SceneDescription(bodies, traced, given.self_collision)


def with_absolute_paths(
    file: str | None, bodies: Mapping[str, Mapping[str, Any]]
) -> dict[str, Mapping[str, Any]]:
    """Resolves the bodies' paths from the folder of `file`, which defines the task, if they exist there."""
    found = dict(bodies)
    for name, section in found.items():
        for key in ("mesh", "urdf") if file and isinstance(section, Mapping) else ():
            if key in section and (path := users_path(str(section[key]), Path(str(file)).parent)).is_file():
                found[name] = {**section, key: str(path)}
    return found


def _merged(defaults: Mapping[str, Any], overrides: Mapping[str, Any]) -> dict[str, Any]:
    both = [
        key for key in overrides if all(isinstance(each.get(key), Mapping) for each in (defaults, overrides))
    ]
    return {**defaults, **overrides, **{key: _merged(defaults[key], overrides[key]) for key in both}}


def _described(name: str, section: Mapping[str, Any], names: Mapping[str, Any]) -> BodyDescription:
    try:
        if not re.fullmatch(r"[^\W\d][\w-]*", name):
            message = "a body's name starts with a letter, and has only letters, digits, _ and -; rename it"
            raise bad_value((), message)
        with under("scene", name):
            body = describe(parse(BodySpec, section).displaced())
        for other in set(body.spec.ignore) - names.keys():
            raise bad_value("ignore", unknown("body", other, names))
        for joint in body.joints.keys() & RESERVED:
            message = f"its joint '{joint}' would clash with the name {name}.{joint}; rename it"
            raise bad_value("urdf", message)
    except ParameterError as error:
        raise error.under("scene", name) from None
    return body
