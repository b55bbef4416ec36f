"""The study `sizing`: each joint's worst torque and power, against its motor, reducer and pins."""

from functools import partial
from math import inf, pi
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from ...assets.frames import Array
from ...sim import Robot, load_robot
from ...sim.diagnostics import note
from ...sim.errors import bad_value
from ...sim.input.parameters import Spec, parameter, parse
from ...sim.input.value_types import Length, Number
from ...sim.model.joint_values import JointDistances, JointEfforts, PerJoint
from ...sim.model.motors import Motors
from ..report.figures import new_figure
from . import original_design
from .study import RobotLike, Row, Study, as_robot
from .worst_loads import worst_loads

_CASES = ("holding", "alone", "together")
_LEGEND = "A margin is what the part gives over what the worst case asks; a blank has no rating or no load."
_PUBLISHED = "'published' marks reference values: your own, or those of the teaching arm's original design."
_COLOURS = ("#c6dbef", "#85bcdb", "#3d8dc4", "#0b4d94")


class _Options(Spec):
    speed: JointDistances | None = parameter(None, "of each joint, rad/s or m/s; left out: its rated speed")
    acceleration: JointDistances | None = parameter(
        None, "of each joint, rad/s² or m/s²; left out: the robot's"
    )
    published_torque: JointEfforts | None = parameter(
        None, "reference values to show beside the computed torques"
    )
    published_power: PerJoint | None = parameter(
        None, "reference values to show beside the computed powers, W"
    )
    pin_joint: int | None = parameter(None, "the joint whose torque the pins carry, counted from 1", ge=1)
    pin_count: int | None = parameter(None, ge=1)
    pin_diameter: Length | None = parameter(None, gt=0)
    pin_circle: Length | None = parameter(None, "the diameter of the circle that they stand on", gt=0)
    pin_length: Length | None = parameter(None, "over which a pin bears", gt=0)
    pin_shear_mpa: Number | None = parameter(None, "allowed, MPa", gt=0)
    pin_bearing_mpa: Number | None = parameter(None, "allowed, MPa", gt=0)
    samples: int = parameter(2000, "states from which the search starts", ge=100, le=1_000_000)
    seed: int = parameter(0, ge=0)


def sizing(robot: RobotLike = "teaching-arm", **options: Any) -> Study:
    """Compares each joint's worst effort and power with its drive's ratings. "teaching-arm" gets its loaded gripper.

    `robot` is a Robot, or what `load_robot` takes. `options` include `speed` and `acceleration`, (n,) in SI units.
    """
    is_original = robot == original_design.ARM
    arm = load_robot(original_design.ARM, tool=original_design.TOOL) if is_original else as_robot(robot)
    settings = parse(_Options, original_design.defaults(arm, original_design.SIZING) | options, robot=arm)
    speed = arm.max_speed if settings.speed is None else settings.speed
    acceleration = arm.max_acceleration if settings.acceleration is None else settings.acceleration
    if not np.isfinite(speed).all():
        raise bad_value("speed", f"{arm.name} does not give every joint a speed limit; set this option")
    loads = worst_loads(arm, speed, acceleration, settings.samples, settings.seed)
    load, with_rotor = loads[-1], loads[-1] + arm.rotor_inertia * acceleration
    unit = "N·m or N" if any(arm.prismatic) else "N·m"
    columns = {f"{case} ({unit})": values for case, values in zip(_CASES, loads)} | {
        f"published ({unit})": settings.published_torque,
        f"with rotor ({unit})": with_rotor,
        "power (W)": load * speed,
        "published (W)": settings.published_power,
    }
    requirements = [
        {"joint": name} | {key: float(values[joint]) for key, values in columns.items() if values is not None}
        for joint, name in enumerate(arm.joint_names)
    ]
    ratios = {"drive limit": (arm.max_effort, with_rotor)}
    if arm.motors:
        ratios |= _motor_ratios(arm.motors, speed, load, with_rotor)
    margins: list[Row] = [{"joint": name} for name in arm.joint_names]
    for check, (available, required) in ratios.items():
        for joint, row in enumerate(margins):
            row[check] = _margin(available[joint], required[joint])
    tables = {"needs": requirements, "margins": margins}
    if pins := _pin_rows(arm, settings, load):
        tables["pins"] = pins
    notes = [note("legend", _LEGEND)]
    if settings.published_torque is not None or settings.published_power is not None:
        notes.append(note("legend", _PUBLISHED))
    for check in ratios:
        if short := [row["joint"] for row in margins if row[check] is not None and row[check] < 1]:
            notes.append(note("rating_exceeded", f"Short of {check}: {', '.join(short)}."))
    if not arm.motors:
        message = f"{arm.name} lists no 'motors', so only its effort limits are checked."
        notes.append(note("no_motors", message))
    plot = partial(_plot, arm, loads, with_rotor, settings.published_torque)
    return Study(tables, {"torques": plot}, diagnostics=notes)


def _motor_ratios(
    motors: Motors, speed: Array, load: Array, with_rotor: Array
) -> dict[str, tuple[Array, Array]]:
    """Returns (available, required) for each check. The reducer carries the load; the motor, its rotor too."""
    reducer, power, efficiency = np.array(
        [(each.reducer_torque or inf, each.power or inf, each.efficiency) for each in motors.each]
    ).T
    current = np.clip(motors.steady_current(motors.max_voltage, speed), 0, motors.max_current)
    return {
        "reducer rating": (reducer, load),
        "motor power": (power, with_rotor * speed / efficiency),
        "no-load speed": (motors.max_voltage / motors.emf_per_speed, speed),
        "torque at speed": (motors.torque_per_amp * current, with_rotor),
    }


def _margin(available: float, required: float) -> float | None:
    return float(available / required) if required and available < inf else None


def _pin_rows(robot: Robot, options: _Options, load: Array) -> list[Row]:
    """Checks pins in single shear: each carries F = 2 T / (count · circle), on the areas π d² / 4 and d · length."""
    pins = {key: value for key, value in options if key.startswith("pin_")}
    if not any(pins.values()):
        return []
    if missing := [key for key, value in pins.items() if value is None]:
        raise bad_value(missing[0], f"the pin check also needs {', '.join(missing)}")
    number, count, diameter, circle, length, allowed_shear, allowed_bearing = pins.values()
    if (joint := number - 1) >= robot.dof or robot.prismatic[joint]:
        raise bad_value("pin_joint", f"{robot.name} has no revolute joint {number}")
    rows = []
    cases = {"together": load, "published": options.published_torque, "drive limit": robot.max_effort}
    for case, torques in cases.items():
        if torques is None or (torque := float(torques[joint])) == inf:
            continue
        force = 2 * torque / (count * circle)
        shear, bearing = 1e-6 * force / (pi * diameter**2 / 4), 1e-6 * force / (diameter * length)
        rows.append(
            {
                "joint": robot.joint_names[joint],
                "load": case,
                "torque (N·m)": torque,
                "force a pin (N)": force,
                "shear (MPa)": shear,
                "bearing (MPa)": bearing,
                "shear margin": _margin(allowed_shear, shear),
                "bearing margin": _margin(allowed_bearing, bearing),
            }
        )
    return rows


def _plot(robot: Robot, loads: Array, with_rotor: Array, reference: Array | None) -> Figure:
    figure = new_figure(f"{robot.name}: worst loads over the workspace", max(8, 1.9 * robot.dof), 4)
    for joint, panel in enumerate(figure.subplots(1, robot.dof, squeeze=False)[0]):
        for place, (case, values) in enumerate(zip((*_CASES, "with rotor"), (*loads, with_rotor))):
            panel.bar(place, values[joint], label=case, color=_COLOURS[place])
        for label, level, color, style in (
            ("reference value", None if reference is None else reference[joint], "black", ":"),
            ("reducer rating", robot.motors and robot.motors.each[joint].reducer_torque, "C1", "--"),
            ("drive limit", robot.max_effort[joint], "C3", "-"),
        ):
            if isinstance(level, float) and level < inf:
                panel.axhline(level, color=color, linestyle=style, label=label)
        panel.set_title(robot.joint_names[joint], parse_math=False)
        panel.set(xticks=[], ylabel="force (N)" if robot.prismatic[joint] else "torque (N·m)")
    handles_and_labels = (panel.get_legend_handles_labels() for panel in figure.axes)
    entries = {label: handle for both in handles_and_labels for handle, label in zip(*both)}
    figure.legend(entries.values(), entries.keys(), frameon=False, loc="outside lower center", ncols=7)
    return figure
