"""`armrig regress`."""

from pathlib import Path
from typing import Annotated

import typer

from .console import print_diagnostics
from .options import EXIT_FAILED, EXIT_INTERRUPTED, EngineOption, SetOption, StrictOption, scenario_overrides

_LINES_LISTED = 6
_OUT = Path("runs/regression")


def regress(
    scenarios: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[SCENARIO]...", help="Built-in names or files. Left out: every built-in one."
        ),
    ] = None,
    out: Annotated[
        Path, typer.Option(metavar="DIR", help="The folder for the page, the plots and junit.xml.")
    ] = _OUT,
    baselines: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="The baselines' folder. Left out: baselines/ beside each scenario."),
    ] = None,
    update: Annotated[
        bool, typer.Option("--update", help="Print what changed, and store the run as the baseline.")
    ] = False,
    settings: SetOption = None,
    engine: EngineOption = None,
    strict: StrictOption = False,
) -> None:
    """Check scenarios against their stored baselines, and plot the differences."""
    from ..regression.reports import PAGE, clear_folder, tally, write_reports
    from ..regression.suite import check_cases, find_cases

    overrides = scenario_overrides(settings, engine) | ({"strict": True} if strict else {})
    cases = find_cases(scenarios or [], baselines, overrides, update)
    clear_folder(out)
    results = []
    try:
        for checked in check_cases(cases, out, update):
            results.append(checked)
            lines = checked.moved[:_LINES_LISTED]
            if rest := checked.moved[_LINES_LISTED:]:
                lines.append(f"and {len(rest)} more, on the page")
            status = "FAILED" if checked.failed else checked.verdict
            print(
                f"[{len(results)}/{len(cases)}] {checked.name}: {status} on {checked.engine}",
                *lines,
                sep="\n  ",
                flush=True,
            )
            print_diagnostics(checked.diagnostics, indent="  ")
    except KeyboardInterrupt:
        print(f"interrupted after {len(results)} of {len(cases)} scenarios; no page was written.")
        raise typer.Exit(EXIT_INTERRUPTED) from None
    write_reports(out, results, overrides)
    print(f"{tally(results)}. See {out / PAGE}")
    if any(checked.failed for checked in results):
        raise typer.Exit(EXIT_FAILED)
