"""Validates a scenario's sections. The robot comes first, since the others' lengths and units depend on it."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from copy import copy
from dataclasses import replace
from typing import Any

from ...controllers.planning.function_of_time import FunctionOfTime
from ...sim.diagnostics import note
from ...sim.errors import InputError, bad_value, require_format, unknown
from ...sim.input.files import users_path
from ...sim.input.notes import revising
from ...sim.input.parameters import parse
from ...sim.input.plugins import can_be_found
from ...sim.input.spelling import match_name, with_matched_keys
from ...sim.model import Robot
from ...sim.model.builder import tip_including_jaw
from ...sim.model.spec import RobotSpec, Tool, read_gravity
from ...sim.robots import check_units_match_joint_types, load_spec
from .expectation import Expectation
from .scenario import FORMAT, Scenario
from .sensor import read_sensor
from .source import Source
from .task import read_task

# Makes a robot, given its section and whether it is simulated (True) or is the controller's model.
Loader = Callable[[RobotSpec, bool], Robot]


def read_scenario(source: Source, load: Loader = load_spec) -> tuple[Scenario, Robot]:
    """Validates a scenario. An old one that counts the gripper's jaw as a joint is read with the tip on the jaw."""
    try:
        return _read_sections(source, load)
    except InputError:
        with suppress(InputError):
            if tip := tip_including_jaw(spec := _robot_spec(source)):
                source = copy(source)
                source.data = {**source.data, "robot": spec.model_copy(update={"tip": tip})}
                scenario, robot = _read_sections(source, load)
                text = f"This scenario counts the gripper's jaw among the joints, so the tip is '{tip}'."
                return scenario, replace(robot, diagnostics=(note("gripper_jaw", text), *robot.diagnostics))
        raise


def _read_sections(source: Source, load: Loader) -> tuple[Scenario, Robot]:
    if reason := source.data.get("cannot_be_repeated"):
        with source.locating("cannot_be_repeated"):
            raise InputError(f"{reason}. Run it again from the Python code that made it.")
    spec, robot = read_robot(source, load)
    data = {**source.data, "robot": spec, "sensor": read_sensor(source), "task": read_task(source, robot)}
    if callable(function := data.get("reference")):
        data["reference"] = FunctionOfTime(type="function", function=function, dof=robot.dof)
    with source.locating():
        return parse(Scenario, data, robot=robot, folder=source.folder_for("reference", "file")), robot


def read_robot(source: Source, load: Loader = load_spec) -> tuple[RobotSpec, Robot]:
    """Reads the section `robot`, and loads the arm. Of the other sections, only the names are checked."""
    spec = _robot_spec(source)
    with source.locating("robot"):
        check_units_match_joint_types(source.data["robot"], robot := load(spec, True))
        return spec, robot


def _robot_spec(source: Source) -> RobotSpec:
    with source.locating():
        require_format(source.data, FORMAT)
        Scenario.require_known_keys(source.data)
        if "robot" not in source.data:
            raise bad_value("robot", "this key is required; add it, as in 'robot: ur5'")
    section = source.data["robot"]
    if isinstance(section, dict):
        section = _with_tool_and_packages_found(section, source)
    with source.locating("robot"):
        key = "mjcf" if isinstance(section, dict) and "mjcf" in section else "urdf"
        spec = parse(RobotSpec, section, folder=source.folder_for("robot", key))
    if (gravity := source.data.get("gravity")) is None:
        return spec
    with source.locating("gravity"):
        return spec.model_copy(update={"gravity": read_gravity(gravity)})


def read_model(source: Source, given: Scenario, robot: Robot, load: Loader) -> tuple[dict[str, Any], Robot]:
    """Returns the keys in which the controller's model differs from the robot, and that model as a new object."""
    with source.locating("model"):
        differences = with_matched_keys(given.model, RobotSpec.model_fields)
        if "file" in differences:
            whole = parse(RobotSpec, differences, folder=source.folder_for("model", "file"))
            # Gravity is the world's, so the model shares it unless it states its own.
            differences = whole.model_dump(exclude={"gravity"} - whole.model_fields_set)
        # The keys that come from `robot` have had their notes.
        with revising(lambda each: each if differences.keys() & each.key[1:2] else None):
            section = {**given.robot.model_dump(), **differences}
            spec = parse(RobotSpec, section, folder=source.folder_for("model"))
        check_units_match_joint_types(differences, model := load(spec, False))
        if model.joint_names != robot.joint_names:
            raise InputError(f"must have the robot's joints: {', '.join(robot.joint_names)}")
    return spec.model_dump(mode="json", include=set(differences)), model


def why_unrepeatable(source: Source) -> str | None:
    """What keeps the scenario from being written as a file, if anything."""
    if callable(source.data.get("reference")):
        return "its reference was a Python function"
    for key in ("controller", "task"):
        kind = section.get("type") if isinstance(section := source.data.get(key), Mapping) else section
        if callable(kind) and not can_be_found(kind):
            return f"its {key} was defined in a notebook, a script or a function, where no other process finds it"
    return None


def read_expectations(source: Source, given: Scenario, units: Mapping[str, str]) -> dict[str, Expectation]:
    """Returns the bounds of `expect` in SI units, by metric. `units` holds every metric that the run will have."""
    expectations = {}
    for name, bound in given.expect.items():
        metric = match_name(name, units)
        with source.locating("expect", metric):
            if metric not in units:
                body, _, part = metric.rpartition(".")
                if part in ("x", "y", "z", "roll", "pitch", "yaw") and f"{body}.peak_force" in units:
                    raise InputError(
                        f"'{body}' is fixed, so its pose is not recorded. To move, it needs 'mass' or 'density'."
                    )
                raise InputError(unknown("metric", metric, units))
            expectations[metric] = bound.in_units(units[metric])
    return expectations


def _with_tool_and_packages_found(section: dict[str, Any], source: Source) -> dict[str, Any]:
    """Resolves the paths of the robot's file, tool and packages. Each can start from another folder."""
    with source.locating("robot"):
        section = with_matched_keys(section, RobotSpec.model_fields)
    if section.get("file"):
        section["file"] = str(users_path(str(section["file"]), source.folder_for("robot", "file")))
    if "tool" in section:
        with source.locating("robot", "tool"):
            section["tool"] = parse(Tool, section["tool"], folder=source.folder_for("robot", "tool", "urdf"))
    if isinstance(packages := section.get("packages"), dict):
        section["packages"] = {
            name: users_path(str(path), source.folder_for("robot", "packages", name))
            for name, path in packages.items()
        }
    return section
