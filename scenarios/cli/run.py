"""`armrig check`, `run` and `verify`: the commands that take one scenario."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from .console import print_diagnostics, print_stage, progress_bar
from .engines import report_agreement
from .options import (
    EXIT_FAILED,
    EXIT_INTERRUPTED,
    EngineOption,
    NewFolderOption,
    ScenarioArgument,
    SeedOption,
    SetOption,
    StrictOption,
    scenario_overrides,
)

if TYPE_CHECKING:
    from ...sim.diagnostics import Diagnostic
    from ..run.experiment import Experiment
    from ..run.result import Result

_MOST_BODY_METRICS = 12
_UNLISTED_BODY_METRICS = (".roll", ".pitch", ".yaw", ".peak_contact_force")


def check(scenario: ScenarioArgument, settings: SetOption = None, engine: EngineOption = None) -> None:
    """Validate a scenario without running it."""
    from ...sim.diagnostics import collisions_first, unexpected_warnings
    from ..run.experiment import Experiment

    experiment = Experiment(scenario, scenario_overrides(settings, engine))
    print_diagnostics(collisions_first(experiment.diagnostics))
    checked = experiment.scenario
    print(
        f"{checked.name}: valid. {experiment.robot.name} under {checked.controller['type']}, "
        f"{experiment.ticks} ticks of {checked.period:g} s, on {checked.engine}."
    )
    if checked.strict and (unexpected := unexpected_warnings(experiment.diagnostics, checked.allow)):
        codes = ", ".join(dict.fromkeys(each.code for each in unexpected))
        print(f"A strict run would fail on these warnings. Mend them, or add 'allow: [{codes}]'.")


def run(
    scenario: ScenarioArgument,
    out: NewFolderOption = None,
    seed: SeedOption = None,
    settings: SetOption = None,
    engine: EngineOption = None,
    no_report: Annotated[bool, typer.Option("--no-report", help="Write no plots and no page.")] = False,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace an earlier run in --out.")] = False,
    gui: Annotated[bool, typer.Option("--gui", help="Show the run in a window, in real time.")] = False,
    video: Annotated[bool, typer.Option("--video", help="Write replay.gif.")] = False,
    strict: StrictOption = False,
) -> None:
    """Run a scenario, and write its trace, metrics and plots."""
    from ...sim.physics.bullet.window import require_display
    from ..run.experiment import Experiment
    from ..run.folder import fresh_folder

    overrides = scenario_overrides(settings, engine) | ({"strict": True} if strict else {})
    experiment = Experiment(scenario, overrides, seed)
    if gui:
        require_display()
    folder = out or fresh_folder(experiment.scenario.name)
    run_and_print(experiment, folder, report=not no_report, overwrite=overwrite, gui=gui, video=video)


def run_and_print(experiment: "Experiment", folder: Path, **options: bool) -> None:
    """Runs the experiment, and prints its diagnostics, progress and verdict. Exits unless the run succeeds."""
    from ...sim.diagnostics import collisions_first
    from ..run.result import Interrupted
    from ..run.runner import run_experiment

    # Where the arm can hit something, the notes wait until the end, so that a collision is said before them.
    said = [
        each for each in experiment.diagnostics if each.level == "warning" or not experiment.scene.can_touch
    ]
    print_diagnostics(collisions_first(said))
    try:
        with progress_bar(experiment.scenario.name, experiment.ticks) as show:
            result = run_experiment(experiment, folder, on_progress=show, **options)
    except Interrupted as interruption:
        _print_verdict(experiment, interruption.result, said)
        raise typer.Exit(EXIT_INTERRUPTED) from None
    _print_verdict(experiment, result, said)
    if not result.metrics["success"]:
        raise typer.Exit(EXIT_FAILED)


def _print_verdict(experiment: "Experiment", result: "Result", said: list["Diagnostic"]) -> None:
    from ..metric_text import unit_of, verdict_of, with_unit
    from ..run.metrics import PATH_ERRORS, TRACKING_ERRORS

    metrics, scenario = result.metrics, experiment.scenario
    print_diagnostics(each for each in result.diagnostics if each not in said)
    verdict = verdict_of(metrics)
    print(
        f"{scenario.name}: {verdict} ({metrics['outcome']}) after {metrics['duration']:g} s, on {scenario.engine}"
    )
    if metrics["message"]:
        print(f"  {metrics['message']}")
    if metrics["warning_codes"]:
        print(f"  {'warning_codes':20} {metrics['warning_codes']}")
    body_metrics = [name for name in scenario.expect if "." in name]
    if scenario.scene and experiment.judges_nothing:
        body_metrics = [
            name
            for name in experiment.scene.metric_units()
            if (metrics[name] or "peak_force" not in name) and not name.endswith(_UNLISTED_BODY_METRICS)
        ][:_MOST_BODY_METRICS]
    # Beside an error against the controller's own target goes the one against the scenario's reference.
    bounded = not set(scenario.expect).isdisjoint(TRACKING_ERRORS + PATH_ERRORS)
    path_metrics = ["max_path_error"] if bounded and result.trace.meta.get("own_target") else []
    for name in dict.fromkeys([*scenario.task.headline_metrics, *path_metrics, *body_metrics]):
        if metrics[name] is not None:
            unit = unit_of(name, experiment.metric_units[name], result.trace.meta["joint_units"])
            print(f"  {name:20} {with_unit(name, metrics[name], unit)}")
    print(f"files: {result.folder}")


def verify(
    scenario: ScenarioArgument,
    tolerance: Annotated[float, typer.Option(help="The allowed joint position error, in rad or m.")] = 1e-3,
    seed: SeedOption = None,
    settings: SetOption = None,
    engine: EngineOption = None,
    engines: Annotated[
        bool, typer.Option("--engines", help="Run on PyBullet and on MuJoCo, and say whether they agree.")
    ] = False,
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR", help="The folder for the plot of --engines. Left out: a new one in runs/."
        ),
    ] = None,
) -> None:
    """Say how far a scenario's trace is from the true answer, or whether both engines agree on it."""
    from ...sim.errors import InputError, RunError
    from ..run.folder import require_free
    from ..verification import verify

    overrides = scenario_overrides(settings, engine)
    if engines and "engine" in overrides:
        raise InputError("--engines runs both engines. Leave out --engine, or --set engine.")
    if out and not engines:
        raise InputError("--out is for the plot of --engines. Add --engines, or leave out --out.")
    if out:
        require_free(out, (), overwrite=True)
    try:
        if engines:
            compared = verify(
                scenario, overrides, seed, tolerance=tolerance, on_stage=print_stage, engines=True
            )
            report_agreement(compared, out)
            return
        found = verify(scenario, overrides, seed, tolerance=tolerance, on_stage=print_stage)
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
        limit = f"it tends to {peak.limit:.4g} N"
        print(f"The peak force, {peak.force:.4g} N, is off by {peak.error:+.1%}: {limit}.")
        print(f"substeps: {peak.enough_substeps} brings it within 5%.")
