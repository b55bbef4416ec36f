"""What `identify`, `replay` and `excite` write."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ...sim.input.csv_writer import write_csv
from ...sim.input.files import write_json, write_text
from ...sim.input.parameters import parse
from ...sim.input.yaml_io import yaml_text
from ...sim.model import Robot, robot_file
from ...sim.model.spec import RobotSpec
from ...sim.model.urdf.packages import SCHEME, installed_name
from ..report.charts import plot_of
from ..report.figures import draw, legend, time_panels
from ..report.html import render
from ..run.experiment import Experiment
from ..schema.scenario import FORMAT as SCENARIO_FORMAT
from .excitation import Excitation
from .fit import DRIVE_PARTS
from .identification import Identification
from .motion import CUTOFF
from .replay import Replay
from .scores import Efforts

FORMAT = 1
ROBOT, FIT, REPLAY, PAGE = "robot.yaml", "fit.json", "replay.json", "report.html"
SCENARIO, TRAJECTORY, SCENARIOS_ROBOT = "scenario.yaml", "trajectory.csv", "scenario-robot.yaml"
_STYLES = (
    {"color": "black", "linewidth": 1.8},
    {"color": "tab:orange", "linewidth": 0.9},
    {"color": "tab:cyan"},
)

Table = list[list[str]]


def error_table(robot: Robot, truth: Efforts, others: Mapping[str, Efforts]) -> Table:
    errors = [[*each, whole] for whole, each in map(truth.error, others.values())]
    rows = zip([*robot.joint_names, "all joints"], *errors)
    return [["error", *others], *([name, *(f"{cell:.1f}%" for cell in cells)] for name, *cells in rows)]


def save_identification(folder: Path, found: Identification, scored_on: str, notes: Sequence[str]) -> None:
    robot, fit, reasons = found.robot, found.fit, [*found.doubts, *found.warnings]
    (before, each_before), (after, each_after) = map(found.measured.error, (found.before, found.after))
    figures: dict[str, Any] = {
        "format": FORMAT,
        "success": not found.doubts,
        "doubtful": bool(reasons),
        "joint_names": robot.joint_names,
        "scored_on": scored_on,
        "error_before": before,
        "error_after": after,
        "joint_errors_before": each_before,
        "joint_errors_after": each_after,
        **{key: getattr(robot, key).tolist() for key in (*DRIVE_PARTS, "friction_exponent")},
    }
    if "payload: mass" in fit.left:
        figures |= {"payload_mass": robot.spec.payload.mass, "payload_com": robot.spec.payload.com.tolist()}
    figures |= {"parameters": len(fit.left), "combinations_determined": fit.combinations}
    figures |= {"undetermined": found.undetermined, "doubts": reasons, "notes": list(notes)}
    _save_robot(folder / ROBOT, _short_section(found.section, folder), reasons)
    write_json(folder / FIT, figures)

    drives = [["joint", *DRIVE_PARTS, "friction_exponent"]]
    drives += [
        [name, *(f"{figures[key][j]:.3g}" for key in drives[0][1:])]
        for j, name in enumerate(robot.joint_names)
    ]
    tables = [drives]
    if "payload_mass" in figures:
        cells = [f"{figures['payload_mass']:.3f}", *(f"{1e3 * x:.1f}" for x in figures["payload_com"])]
        tables.insert(
            0, [["payload", "mass (kg)", "x (mm)", "y (mm)", "z (mm)"], ["in the TCP's frame", *cells]]
        )
    unknown: dict[str, list[str]] = {}
    for owner, _, part in (name.rpartition(": ") for name in found.undetermined):
        unknown.setdefault(owner, []).append(part)
    _save_page(
        folder,
        robot,
        found.measured,
        {"described": found.before, "fitted": found.after},
        title=f"Identification of {robot.name}",
        lead=" ".join([*found.warnings, f"Scored on {scored_on}."]),
        tables=tables,
        undetermined=unknown,
        counts=(fit.combinations, len(fit.left)),
        notes=notes,
        doubts=found.doubts,
    )


def save_replay(folder: Path, robot: Robot, played: Replay, log: Path, notes: Sequence[str]) -> None:
    error, each = played.measured.error(played.simulated)
    figures = {
        "format": FORMAT,
        "success": not played.doubts,
        "joint_names": robot.joint_names,
        "error": error,
        "joint_errors": each,
        "max_joint_error": played.strayed,
        "doubts": played.doubts,
        "notes": list(notes),
    }
    write_json(folder / REPLAY, figures)
    _save_page(
        folder,
        robot,
        played.measured,
        {"simulated": played.simulated},
        title=f"{robot.name} replays {log.name}",
        lead=f"The simulated arm followed the log within {played.strayed:.2g} rad or m.",
        tables=[],
        undetermined={},
        notes=notes,
        doubts=played.doubts,
    )


def save_excitation(folder: Path, robot: Robot, motion: Excitation, rate: int) -> None:
    """The CSV samples the scenario's own reference."""
    scenario = {
        "format": SCENARIO_FORMAT,
        "name": f"{robot.name}-excitation",
        "robot": robot.spec.model_dump(mode="json") | {"drive": "torque"},
        "controller": "position",
        "expect": {"max_joint_error": {"below": 0.02}},
        "reference": {
            "type": "cubic",
            "times": motion.t.round(6).tolist(),
            "points": motion.q.round(7).tolist(),
        },
    }
    t = np.arange(round(motion.t[-1] * rate) + 1) / rate
    target = Experiment(scenario, probe=False).reference(t)
    header = [f"{key}{joint + 1}" for key in ("q", "dq", "ddq") for joint in range(robot.dof)]
    write_csv(
        folder / TRAJECTORY,
        ["t", *header],
        np.column_stack([t, target.q, target.dq, target.ddq]).round(7).tolist(),
    )
    section = _short_section(scenario["robot"], folder)
    if _is_relative(section):  # only a robot file finds its description after a move
        _save_robot(folder / SCENARIOS_ROBOT, section)
        section = {"file": SCENARIOS_ROBOT}
    write_text(folder / SCENARIO, yaml_text(scenario | {"robot": section}))


def _save_robot(path: Path, keys: dict[str, Any], doubts: Sequence[str] = ()) -> None:
    head = dict[str, Any](format=robot_file.FORMAT)
    if doubts:
        head["doubts"] = " ".join(doubts)
    if _is_relative(keys):
        head["written_in"] = str(path.parent.resolve())
    write_text(path, yaml_text(head | keys))


def _is_relative(keys: Mapping[str, Any]) -> bool:
    return "urdf" in keys and not (keys["urdf"].startswith(SCHEME) or Path(keys["urdf"]).is_absolute())


def _short_section(section: Mapping[str, Any], folder: Path) -> dict[str, Any]:
    """A robot's keys without the defaults, and with its description named so that another machine finds it."""
    defaults = parse(RobotSpec, "ur5").model_dump(mode="json") | {"name": None}
    short = {key: value for key, value in section.items() if value != defaults[key]}
    if "urdf" in short:
        urdf, folder = Path(short["urdf"]).resolve(), folder.resolve()
        packages = {name: Path(place) for name, place in short.get("packages", {}).items()}
        if installed := installed_name(urdf, folder, packages):
            short["urdf"] = installed
        elif urdf.is_relative_to(Path.cwd()) and folder.is_relative_to(Path.cwd()):
            short["urdf"] = Path(os.path.relpath(short["urdf"], folder)).as_posix()
    return short


def _save_page(
    folder: Path, robot: Robot, truth: Efforts, others: Mapping[str, Efforts], **values: Any
) -> None:
    labels = [
        f"{name} ({'N' if slides else 'N·m'})" for name, slides in zip(robot.joint_names, robot.prismatic)
    ]
    figure, panels = time_panels(f"Efforts below {CUTOFF:g} Hz", labels, panel_height=1.9)
    lines = {"measured": truth, **others}
    for joint, panel in enumerate(panels):
        for (label, (t, efforts)), style in zip(lines.items(), _STYLES if len(lines) > 2 else _STYLES[::2]):
            draw(panel, t, efforts[:, joint], label=label, **style)
    legend(panels[0])
    plot = plot_of(figure, folder / "plots" / "efforts.png")
    write_text(
        folder / PAGE, render("real_arm.html", errors=error_table(robot, truth, others), plot=plot, **values)
    )
