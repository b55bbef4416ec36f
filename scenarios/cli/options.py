"""The arguments and exit statuses that several commands share."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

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
    str, typer.Argument(metavar="ROBOT", help="A built-in name, a URDF file, or a scenario file.")
]
TipOption = Annotated[str | None, typer.Option(metavar="LINK", help="The link at the end of the arm.")]
SeedOption = Annotated[int | None, typer.Option(metavar="N", help="Instead of the scenario's seed.")]


def read_overrides(
    settings: list[str] | None, option: str = "--set", example: str = "controller.kp=20"
) -> dict[str, Any]:
    from ...sim.errors import InputError
    from ...sim.input.yaml_io import parse_yaml

    overrides = {}
    for setting in settings or ():
        key, equals, value = setting.partition("=")
        if not equals or not key.strip():
            raise InputError(f"{option} {setting}: write KEY=VALUE, as in {option} {example}.")
        overrides[key.strip()] = parse_yaml(value, f"{option} {key}")
    return overrides


def open_robot(robot: str, tip: str | None) -> "Robot":
    """The robot of a built-in name, a URDF or a scenario file."""
    if Path(robot).suffix.lower() in (".yaml", ".yml"):
        from ..schema.sections import read_robot
        from ..schema.source import Source

        return read_robot(Source(robot, {"robot.tip": tip} if tip else None))[1]
    from ...sim import load_robot

    return load_robot(robot, tip=tip)
