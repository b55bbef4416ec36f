"""The arguments and exit statuses that several commands share."""

import sys
from contextlib import suppress
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from .console import print_diagnostics

if TYPE_CHECKING:
    from ...sim import Robot

EXIT_FAILED = 1
EXIT_BAD_INPUT = 2
EXIT_INTERRUPTED = 130

ScenarioArgument = Annotated[str, typer.Argument(metavar="SCENARIO", help="A built-in name, or a file.")]
SetOption = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Override a dotted key with a YAML value. Repeatable."),
]
RobotArgument = Annotated[
    str, typer.Argument(metavar="ROBOT", help="A built-in name, a URDF, xacro or robot file, or a scenario.")
]
TipOption = Annotated[str | None, typer.Option(metavar="LINK", help="The link at the end of the arm.")]
XacroOption = Annotated[
    list[str] | None,
    typer.Option("--xacro-arg", metavar="NAME=VALUE", help="A xacro's argument. Repeatable."),
]
PackageOption = Annotated[
    list[str] | None, typer.Option("--package", metavar="NAME=DIR", help="A package's folder. Repeatable.")
]
NewFolderOption = Annotated[
    Path | None, typer.Option(metavar="DIR", help="The folder to write. Left out: a new one in runs/.")
]
SeedOption = Annotated[
    int | None, typer.Option(metavar="N", help="The random seed, instead of the scenario's.")
]
StrictOption = Annotated[
    bool, typer.Option("--strict", help="Fail a run that has a warning, unless its scenario allows that one.")
]


class Engine(StrEnum):
    pybullet = "pybullet"
    mujoco = "mujoco"


EngineOption = Annotated[
    Engine | None, typer.Option(case_sensitive=False, help="The physics engine, instead of the scenario's.")
]


def scenario_overrides(settings: list[str] | None, engine: Engine | None) -> dict[str, Any]:
    """The overrides that --set and --engine give together."""
    from ...sim.errors import InputError

    overrides = read_overrides(settings)
    if engine and overrides.setdefault("engine", engine.value) != engine.value:
        raise InputError(f"--engine {engine} contradicts --set engine={overrides['engine']}. Leave out one.")
    return overrides


def read_overrides(
    settings: list[str] | None, option: str = "--set", example: str = "controller.kp=20"
) -> dict[str, Any]:
    from ...sim.input.yaml_io import parse_yaml

    typed = read_pairs(settings, option, example)
    return {key: parse_yaml(text, f"{option} {key}") for key, text in typed.items()}


def open_robot(
    robot: str, tip: str | None, xacro_args: list[str] | None, packages: list[str] | None
) -> "Robot":
    """Loads a built-in robot, a URDF, a xacro, a robot file or a scenario's robot. Diagnostics go to stderr."""
    from ...sim import load_robot
    from ...sim.model.robot_file import is_robot_file

    xacro_args = [text.replace(":=", "=", 1) for text in xacro_args or ()]  # ROS writes name:=value
    arguments = read_pairs(xacro_args, "--xacro-arg", "ur_type=ur5e")
    folders = read_pairs(packages, "--package", "ur_description=../ur")
    named = {"xacro_args": arguments, "packages": folders}
    if is_robot_file(robot) and _is_a_scenario(Path(robot)):
        overrides = {
            f"robot.{key}.{name}": text for key, given in named.items() for name, text in given.items()
        }
        arm = _robot_of_scenario(robot, overrides | ({"robot.tip": tip} if tip else {}))
    else:
        arm = load_robot(robot, tip=tip, **{key: given for key, given in named.items() if given})
    print_diagnostics(arm.diagnostics, sys.stderr)
    return arm


def _is_a_scenario(file: Path) -> bool:
    from ..schema.source import Source

    return not {"name", "urdf", "mjcf", "dh"} & (keys := Source(file).data.keys()) or "robot" in keys


def _robot_of_scenario(file: str, overrides: dict[str, Any]) -> "Robot":
    """Returns the robot as a run would have it. If another section has an error, only `robot` is read."""
    from ...sim import InputError
    from ..schema.sections import read_robot, read_scenario
    from ..schema.source import Source

    with suppress(InputError):
        return read_scenario(Source(file, overrides))[1]
    return read_robot(Source(file, overrides))[1]


def read_pairs(settings: list[str] | None, option: str, example: str) -> dict[str, str]:
    """Splits each KEY=VALUE of a repeatable option. `option` and `example` are for the error message."""
    from ...sim.errors import InputError

    found = {}
    for setting in settings or ():
        key, equals, value = setting.partition("=")
        if not equals or not key.strip():
            raise InputError(f"{option} {setting}: write KEY=VALUE, as in {option} {example}.")
        found[key.strip()] = value
    return found
