"""The study `servo`: one joint's transfer functions, margins and step responses."""

from functools import partial
from math import pi
from typing import Any

from matplotlib.figure import Figure

from ...assets.frames import Array
from ...controllers.cascade import cascade_gains
from ...sim import Robot
from ...sim.diagnostics import note
from ...sim.errors import InputError, bad_value
from ...sim.input.parameters import Spec, parameter, parse
from ...sim.input.value_types import Angle, AngularSpeed, Number, Seconds
from ..report.figures import new_figure
from . import original_design, servo_model
from .servo_model import LOOPS, ServoDesign
from .study import RobotLike, Row, Study, as_robot, plot_label

_Curves = dict[tuple[str, str, str], tuple[Array, Array]]


class _Options(Spec):
    joint: int | None = parameter(None, "counted from 1; left out: the last", ge=1)
    sample_time: Seconds = parameter(0.001, ge=1e-5, le=0.1)
    bandwidth: Number | None = parameter(None, "of the speed loop, as for the controller `cascade`", gt=0)
    voltage_step: Number = parameter(1, "V", gt=0)
    speed_step: AngularSpeed | None = parameter(None, "of the joint; left out: its rated speed", gt=0)
    position_step: Angle = parameter("1 deg", gt=0)


def servo(robot: RobotLike = "teaching-arm", **options: Any) -> Study:
    """Analyses one joint's motor, speed loop and position loop at the home pose: ideal, and sampled with saturation.

    `robot` is a Robot with motors, or what `load_robot` takes. `options` include `joint`, from 1, and `sample_time`, s.
    """
    arm, settings = as_robot(robot), parse(_Options, options)
    if not arm.motors:
        raise InputError(
            f"{arm.name} has no motor data; list its 'motors' in a scenario file's 'robot' section"
        )
    if (joint := (settings.joint or arm.dof) - 1) >= arm.dof:
        raise bad_value("joint", f"{arm.name} has joints 1 to {arm.dof}")
    designs, limit = _designs(arm, joint, settings), float(arm.motors.max_voltage[joint])
    rated = min(float(arm.max_speed[joint]), 0.9 * limit * designs[0].gain)
    sizes = dict(zip(LOOPS, (settings.voltage_step, settings.speed_step or rated, settings.position_step)))

    curves: _Curves = {}
    for design in designs:
        for loop in LOOPS:
            curves[design.name, loop, "ideal"] = servo_model.ideal_step(design, loop)
            sampled = servo_model.sampled_step(design, loop, sizes[loop], settings.sample_time, limit)
            curves[design.name, loop, "sampled"] = sampled
    loop_rows = [_loop_row(design, loop, curves) for design in designs for loop in LOOPS]
    tables = {"designs": [_design_row(design) for design in designs], "loops": loop_rows}
    title = f"{arm.name}, {arm.joint_names[joint]}"
    legends = [
        "Speed over voltage is K / (Ta·Tm·s² + Tm·s + 1). Settling is to within 2%; a blank never settles.",
        f"Sampled: every {settings.sample_time:g} s, within ±{limit:g} V, for steps of "
        "{:.3g} V, {:.3g} rad/s and {:.3g} rad.".format(*sizes.values()),
    ]
    if designs[1:]:
        legends.append(
            f"'published' marks the arm's original design. Its Tm, {original_design.TM:g} s, mixes rpm and rad/s."
        )
    bode, steps = partial(_bode_plot, title, designs), partial(_step_plot, title, designs, curves)
    plots = {"bode": bode, "steps": steps}
    return Study(tables, plots, diagnostics=[note("legend", text) for text in legends])


def _designs(robot: Robot, joint: int, options: _Options) -> list[ServoDesign]:
    motors, inertia = robot.motors, robot.mass_matrix(robot.home).diagonal()
    assert motors
    gains = cascade_gains(motors, inertia, options.sample_time, options.bandwidth)
    plant = 1 / motors.emf_per_speed[joint], motors.inductance[joint] / motors.resistance[joint]
    loaded, unloaded = (motors.time_constant(each)[joint] for each in (inertia, motors.rotor_inertia))
    cascade = gains.speed_kp[joint], gains.speed_ki[joint], gains.position
    designs = [ServoDesign("cascade", *plant, loaded, *cascade)]
    if (robot.name, joint) == (original_design.ARM, 5):
        kp = original_design.SPEED_KP * motors.each[joint].ratio * 30 / pi
        law = kp, kp * original_design.SPEED_ZERO, original_design.POSITION_GAIN
        designs.append(ServoDesign("published", *plant, original_design.TM, *law))
        designs.append(ServoDesign("published, right Tm", *plant, unloaded, *law))
    return designs


def _design_row(design: ServoDesign) -> Row:
    plant = "K (rad/s per V)", "Ta (s)", "Tm (s)"
    gains = "speed Kp (V·s/rad)", "speed Ki (V/rad)", "position gain (1/s)"
    return {"design": design.name, **dict(zip((*plant, *gains), map(float, design[1:])))}


def _loop_row(design: ServoDesign, loop: str, curves: _Curves) -> Row:
    row: Row = {"design": design.name, "loop": loop}
    found = (None, None, None) if loop == "motor" else servo_model.margins(design, loop)
    row |= zip(("crossover (rad/s)", "phase margin (°)", "gain margin (dB)"), found)
    for kind, prefix in (("ideal", ""), ("sampled", "sampled ")):
        overshoot, settling = servo_model.overshoot_and_settling(*curves[design.name, loop, kind])
        row[f"{prefix}overshoot (%)"] = round(overshoot, 2)
        row[f"{prefix}settling (ms)"] = settling and 1e3 * settling
    return row


def _bode_plot(title: str, designs: list[ServoDesign]) -> Figure:
    figure = new_figure(f"{title}: Bode plots", 11, 5.5)
    for loop, (gain, phase) in zip(LOOPS, figure.subplots(2, 3, sharex=True).T):
        for design in designs:
            omega, decibels, degrees = servo_model.frequency_response(design, loop)
            gain.semilogx(omega, decibels, label=plot_label(design.name))
            phase.semilogx(omega, degrees)
        gain.set(title="motor, rad/s per V" if loop == "motor" else f"{loop} loop, open", ylabel="gain (dB)")
        phase.set(xlabel="frequency (rad/s)", ylabel="phase (°)")
        for panel, level in ((gain, 0), (phase, -180)):
            panel.axhline(level, color="black", linewidth=0.6)
            panel.grid(alpha=0.3)
    figure.axes[0].legend(frameon=False)
    return figure


def _step_plot(title: str, designs: list[ServoDesign], curves: _Curves) -> Figure:
    figure = new_figure(f"{title}: step responses", 11, 1 + 2.3 * len(designs))
    for design, panels in zip(designs, figure.subplots(len(designs), 3, squeeze=False)):
        for loop, panel in zip(LOOPS, panels):
            for kind, label in (("ideal", "ideal"), ("sampled", "sampled, limited")):
                t, response = curves[design.name, loop, kind]
                panel.semilogx(1e3 * t[1:], response[1:], label=label)
            panel.axhline(1, color="black", linewidth=0.6)
            panel.set_title(f"{plot_label(design.name)}: {loop}")
            panel.set(xlabel="time (ms)", ylabel="share of the step")
            panel.grid(alpha=0.3)
    figure.axes[0].legend(frameon=False, fontsize=9, loc="center left")
    return figure
