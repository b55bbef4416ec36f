"""Writes the files of `armrig identify`, `armrig replay` and `armrig excite`."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ...sim.diagnostics import Diagnostic, texts_of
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
from .checks import UNRELIABLE_FIT_CODES
from .excitation import Excitation
from .fit import COVERAGE_FACTOR, DRIVE_PARTS
from .identification import Identification
from .motion import CUTOFF
from .replay import Replay
from .scores import Efforts
from .uncertainty import delay_text, half_widths, meaning_of, parameter_tables

FORMAT = 1
ROBOT, FIT, REPLAY, PAGE = "robot.yaml", "fit.json", "replay.json", "report.html"
SCENARIO, TRAJECTORY, SCENARIOS_ROBOT = "scenario.yaml", "trajectory.csv", "scenario-robot.yaml"
_MEASURED_STYLE = {"color": "black", "linewidth": 1.8}
_MODEL_STYLES = ({"color": "tab:orange", "linewidth": 0.9}, {"color": "tab:cyan"})


def error_table(robot: Robot, logged: Efforts, models: Mapping[str, Efforts]) -> list[list[str]]:
    """Returns a header, a row for each joint and one for all: the error in % of each of the named `models`."""
    errors = [[*each, whole] for whole, each in map(logged.error, models.values())]
    rows = zip([*robot.joint_names, "all joints"], *errors)
    return [["error", *models], *([name, *(f"{cell:.1f}%" for cell in cells)] for name, *cells in rows)]


def save_identification(
    folder: Path, result: Identification, scored_on: str, log_diagnostics: Sequence[Diagnostic]
) -> None:
    """Writes the robot file, fit.json and the page. `scored_on` describes the validation data in words."""
    robot, fit, diagnostics = result.robot, result.fit, [*log_diagnostics, *result.diagnostics]
    warnings = texts_of(
        each for each in diagnostics if each.level == "warning" and each.code in UNRELIABLE_FIT_CODES
    )
    reasons = [*result.failures, *warnings]
    (before, each_before), (after, each_after) = map(result.measured.error, (result.before, result.after))
    record: dict[str, Any] = {
        "format": FORMAT,
        "success": not result.failures,
        "doubtful": bool(reasons),
        "joint_names": robot.joint_names,
        "scored_on": scored_on,
        "error_before": before,
        "error_after": after,
        "joint_errors_before": each_before,
        "joint_errors_after": each_after,
        **{key: getattr(robot, key).tolist() for key in (*DRIVE_PARTS, "friction_exponent")},
    }
    if result.only_payload:
        record |= {"payload_mass": robot.spec.payload.mass, "payload_com": robot.spec.payload.com.tolist()}
    else:
        record |= {"link_mass": [body.mass for body in fit.bodies]}
        record |= {"link_com": [body.lever.tolist() for body in fit.bodies]}
    record |= {"delays": [delay.seconds for delay in result.delays], "uncertainty": half_widths(result)}
    record |= {"parameters": len(fit.sigma_ratio), "combinations_determined": fit.combinations}
    record |= {"undetermined": result.undetermined, "doubts": reasons, "notes": texts_of(diagnostics)}
    tables = parameter_tables(result)
    _save_robot(folder / ROBOT, _portable_section(result.section, folder), reasons, _comment(result))
    write_json(folder / FIT, record)

    unknown: dict[str, list[str]] = {}
    for owner, _, part in (name.rpartition(": ") for name in result.undetermined):
        unknown.setdefault(owner, []).append(part)
    title, lead = (
        f"Identification of {robot.name}",
        " ".join([*warnings, f"Scored on {scored_on}.", delay_text(result.delays)]),
    )
    page = {"title": title, "lead": lead, "diagnostics": diagnostics, "failures": result.failures}
    page |= {"meaning": meaning_of(result)}
    page |= {"tables": tables, "undetermined": unknown, "counts": (fit.combinations, len(fit.sigma_ratio))}
    _save_page(folder, robot, result.measured, {"described": result.before, "fitted": result.after}, **page)


def save_replay(
    folder: Path, robot: Robot, replay: Replay, log: Path, log_diagnostics: Sequence[Diagnostic]
) -> None:
    diagnostics = [*log_diagnostics, *replay.diagnostics]
    error, each = replay.measured.error(replay.simulated)
    record = {
        "format": FORMAT,
        "engine": replay.engine,
        "success": not replay.failures,
        "joint_names": robot.joint_names,
        "error": error,
        "joint_errors": each,
        "max_joint_error": replay.max_joint_error,
        "delay": replay.delay.seconds,
        "uncertainty": {"delay": COVERAGE_FACTOR * replay.delay.sigma},
        "doubts": replay.failures,
        "notes": texts_of(diagnostics),
    }
    write_json(folder / REPLAY, record)
    title = f"{robot.name} replays {log.name}"
    lead = f"The arm on {replay.engine} followed the log within {replay.max_joint_error:.2g} rad or m."
    lead += f" {delay_text([replay.delay])}"
    page = {"title": title, "lead": lead, "diagnostics": diagnostics, "failures": replay.failures}
    _save_page(folder, robot, replay.measured, {"simulated": replay.simulated}, **page)


def save_excitation(folder: Path, robot: Robot, motion: Excitation, rate: int) -> None:
    """Writes a scenario that makes the motion, and a CSV of that scenario's reference at `rate` Hz."""
    reference = {"type": "cubic", "times": motion.t.round(6).tolist(), "points": motion.q.round(7).tolist()}
    scenario = {
        "format": SCENARIO_FORMAT,
        "name": f"{robot.name}-excitation",
        "robot": robot.spec.model_dump(mode="json") | {"drive": "torque"},
        "controller": "position",
        "expect": {"max_joint_error": {"below": 0.02}},
        "reference": reference,
    }
    t = np.arange(round(motion.t[-1] * rate) + 1) / rate
    target = Experiment(scenario, probe=False).reference(t)
    header = [f"{key}{joint + 1}" for key in ("q", "dq", "ddq") for joint in range(robot.dof)]
    rows = np.column_stack([t, target.q, target.dq, target.ddq]).round(7).tolist()
    write_csv(folder / TRAJECTORY, ["t", *header], rows)
    section = _portable_section(scenario["robot"], folder)
    if _is_relative(section):  # only a robot file can find its URDF after the folder is moved
        _save_robot(folder / SCENARIOS_ROBOT, section)
        section = {"file": SCENARIOS_ROBOT}
    write_text(folder / SCENARIO, yaml_text(scenario | {"robot": section}))


def _comment(result: Identification) -> str:
    """Returns the tables of the parameters and their intervals, as YAML comments."""
    lines = [meaning_of(result)]
    for rows in parameter_tables(result):
        widths = [max(map(len, column)) for column in zip(*rows)]
        lines += ["", *("  ".join(map(str.ljust, row, widths)) for row in rows)]
    return "".join(f"# {line}".rstrip() + "\n" for line in "\n".join(lines).splitlines())


def _save_robot(path: Path, keys: dict[str, Any], reasons: Sequence[str] = (), comment: str = "") -> None:
    """Writes a robot file. Its key `doubts` holds the reasons not to trust it, which are shown when it is loaded."""
    head = dict[str, Any](format=robot_file.FORMAT)
    if reasons:
        head["doubts"] = " ".join(reasons)
    if _is_relative(keys):
        head["written_in"] = str(path.parent.resolve())
    write_text(path, yaml_text(head | keys) + comment)


def _is_relative(keys: Mapping[str, Any]) -> bool:
    file = keys.get("urdf") or keys.get("mjcf")
    return file is not None and not (file.startswith(SCHEME) or Path(file).is_absolute())


def _portable_section(section: Mapping[str, Any], folder: Path) -> dict[str, Any]:
    """Returns a robot's keys without those at their defaults, and with a URDF path that works on another machine."""
    defaults = parse(RobotSpec, "ur5").model_dump(mode="json") | {"name": None}
    short = {key: value for key, value in section.items() if value != defaults[key]}
    for key in short.keys() & {"urdf", "mjcf"}:
        urdf, folder = Path(short[key]).resolve(), folder.resolve()
        packages = {name: Path(place) for name, place in short.get("packages", {}).items()}
        if installed := installed_name(urdf, folder, packages):
            short[key] = installed
        elif urdf.is_relative_to(Path.cwd()) and folder.is_relative_to(Path.cwd()):
            short[key] = Path(os.path.relpath(short[key], folder)).as_posix()
    return short


def _save_page(
    folder: Path, robot: Robot, logged: Efforts, models: Mapping[str, Efforts], **values: Any
) -> None:
    units = np.where(robot.prismatic, "N", "N·m")
    labels = [f"{name} ({unit})" for name, unit in zip(robot.joint_names, units)]
    figure, panels = time_panels(f"Efforts below {CUTOFF:g} Hz", labels, panel_height=1.9)
    for joint, panel in enumerate(panels):
        draw(panel, logged.t, logged.values[:, joint], label="measured", **_MEASURED_STYLE)
        for (label, (t, efforts)), style in zip(models.items(), _MODEL_STYLES[-len(models) :]):
            draw(panel, t, efforts[:, joint], label=label, **style)
    legend(panels[0])
    plot = plot_of(figure, folder / "plots" / "efforts.png")
    errors = error_table(robot, logged, models)
    write_text(folder / PAGE, render("real_arm.html", errors=errors, plot=plot, **values))
