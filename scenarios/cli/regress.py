"""`armrig regress`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from .options import EXIT_FAILED, EXIT_INTERRUPTED, SetOption, read_overrides

if TYPE_CHECKING:
    from ..regression.case import Finding

_LINES_LISTED = 6


def regress(
    scenarios: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[SCENARIO]...", help="Built-in names or files. Left out: every built-in one."
        ),
    ] = None,
    out: Annotated[Path, typer.Option(metavar="DIR", help="For the page, the plots and junit.xml.")] = Path(
        "runs/regression"
    ),
    baselines: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Left out: baselines/ beside each scenario.")
    ] = None,
    update: Annotated[
        bool, typer.Option("--update", help="Say what moved, and store it as the baseline.")
    ] = False,
    settings: SetOption = None,
) -> None:
    """Check scenarios against their stored baselines, and plot the differences."""
    from ..regression.reports import PAGE, clear_folder, tally, write_reports
    from ..regression.suite import check_cases, find_cases

    overrides = read_overrides(settings)
    cases = find_cases(scenarios or [], baselines, overrides, update)
    clear_folder(out)
    findings = []
    try:
        for finding in check_cases(cases, out, update):
            findings.append(finding)
            _print_finding(f"[{len(findings)}/{len(cases)}]", finding)
    except KeyboardInterrupt:
        print(f"interrupted after {len(findings)} of {len(cases)} scenarios; no page was written.")
        raise typer.Exit(EXIT_INTERRUPTED) from None
    write_reports(out, findings, overrides)
    print(f"{tally(findings)}. See {out / PAGE}")
    if any(finding.failed for finding in findings):
        raise typer.Exit(EXIT_FAILED)


def _print_finding(count: str, finding: "Finding") -> None:
    lines = finding.moved[:_LINES_LISTED]
    if rest := finding.moved[_LINES_LISTED:]:
        lines.append(f"and {len(rest)} more, on the page")
    lines += [f"note: {note}" for note in finding.notes]
    status = "FAILED" if finding.failed else finding.status
    print(f"{count} {finding.name}: {status}", *lines, sep="\n  ", flush=True)
