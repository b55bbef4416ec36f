"""CSV tables with one column per joint."""

from collections.abc import Collection
from pathlib import Path

from ...sim.input.csv_table import Table
from ...sim.input.units import Dimension
from ...sim.model import Robot


def joint_columns(robot: Robot) -> dict[str, Dimension]:
    """The columns q1 … qn, with their dimensions."""
    return {f"q{number}": "length" if slides else "angle" for number, slides in enumerate(robot.prismatic, 1)}


def read_joint_table(
    path: Path, robot: Robot, others: list[str], prefixes: Collection[str] = (), **aliases: str
) -> Table:
    """Reads the columns q1 … qn and `others`. q1 may also be headed j1, joint1, a prefix and 1, or by its name."""
    columns, one_too_many = list(joint_columns(robot)), f"q{robot.dof + 1}"
    numbers = range(1, robot.dof + 2)
    spellings = {f"{prefix}{i}": f"q{i}" for i in numbers for prefix in ("j", "joint", *prefixes)}
    spellings |= aliases | {one_too_many: one_too_many} | dict(zip(robot.joint_names, columns))
    table = Table(path, [*columns, *others], spellings)
    if one_too_many in table:
        message = f"has a column for joint {robot.dof + 1}, but {robot.name} has {robot.dof}"
        hint = " A quaternion's columns are named qx, qy, qz, qw." if "x" in table else ""
        raise table.error(table.header_line, f"{message}; is it for another arm?{hint}")
    return table
