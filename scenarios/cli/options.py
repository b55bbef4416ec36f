"""What several commands share: arguments, exit statuses and the progress bar."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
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
    from ...sim.yaml_io import parse_yaml

    overrides = {}
    for setting in settings or ():
        key, equals, value = setting.partition("=")
        if not equals or not key.strip():
            raise InputError(f"{option} {setting}: write KEY=VALUE, as in {option} {example}.")
        overrides[key.strip()] = parse_yaml(value, f"{option} {key}")
    return overrides


def read_robot(robot: str, tip: str | None) -> "Robot":
    """The robot of a built-in name, a URDF or a scenario file."""
    from ...sim import load_robot
    from ...sim.errors import bad_value
    from ...sim.loading import load_spec
    from ...sim.model.spec import RobotSpec
    from ...sim.parameters import parse
    from ..schema.source import Source

    options = {"tip": tip} if tip else {}
    if Path(robot).suffix.lower() not in (".yaml", ".yml"):
        return load_robot(robot, **options)
    source = Source(robot, {"robot.tip": tip} if tip else None)
    with source.locating():
        if "robot" not in source.data:
            raise bad_value("robot", "this key is required; add it, as in 'robot: ur5'")
    with source.locating("robot"):
        return load_spec(parse(RobotSpec, source.data["robot"], folder=source.folder))


@contextmanager
def progress_bar(label: str, total: int) -> Iterator[Callable[[int], object]]:
    """Yields a function that takes the number done. The bar shows on a terminal only."""
    if not sys.stderr.isatty():
        yield lambda done: None
        return
    from rich.console import Console
    from rich.markup import escape
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True) as progress:
        task = progress.add_task(escape(label), total=total)
        yield lambda done: progress.update(task, completed=done)
