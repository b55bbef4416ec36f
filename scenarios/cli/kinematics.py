"""`armrig fk`, `ik` and `teach`: the commands that pose an arm without simulating it."""

import math
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from .console import print_diagnostics, print_table
from .options import EXIT_FAILED, PackageOption, RobotArgument, TipOption, XacroOption, open_robot

if TYPE_CHECKING:
    from ...sim import Robot
    from ...sim.input.units import Dimension

# So that -30 is a value, and not an option.
NEGATIVE_NUMBERS = {"ignore_unknown_options": True}

DegreesOption = Annotated[
    bool, typer.Option("--deg/--rad", help="The unit of printed angles, and of those typed without one.")
]


def fk(
    robot: RobotArgument,
    joints: Annotated[
        list[str],
        typer.Argument(metavar="Q...", help="One value for each joint, such as 0.5, 30deg or pi/2."),
    ],
    tip: TipOption = None,
    xacro_args: XacroOption = None,
    packages: PackageOption = None,
    degrees: DegreesOption = False,
) -> None:
    """Print the tool's pose for these joint values."""
    from ...assets.frames import rpy_of
    from ...sim.diagnostics import note

    arm = open_robot(robot, tip, xacro_args, packages)
    q = _joint_values(arm, joints, degrees, "Q")
    pose = arm.fk(q)
    rpy = " ".join(_angle(angle, degrees) for angle in rpy_of(pose))
    print_table([[f"{value:z.6f}" for value in row] for row in pose], str.rjust)
    print(f"\nposition        {' '.join(f'{value:z.6f}' for value in pose[:3, 3])} m")
    print(f"roll pitch yaw  {rpy} {'deg' if degrees else 'rad'}")
    print(f"manipulability  {arm.manipulability(q):.6f}")
    print(f"singular        {', '.join(arm.singularities(q)) or 'no'}")
    for name, value, lower, upper, prismatic in zip(arm.joint_names, q, arm.lower, arm.upper, arm.prismatic):
        if not lower - 1e-9 <= value <= upper + 1e-9:
            hint = "" if degrees or prismatic else " For degrees, add --deg."
            print_diagnostics([note("joint_limit", f"joint '{name}' is outside its range.{hint}")])


def ik(
    robot: RobotArgument,
    pose: Annotated[
        list[str],
        typer.Argument(
            metavar="POSE...", help="x y z; or x y z roll pitch yaw; or a matrix's 12 or 16 values, by rows."
        ),
    ],
    near: Annotated[
        str | None, typer.Option(metavar="Q,Q,...", help="Where the arm is now. Left out: its home.")
    ] = None,
    tip: TipOption = None,
    xacro_args: XacroOption = None,
    packages: PackageOption = None,
    degrees: DegreesOption = False,
) -> None:
    """Print every solution for a pose of the tool, and the ones that the selection rules choose."""
    from ...sim.model.rotations import pose_error

    arm = open_robot(robot, tip, xacro_args, packages)
    current = arm.home if near is None else _joint_values(arm, [near], degrees, "--near")
    target = _target(_split_values(pose), degrees)
    solutions = arm.ik(target, near=current)
    numerical = arm.inverse.solver(3 if target.ndim == 1 else 6).form is None
    if not len(solutions):
        verdict = "No solution was found" if numerical else "No solution"
        print(f"{verdict}: out of reach of {arm.name} within its limits.")
        raise typer.Exit(EXIT_FAILED)
    chosen = {"shortest travel": arm.choose(solutions, current)}
    if arm.dof > 3:
        chosen["wrist first"] = arm.choose(solutions, current, "wrist_first")
    units = ["m" if prismatic else "deg" if degrees else "rad" for prismatic in arm.prismatic]
    rows, worst = [["", *arm.joint_names, "singular", "chosen by"], ["", *units, "", ""]], 0.0
    for number, solution in enumerate(solutions, 1):
        q = arm.choose([solution], current)
        values = [f"{v:z.6f}" if prismatic else _angle(v, degrees) for v, prismatic in zip(q, arm.prismatic)]
        rules = [rule for rule, choice in chosen.items() if (choice == q).all()]
        rows.append([str(number), *values, ", ".join(arm.singularities(q)), ", ".join(rules)])
        reached = arm.fk(q)
        error = target - reached[:3, 3] if target.ndim == 1 else pose_error(target, reached)
        worst = max(worst, abs(error).max())
    print_table(rows, str.rjust)
    if numerical:
        print("\nFound numerically; there may be others. --near controls the search.")
    if worst > 1e-6:
        print(f"\nThe pose is just out of reach: these miss it by up to {worst:.1g} m or rad.")


def _split_values(arguments: Sequence[str]) -> list[str]:
    from ...sim import InputError

    words = [word for argument in arguments for word in argument.split(",") if word.strip()]
    for word in words:
        if word.startswith("--"):
            raise InputError(f"there is no option {word}; see --help.")
    return words


def _numbers(
    words: Sequence[str], dimensions: Sequence["Dimension"], degrees: bool, label: str
) -> list[float]:
    """Parses typed values into SI units. A bare number that looks like millimetres or degrees gets a note."""
    from ...sim import InputError
    from ...sim.input.notes import collecting, diagnostics_of
    from ...sim.input.unit_checks import checked_quantity
    from ...sim.input.units import quantity

    with collecting() as reports:
        try:
            values = [
                quantity(word, dimension, math.radians(1))
                if degrees and dimension == "angle"
                else checked_quantity(word, dimension, label, index)
                for index, (word, dimension) in enumerate(zip(words, dimensions))
            ]
        except ValueError as error:
            raise InputError(f"{label}: {error}") from None
    print_diagnostics(diagnostics_of(reports), sys.stderr)
    return values


def _joint_values(arm: "Robot", arguments: Sequence[str], degrees: bool, label: str) -> list[float]:
    from ...sim import InputError

    words = _split_values(arguments)
    if len(words) != arm.dof:
        raise InputError(f"{label} has {len(words)} values; give {arm.dof}: {', '.join(arm.joint_names)}.")
    dimensions: list[Dimension] = ["length" if prismatic else "angle" for prismatic in arm.prismatic]
    return _numbers(words, dimensions, degrees, label)


def _target(words: list[str], degrees: bool) -> Any:
    """Parses POSE as a position, (3,), or as a homogeneous transform, (4, 4)."""
    import numpy as np

    from ...sim import InputError
    from ...sim.model.rotations import as_pose
    from ...sim.model.spec import Frame

    if len(words) in (12, 16):
        pose = np.eye(4)
        dimensions = ("number", "number", "number", "length") * 4
        pose.flat[: len(words)] = _numbers(words, dimensions, degrees, "POSE")
        return as_pose(pose)
    if len(words) not in (3, 6):
        raise InputError(
            f"POSE has {len(words)} values; give x y z, or x y z roll pitch yaw, or a matrix's 12 or 16."
        )
    position = np.array(_numbers(words[:3], ("length",) * 3, degrees, "position"))
    rpy = np.array(_numbers(words[3:], ("angle",) * 3, degrees, "rpy"))
    return Frame(position=position, rpy=rpy).matrix if len(rpy) else position


def _angle(radians: float, degrees: bool) -> str:
    return f"{math.degrees(radians):z.4f}" if degrees else f"{radians:z.6f}"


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
    arm = open_robot(robot, tip, xacro_args, packages)
    moves = teach_by_sliders(arm, out, lambda message: print(message, flush=True))
    print(f"{moves} moves are in {out}" if moves else "Nothing was recorded.")
