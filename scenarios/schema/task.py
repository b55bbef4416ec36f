"""Reads the sections `task` and `scene`, whose paths may each start from another folder."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ...sim.errors import InputError, bad_value
from ...sim.input.files import users_path
from ...sim.input.notes import Report, revising
from ...sim.input.parameters import parse, typed_section
from ...sim.input.plugins import find_class
from ...sim.input.spelling import with_matched_keys
from ...sim.model import Robot
from ...sim.model.urdf.packages import SCHEME, find_file
from ...sim.physics.scene.spec import BodySpec
from ..tasks.lifecycle import with_scene
from ..tasks.registry import TASKS
from ..tasks.scene_assembly import ScenarioScene
from ..tasks.task import Task
from ..tasks.user_errors import as_input_error
from .scenario import Scenario
from .source import Source


def read_task(source: Source, robot: Robot) -> Task:
    if isinstance(section := source.data.get("task") or "none", Task):
        return section
    with source.locating("task"):
        try:
            section = typed_section(section, TASKS)
            places = {name: f"{task.__module__}:{task.__name__}" for name, task in TASKS.items()}
            folder = source.folder_for("task", "type")
            kind, name = find_class(section["type"], folder, Task, "armrig.scenarios.Task", places)
        except ValueError as error:
            raise bad_value("type", str(error)) from None
        try:
            kind.model_rebuild()
        except Exception as error:
            message = f"{kind.__name__}'s keys cannot be read from its annotations: {error}"
            raise InputError(message) from error
        return parse(kind, section | {"type": name}, robot=robot, folder=source.folder)


def read_scene(source: Source, given: Scenario) -> tuple[Task, dict[str, Any]]:
    """Returns the task, with its keys drawn and its scene assembled, and the `scene` section to save with the run."""
    scene = {name: _with_absolute_paths(source, name, section) for name, section in given.scene.items()}

    def unless_derived(note: Report) -> Report | None:
        """Drops a unit check on a built-in task's body. Its values come from keys that were already checked."""
        derived = note.unit and note.key[:1] == ("scene",) and note.key[1] not in scene
        return None if derived and type(given.task) in TASKS.values() else note

    with source.locating(), revising(unless_derived), as_input_error(given.task):
        rng = np.random.default_rng([given.seed, 1])
        task = with_scene(given.task, ScenarioScene(scene, given.floor, given.self_collision), rng)
        shared = {*task.bodies(), *(() if given.floor is None else ["floor"])}
    # A section that changes another's body stays as it was given, or its defaults would win.
    return task, {
        name: section
        if name in shared
        else task.scene[name].nominal.model_dump(mode="json", exclude_none=True)
        for name, section in scene.items()
    }


def _with_absolute_paths(source: Source, name: str, section: Mapping[str, Any]) -> dict[str, Any]:
    with source.locating("scene", name):
        section = with_matched_keys(section, BodySpec.known_keys())
    packages = section.get("packages", {})
    if packages and isinstance(packages, Mapping):
        folder = source.folder_for("scene", name, "packages")
        packages = {package: users_path(str(path), folder) for package, path in packages.items()}
        section["packages"] = {package: str(path) for package, path in packages.items()}
    for key in ("mesh", "urdf"):
        if (path := section.get(key)) is not None:
            folder, path = source.folder_for("scene", name, key), str(path)
            is_uri = path.startswith(SCHEME)
            found = find_file(path, folder, packages or {}) if is_uri else users_path(path, folder)
            section[key] = str(found or path)
    return {key: value.tolist() if isinstance(value, np.ndarray) else value for key, value in section.items()}
