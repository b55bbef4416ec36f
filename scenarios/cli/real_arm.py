"""`armrig identify`, `replay` and `excite`."""

from collections.abc import Sequence
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from .console import print_notes, print_table, progress_bar
from .options import EXIT_FAILED, PackageOption, RobotArgument, TipOption, XacroOption, open_robot, pairs

if TYPE_CHECKING:
    from ...sim import Robot
    from ..identification.motion import Stretch

_LOG = "A CSV, a ROS bag, or a run's folder."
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


class Part(StrEnum):
    payload = "payload"


def identify(
    robot: RobotArgument,
    logs: Annotated[list[Path], typer.Argument(metavar="LOG...", help=_LOG)],
    out: Out,
    validate: Annotated[
        Path | None,
        typer.Option(metavar="LOG", help="Score the fit on this. Left out: on each log's last third."),
    ] = None,
    torque_constants: Constants = None,
    only: Annotated[Part | None, typer.Option(help="Keep the links as they are described.")] = None,
    column: Columns = None,
    tip: TipOption = None,
    xacro_args: XacroOption = None,
    packages: PackageOption = None,
    overwrite: Overwrite = False,
) -> None:
    """Fit an arm's inertias and friction, or its payload, to logs of its joints."""
    from ...sim import InputError
    from ..identification import folder, identification
    from ..run.folder import require_free

    require_free(out, (folder.ROBOT, folder.FIT, folder.PAGE), overwrite)
    arm = open_robot(robot, tip, xacro_args, packages)
    read, notes = _read([*logs, *filter(None, [validate])], arm, column, torque_constants)
    held = read.pop() if validate else []
    if any(log[0].q.tobytes() == held[0].q.tobytes() for log in read if held):
        raise InputError(f"{validate} is among the logs to fit, so it cannot judge the fit. Give another.")
    with progress_bar("fitting", 2) as show:
        try:
            found = identification.identify(arm, read, held, only is not None, show)
        except InputError as error:
            raise InputError(f"{', '.join(map(str, logs))}: {error}") from None
    scored_on = (
        f"{validate.name}, which the fit did not see"
        if validate
        else "each log's last third, by a fit to the rest. The robot file is then fitted to all of it"
    )
    folder.save_identification(out, found, scored_on, [*notes, *found.notes])
    print_notes(found.notes)
    print(f"Scored on {scored_on}:")
    print_table(
        folder.error_table(arm, found.measured, {"described": found.before, "fitted": found.after}), str.ljust
    )
    if only:
        payload = found.robot.spec.payload
        print(
            f"payload: {payload.mass:.3f} kg at {' '.join(f'{1e3 * x:z.1f}' for x in payload.com)} mm from the TCP"
        )
    print(
        f"{len(found.undetermined)} of {len(found.fit.left)} parameters are not determined; the page lists them."
    )
    print(f"robot: {out / folder.ROBOT}")
    _print_verdict(out / folder.PAGE, found.doubts)


def replay(
    robot: RobotArgument,
    log: Annotated[Path, typer.Argument(metavar="LOG", help=_LOG)],
    out: Out,
    torque_constants: Constants = None,
    column: Columns = None,
    tip: TipOption = None,
    xacro_args: XacroOption = None,
    packages: PackageOption = None,
    overwrite: Overwrite = False,
) -> None:
    """Have the simulated arm follow a log's motion, and compare the torques."""
    from ..identification import folder
    from ..identification.replay import replay as play
    from ..run.folder import require_free

    require_free(out, (folder.REPLAY, folder.PAGE), overwrite)
    arm = open_robot(robot, tip, xacro_args, packages)
    (stretches,), notes = _read([log], arm, column, torque_constants)
    with progress_bar("replaying", sum(len(stretch.t) for stretch in stretches)) as show:
        played = play(arm, stretches, show)
    folder.save_replay(out, arm, played, log, [*notes, *played.notes])
    print_notes(played.notes)
    print_table(folder.error_table(arm, played.measured, {"simulated": played.simulated}), str.ljust)
    _print_verdict(out / folder.PAGE, played.doubts)


def excite(
    robot: RobotArgument,
    out: Out,
    duration: Annotated[float, typer.Option(metavar="S", min=10, max=600, help="In seconds.")] = 30,
    start: Annotated[
        str | None,
        typer.Option(metavar="Q,...", help="The pose to swing about. Left out: home, or mid-range."),
    ] = None,
    floor: Annotated[
        float | None, typer.Option(metavar="Z", help="Its height, m. Left out: the base's.")
    ] = None,
    rate: Annotated[int, typer.Option(metavar="HZ", min=1, max=4000, help="Of the CSV's rows.")] = 125,
    seed: Annotated[int, typer.Option(metavar="N", min=0, help="Another gives another motion.")] = 0,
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
    print_notes(motion.notes)
    print(f"scenario: {out / folder.SCENARIO}\ntrajectory: {out / folder.TRAJECTORY}")
    print("It knows only the arm and a floor. Check it against your cell, and run it slowly first.")


def _read(
    logs: Sequence[Path], arm: "Robot", columns: list[str] | None, constants: str | None
) -> tuple[list[list["Stretch"]], list[str]]:
    """Each log's stretches, and the notes, which are printed even if a log is refused."""
    from ...sim import InputError
    from ...sim.input.notes import collecting, texts
    from ...sim.input.units import quantity
    from ..identification.motion import load_stretches
    from ..identification.reader import Reading

    try:
        values = [
            quantity(word, "number") for word in (constants or "").strip("[]").replace(",", " ").split()
        ]
    except ValueError as error:
        raise InputError(f"--torque-constants: {error}. Write them as in 13.5,13.5,13.5,9,9,9.") from None
    reading, read = Reading(pairs(columns, "--column", "q=2-7"), values), []
    with collecting() as heard, progress_bar("reading", len(logs)) as show:
        try:
            for log in logs:
                read.append(load_stretches(log, arm, reading))
                show(len(read))
        finally:
            print_notes(texts(heard))
    return read, texts(heard)


def _print_verdict(page: Path, doubts: Sequence[str]) -> None:
    print(f"page: {page}")
    for doubt in doubts:
        print(f"FAILED: {doubt}")
    if doubts:
        raise typer.Exit(EXIT_FAILED)
