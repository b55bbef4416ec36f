"""`armrig teach`."""

from pathlib import Path
from typing import Annotated

import typer

from .options import PackageOption, RobotArgument, TipOption, XacroOption, open_robot


def teach(
    robot: RobotArgument,
    out: Annotated[Path, typer.Option(metavar="FILE", help="The new program file.")],
    gui: Annotated[bool, typer.Option("--gui", help="Jog with sliders in a window.")] = False,
    tip: TipOption = None,
    xacro_args: XacroOption = None,
    packages: PackageOption = None,
) -> None:
    """Record a program of joint, line and arc moves by jogging the arm."""
    from ...sim import InputError
    from ..view.teach_pendant import teach_by_sliders

    if not gui:
        raise InputError(
            "add --gui to jog with sliders; without a window, use armrig.controllers.planning.Teacher."
        )
    if out.exists():
        raise InputError(f"{out} is there already. Choose another name for the program.")
    moves = teach_by_sliders(
        open_robot(robot, tip, xacro_args, packages), out, lambda message: print(message, flush=True)
    )
    print(f"{moves} moves are in {out}" if moves else "Nothing was recorded.")
