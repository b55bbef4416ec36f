"""`armrig identify`, `replay`, `excite` and `calibrate`: the commands for a real arm's measurements."""

from collections.abc import Sequence
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from .console import print_diagnostics, print_table, progress_bar
from .options import (
    EXIT_FAILED,
    Engine,
    EngineOption,
    PackageOption,
    RobotArgument,
    TipOption,
    XacroOption,
    open_robot,
    read_pairs,
)

if TYPE_CHECKING:
    from ...sim import Robot
    from ...sim.diagnostics import Diagnostic
    from ..identification.motion import Segment
    from ..identification.reader import LogOptions

_LOG = "A CSV, MATLAB or NumPy file, a ROS bag, or a run's folder. Positions and torques may be in separate files."
_POSES = "One still pose a row: an orientation, such as qx qy qz qw; fx fy fz tx ty tz."
Out = Annotated[Path, typer.Option(metavar="DIR", help="The folder to write.")]
Overwrite = Annotated[bool, typer.Option("--overwrite", help="Replace an earlier result in --out.")]
Constants = Annotated[
    str | None,
    typer.Option(metavar="K,...", help="For a log of currents: each joint's N·m/A, with its gear."),
]
Columns = Annotated[
    list[str] | None,
    typer.Option(
        "--column", metavar="KEY=WHERE", help="Where t, q, dq, tau or current are: q=2-7, or 'q=pos_*'."
    ),
]
Rate = Annotated[float | None, typer.Option(metavar="HZ", help="Samples per second, for a log with no time.")]
Topic = Annotated[
    str | None,
    typer.Option(metavar="NAME", help="A bag's JointState topic. Left out: the one that fits the arm."),
]


class Part(StrEnum):
    payload = "payload"


def identify(
    robot: RobotArgument,
    logs: Annotated[list[Path], typer.Argument(metavar="LOG...", help=_LOG)],
    out: Out,
    validate: Annotated[
        list[Path] | None,
        typer.Option(
            metavar="LOG",
            help="A log to score the fit on. Repeatable. Left out: each log's last third.",
        ),
    ] = None,
    torque_constants: Constants = None,
    only: Annotated[
        Part | None, typer.Option(help="Fit only the payload, and keep the links as they are.")
    ] = None,
    column: Columns = None,
    rate: Rate = None,
    topic: Topic = None,
    tip: TipOption = None,
    xacro_args: XacroOption = None,
    packages: PackageOption = None,
    overwrite: Overwrite = False,
) -> None:
    """Fit an arm's inertias and friction, or its payload, to logs of its joints."""
    from ...sim import InputError
    from ..identification import folder, identification, uncertainty
    from ..run.folder import require_free

    require_free(out, (folder.ROBOT, folder.FIT, folder.PAGE), overwrite)
    arm = open_robot(robot, tip, xacro_args, packages)
    options = _log_options(column, torque_constants, rate, topic)
    (loaded, unseen), diagnostics = _read_logs([logs, validate or []], arm, options)
    validation = [segment for log in unseen for segment in log]
    validation_files = ", ".join(path.name for path in validate or [])
    if any(log[0].q.tobytes() == other[0].q.tobytes() for log in loaded for other in unseen):
        raise InputError(
            f"{validation_files} is among the logs to fit, so it cannot judge the fit. Give another."
        )
    with progress_bar("fitting", 2) as show:
        try:
            found = identification.identify(arm, loaded, validation, only is not None, show)
        except InputError as error:
            raise InputError(f"{', '.join(map(str, logs))}: {error}") from None
    scored_on = (
        f"{validation_files}, which the fit did not see"
        if validate
        else "each log's last third, by a fit to the rest. The robot file is then fitted to all of it"
    )
    folder.save_identification(out, found, scored_on, diagnostics)
    print_diagnostics(found.diagnostics)
    print(f"Scored on {scored_on}:")
    models = {"described": found.before, "fitted": found.after}
    print_table(folder.error_table(arm, found.measured, models), str.ljust)
    bodies, drives = uncertainty.parameter_tables(found)
    if only:
        _, mass, *centre = bodies[1]
        print(f"payload: {mass} kg at {', '.join(centre)} mm from the TCP")
    if found.fit.drive_sigma.any():
        print_table(drives, str.ljust)
    print(uncertainty.delay_text(found.delays), uncertainty.meaning_of(found), sep="\n")
    if unknown := len(found.undetermined):
        print(f"{unknown} of {len(found.fit.sigma)} parameters are not determined; the page lists them.")
    print(f"robot: {out / folder.ROBOT}")
    _print_verdict(out / folder.PAGE, found.failures)


def replay(
    robot: RobotArgument,
    log: Annotated[list[Path], typer.Argument(metavar="LOG...", help=_LOG)],
    out: Out,
    torque_constants: Constants = None,
    column: Columns = None,
    rate: Rate = None,
    topic: Topic = None,
    tip: TipOption = None,
    xacro_args: XacroOption = None,
    packages: PackageOption = None,
    overwrite: Overwrite = False,
    engine: EngineOption = None,
) -> None:
    """Have the simulated arm follow a log's motion, and compare the torques."""
    from ...sim import InputError
    from ..engines.installed import require_engine
    from ..identification import folder
    from ..identification.replay import replay as play
    from ..run.folder import require_free

    require_engine(engine_name := (engine or Engine.pybullet).value)
    require_free(out, (folder.REPLAY, folder.PAGE), overwrite)
    arm = open_robot(robot, tip, xacro_args, packages)
    (loaded,), diagnostics = _read_logs([log], arm, _log_options(column, torque_constants, rate, topic))
    if len(loaded) > 1:
        raise InputError(f"{', '.join(map(str, log))}: these are {len(loaded)} logs. Replay one at a time.")
    segments = loaded[0]
    with progress_bar("replaying", sum(len(segment.t) for segment in segments)) as show:
        result = play(arm, segments, show, engine_name)
    folder.save_replay(out, arm, result, log[0], diagnostics)
    print_diagnostics(result.diagnostics)
    print_table(folder.error_table(arm, result.measured, {"simulated": result.simulated}), str.ljust)
    _print_verdict(out / folder.PAGE, result.failures)


def excite(
    robot: RobotArgument,
    out: Out,
    duration: Annotated[
        float, typer.Option(metavar="S", min=10, max=600, help="The motion's duration, in seconds.")
    ] = 30,
    start: Annotated[
        str | None,
        typer.Option(
            metavar="Q,...", help="The joint positions to move about. Left out: home, or mid-range."
        ),
    ] = None,
    floor: Annotated[
        float | None, typer.Option(metavar="Z", help="The floor's height, m. Left out: the base's.")
    ] = None,
    rate: Annotated[
        int, typer.Option(metavar="HZ", min=1, max=4000, help="The CSV's rows per second.")
    ] = 125,
    seed: Annotated[
        int, typer.Option(metavar="N", min=0, help="The random seed, which chooses the motion.")
    ] = 0,
    tip: TipOption = None,
    xacro_args: XacroOption = None,
    packages: PackageOption = None,
    overwrite: Overwrite = False,
) -> None:
    """Plan a motion worth logging: a scenario to run here, and a CSV for a real arm."""
    from ..identification import excitation, folder
    from ..run.folder import require_free

    require_free(out, (folder.SCENARIO, folder.TRAJECTORY, folder.SCENARIOS_ROBOT), overwrite)
    arm = open_robot(robot, tip, xacro_args, packages)
    height = float(arm.base_position()[2]) if floor is None else floor
    with progress_bar("searching", excitation.CANDIDATES) as show:
        motion = excitation.excite(arm, excitation.centre_of(arm, start), height, duration, seed, show)
    folder.save_excitation(out, arm, motion, rate)
    print_diagnostics(motion.diagnostics)
    print(f"scenario: {out / folder.SCENARIO}\ntrajectory: {out / folder.TRAJECTORY}")
    print("It knows only the arm and a floor. Check it against your cell, and run it slowly first.")


def _log_options(
    columns: list[str] | None, constants: str | None, rate: float | None, topic: str | None
) -> "LogOptions":
    from ...sim import InputError
    from ...sim.input.units import quantity
    from ..identification.reader import LogOptions

    words = (constants or "").strip("[]").replace(",", " ").split()
    try:
        values = [quantity(word, "number") for word in words]
    except ValueError as error:
        raise InputError(f"--torque-constants: {error}. Write them as in 13.5,13.5,13.5,9,9,9.") from None
    return LogOptions(read_pairs(columns, "--column", "q=2-7"), values, rate, topic)


def _read_logs(
    file_lists: Sequence[Sequence[Path]], arm: "Robot", options: "LogOptions"
) -> tuple[list[list[list["Segment"]]], list["Diagnostic"]]:
    """Returns the logs in each list of files, as segments, and the diagnostics, which it prints even on an error."""
    from ...sim.input.notes import collecting, diagnostics_of
    from ..identification.motion import load_segments
    from ..identification.reader import group_files

    loaded, files_read = [[] for _ in file_lists], 0
    with collecting() as reports, progress_bar("reading", sum(map(len, file_lists))) as show:
        try:
            for logs, files in zip(loaded, file_lists):
                for first, *others in group_files(files, arm, options):
                    logs.append(load_segments(first, arm, options._replace(more_files=others)))
                    show(files_read := files_read + 1 + len(others))
        finally:
            print_diagnostics(diagnostics_of(reports))
    return loaded, diagnostics_of(reports)


def _print_verdict(page: Path, failures: Sequence[str]) -> None:
    print(f"page: {page}")
    for failure in failures:
        print(f"FAILED: {failure}")
    if failures:
        raise typer.Exit(EXIT_FAILED)


def calibrate(
    table: Annotated[Path, typer.Argument(metavar="FILE.csv", help=_POSES)],
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="Save the calibration, as JSON.")] = None,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace the file at --out.")] = False,
) -> None:
    """Fit a tool's mass and centre of mass, and an F/T sensor's biases."""
    from ...sim import InputError, fit_calibration_csv
    from ...sim.input.files import write_text

    fit = fit_calibration_csv(table)
    if out and out.exists():
        if out.samefile(table):
            raise InputError(f"{out} holds the readings. Choose another file for --out.")
        if not overwrite:
            raise InputError(f"{out} is there already. Choose another file, or pass --overwrite.")
    print_diagnostics(fit.diagnostics)
    found, widths = fit.calibration, fit.uncertainty
    assert widths
    for label, values, half_widths, scale, decimals, unit in (
        ("mass", [found.mass], [widths.mass], 1, 4, "kg"),
        ("centre of mass", found.com, widths.com, 1000, 2, "mm"),
        ("force bias", found.bias[:3], widths.bias[:3], 1, 3, "N"),
        ("torque bias", found.bias[3:], widths.bias[3:], 1, 4, "N·m"),
    ):
        value, width = (
            " ".join(f"{scale * x:z.{decimals}f}" for x in each) for each in (values, half_widths)
        )
        print(f"{label:16} {value} {unit}  ± {width}")
    print(f"force residual   {fit.force_residual:.3f} N\ntorque residual  {fit.torque_residual:.4f} N·m")
    print("± is a 95% interval, from the scatter of the poses about the fit.")
    if any(each.code == "poor_fit" for each in fit.diagnostics):
        print("FAILED: The residuals are too large for the noise, so the calibration is not saved.")
        raise typer.Exit(EXIT_FAILED)
    if out:
        write_text(out, fit.file_text())
    print(f"file: {out}" if out else "To save it, add --out calibration.json.")
