"""`armrig study`."""

from pathlib import Path
from typing import Annotated

import typer

from .console import print_diagnostics
from .options import (
    NewFolderOption,
    PackageOption,
    SetOption,
    TipOption,
    XacroOption,
    open_robot,
    read_overrides,
)


def study(
    name: Annotated[str, typer.Argument(metavar="NAME", help="servo, workspace, accuracy, sizing or reach.")],
    robot: Annotated[
        str | None,
        typer.Option(help="A built-in name, a URDF or a scenario file. Left out: the study's own."),
    ] = None,
    tip: TipOption = None,
    xacro_args: XacroOption = None,
    packages: PackageOption = None,
    out: NewFolderOption = None,
    settings: SetOption = None,
    overwrite: Annotated[
        bool, typer.Option("--overwrite", help="Write into an --out that holds files.")
    ] = False,
) -> None:
    """Run a design study, and write its tables and plots. --set gives its options."""
    from rich import box
    from rich.console import Console
    from rich.table import Table

    from ...sim.errors import InputError, unknown
    from ...sim.input.notes import collecting, diagnostics_of
    from .. import studies
    from ..metric_text import shown
    from ..run.folder import fresh_folder, require_free

    known = [each for each in studies.__all__ if each != "Study"]
    if name not in known:
        raise InputError(unknown("study", name, known))
    if out:
        require_free(out, sorted(path.name for path in out.glob("*")), overwrite)
    if (described := tip or xacro_args or packages) and not robot:
        raise InputError("--tip, --xacro-arg and --package describe the robot; give --robot too.")
    options = read_overrides(settings)
    if robot:
        # A built-in name stays a name, so that a study can fit the tool that it assumes.
        is_file = described or Path(robot).suffix
        options["robot"] = open_robot(robot, tip, xacro_args, packages) if is_file else robot
    console = Console(markup=False, highlight=False)
    if not console.is_terminal:
        console.width = 200
    with console.status(f"studying {name}"), collecting() as reports:
        result = getattr(studies, name)(**options)
        result.save(folder := out or fresh_folder(f"study-{name}"))
    for title, rows in result.tables.items():
        table = Table(*rows[0], title=title, title_justify="left", box=box.SIMPLE_HEAD)
        for row in rows:
            table.add_row(*("" if value is None else shown(value) for value in row.values()))
        console.print(table)
    print_diagnostics([*diagnostics_of(reports), *result.diagnostics])
    print(f"files: {folder}")
