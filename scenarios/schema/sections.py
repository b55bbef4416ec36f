"""Validates a scenario's sections. The robot comes first, since the others' lengths and units depend on it."""

from typing import Any

from ...sim.errors import bad_value
from ...sim.input.files import users_path
from ...sim.input.parameters import parse, require_format
from ...sim.input.spelling import with_keys_respelt
from ...sim.model import Robot
from ...sim.model.spec import RobotSpec, Tool
from ...sim.robots import load_spec
from .scenario import FORMAT, Scenario
from .sensor import read_sensor
from .source import Source


def read_scenario(source: Source) -> tuple[Scenario, Robot]:
    spec, robot = read_robot(source)
    data = {**source.data, "robot": spec, "sensor": read_sensor(source)}
    with source.locating():
        return parse(Scenario, data, robot=robot, folder=source.folder_for("reference", "file")), robot


def read_robot(source: Source) -> tuple[RobotSpec, Robot]:
    """Of the other sections, only the names are checked."""
    with source.locating():
        require_format(source.data, FORMAT)
        Scenario.require_known_keys(source.data)
        if "robot" not in source.data:
            raise bad_value("robot", "this key is required; add it, as in 'robot: ur5'")
    section = source.data["robot"]
    if isinstance(section, dict):
        section = _with_tool_and_packages_found(section, source)
    with source.locating("robot"):
        spec = parse(RobotSpec, section, folder=source.folder_for("robot", "urdf"))
        return spec, load_spec(spec)


def _with_tool_and_packages_found(section: dict[str, Any], source: Source) -> dict[str, Any]:
    """Their paths may start elsewhere than the URDF's, since each can be overridden by itself."""
    with source.locating("robot"):
        section = with_keys_respelt(section, RobotSpec.model_fields)
    if "tool" in section:
        with source.locating("robot", "tool"):
            section["tool"] = parse(Tool, section["tool"], folder=source.folder_for("robot", "tool", "urdf"))
    if isinstance(packages := section.get("packages"), dict):
        section["packages"] = {
            name: users_path(str(path), source.folder_for("robot", "packages", name))
            for name, path in packages.items()
        }
    return section
