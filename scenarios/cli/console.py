"""What several commands print alike: the progress bar, tables and diagnostics."""

import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, TextIO

if TYPE_CHECKING:
    from ...sim.diagnostics import Diagnostic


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


def print_stage(stage: str) -> None:
    print(f"{stage} ...", file=sys.stderr, flush=True)


def print_table(rows: Sequence[Sequence[str]], pad: Callable[[str, int], str]) -> None:
    """Prints the rows in aligned columns. `pad` is str.ljust or str.rjust."""
    widths = [max(map(len, column)) for column in zip(*rows)]
    for row in rows:
        print("  ".join(map(pad, row, widths)).rstrip())


def print_diagnostics(
    diagnostics: Iterable["Diagnostic"], file: TextIO | None = None, indent: str = ""
) -> None:
    for each in diagnostics:
        print(f"{indent}{each.level}: {each.message}", file=file, flush=True)
