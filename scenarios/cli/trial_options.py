"""The options that `sweep`, `tune` and `stress` share, and their progress bar."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any

import typer

from .console import progress_bar
from .options import EXIT_INTERRUPTED, read_overrides

OutOption = Annotated[
    Path, typer.Option(metavar="DIR", help="A new folder, or this command's own to resume.")
]
WorkersOption = Annotated[
    int | None, typer.Option(metavar="N", help="The number of processes. Left out: one for each core.")
]
SchedulerOption = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")]
TimeoutOption = Annotated[
    float | None,
    typer.Option(
        metavar="SECONDS", help="End a trial that takes longer. Left out: after 60 s with no progress."
    ),
]


def read_varied_keys(settings: list[str] | None, option: str) -> dict[str, Any]:
    """Returns the ranges and lists that a repeatable option gives, by dotted key."""
    from ...sim.errors import InputError

    keys = read_overrides(settings, option, "controller.kp=1..5")
    if len(keys) < len(settings or ()):
        raise InputError(f"{option} names one key twice. Give all its values in one range or list.")
    return keys


@contextmanager
def resumable_progress(label: str, trials: int, out: Path) -> Iterator[Callable[[int], object]]:
    """Shows a progress bar, and says how to resume after Ctrl-C."""
    try:
        with progress_bar(label, trials) as show:
            yield show
    except KeyboardInterrupt:
        print(f"interrupted; the finished trials are kept in {out}. Repeat the command to resume.")
        raise typer.Exit(EXIT_INTERRUPTED) from None
