"""commands.csv: one row a command, and one column a joint, in degrees.

The format's number stands in the first heading, `index (format 1)`, so that the file stays a plain table
with one header row. A hand-made file needs neither that number nor that column.
"""

import re
from pathlib import Path

from ....assets.frames import Array
from ....sim.diagnostics import note
from ....sim.errors import InputError, ParameterError, require_format
from ....sim.input.csv_table import Table
from ....sim.input.files import read_text
from ....sim.model import Robot
from ..inline_or_file import Loaded
from ..joint_tables import joint_columns, read_joint_table

FORMAT = 1
_FORMAT_HEADING = re.compile(r"index\s*[(\[]\s*format\s*(\d{1,9})", re.IGNORECASE)
_OTHER_PREFIXES = ("dq", "d", "theta", "θ", "dtheta", "Δθ", "Δq")


def commands_text(robot: Robot, degrees: Array) -> str:
    """The file for (m, n) commands."""
    header = [f"index (format {FORMAT})", *(f"{name} (deg)" for name in joint_columns(robot))]
    rows = ([index, *row] for index, row in enumerate(degrees.tolist(), start=1))
    return "".join(",".join(map(str, row)) + "\n" for row in (header, *rows))


def load_commands(path: Path, robot: Robot) -> Loaded:
    """Reads the file into the key `commands`: m arrays, (n,), in rad."""
    _require_known_format(path)
    table = read_joint_table(path, robot, ["index"], _OTHER_PREFIXES)
    if "index" in table:
        _check_index_order(table)
    commands = table.numbers(joint_columns(robot), default_unit="deg")

    def locate(error: ParameterError) -> InputError:
        (_, row), message = error.problems[0]
        return table.error(table.lines[int(row)], message)

    return Loaded({"commands": list(commands)}, locate)


def _check_index_order(table: Table) -> None:
    """Notes the first index that is out of sequence, as in a row of totals, or after a spreadsheet's sort."""
    before = -1
    for line, cell in zip(table.lines, table.texts("index")):
        if not (whole := re.fullmatch(r"(\d{1,9})([.,]0*)?", cell)) or int(whole[1]) <= before:
            message = f"the index '{cell}' is out of sequence. All rows are played, in the file's order."
            table.report(note("row_order", message), line)
            return
        before = int(whole[1])


def _require_known_format(path: Path) -> None:
    """Before the table is read, since a newer format may have other columns."""
    text = read_text(path)
    if heading := _FORMAT_HEADING.search(text):
        try:
            require_format({"format": int(heading[1])}, FORMAT)
        except ParameterError as error:
            line = text.count("\n", 0, heading.start()) + 1
            raise InputError(f"{path}:{line}: {error}") from None
