"""CSV tables with one column a joint."""

from collections.abc import Collection, Mapping
from pathlib import Path

from ...sim.input.csv_table import Table
from ...sim.input.units import Dimension
from ...sim.model import Robot


def joint_columns(robot: Robot) -> dict[str, Dimension]:
    """The columns q1 … qn, with their dimensions."""
    return {f"q{number}": "length" if slides else "angle" for number, slides in enumerate(robot.prismatic, 1)}


def read_joint_table(
    path: Path,
    robot: Robot,
    others: Collection[str] = (),
    stems: Collection[str] = (),
    aliases: Mapping[str, str] | None = None,
) -> Table:
    """A table of `joint_columns` and `others`. For q1 it also takes j1, joint1, the joint's name, or a stem and 1."""
    columns, one_too_many = list(joint_columns(robot)), f"q{robot.dof + 1}"
    spellings = {
        f"{stem}{number}": f"q{number}"
        for number in range(1, robot.dof + 2)
        for stem in ("j", "joint", *stems)
    }
    spellings |= {**(aliases or {})} | {one_too_many: one_too_many} | dict(zip(robot.joint_names, columns))
    table = Table(path, [*columns, *others], spellings)
    if one_too_many in table:
        raise table.error(
            table.header_line,
            f"has a column for joint {robot.dof + 1}, but {robot.name} has {robot.dof}; is it for another arm?"
            + (" A quaternion's columns are named qx, qy, qz, qw." if "x" in table else ""),
        )
    return table
