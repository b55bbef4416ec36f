"""`armrig verify`."""

import sys
from typing import Annotated

import typer

from .options import EXIT_FAILED, ScenarioArgument, SeedOption, SetOption, read_overrides


def verify(
    scenario: ScenarioArgument,
    tolerance: Annotated[float, typer.Option(help="On the joints' positions, in rad or m.")] = 1e-3,
    seed: SeedOption = None,
    settings: SetOption = None,
) -> None:
    """Say how far a scenario's trace is from the true answer, and which substeps would be enough."""
    from ...sim.errors import RunError
    from ..verification import verify

    def print_stage(stage: str) -> None:
        print(f"{stage} ...", file=sys.stderr, flush=True)

    try:
        found = verify(scenario, read_overrides(settings), seed, tolerance=tolerance, on_stage=print_stage)
    except RunError as error:
        print(f"The run did not finish ({error.outcome}): {error}")
        raise typer.Exit(EXIT_FAILED) from None
    if found.failure:
        print(f"The run itself is no success: {found.failure}.")
    print(f"Largest gaps with substeps: {found.substeps}, {found.method}:")
    for channel, (gap, unit) in found.gaps.items():
        print(f"  {channel:12} {gap:10.3g}  {unit}")
    print(f"The joints' positions are good to about {found.error:.2g} rad or m.")
    if found.enough_substeps is None:
        print(f"No allowed number of substeps would meet {tolerance:g}; shorten the period too.")
    else:
        how = "meets" if found.tried else "should, by a first-order estimate, meet"
        print(f"substeps: {found.enough_substeps} {how} a tolerance of {tolerance:g}.")
    if (peak := found.peak) and peak.error is None:
        print(
            f"The peak force, {peak.force:.4g} N, did not settle at the steps that were tried. "
            "If it is an impact between rigid bodies, it has no limit: give the body a 'stiffness'."
        )
    elif peak:
        print(
            f"The peak force, {peak.force:.4g} N, is off by {peak.error:+.1%}: it tends to {peak.limit:.4g} N."
        )
        print(f"substeps: {peak.enough_substeps} brings it within 5%.")
