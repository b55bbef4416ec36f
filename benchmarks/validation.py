"""Prints the tables of docs/validation.md: reference values beside ours."""

import sys
from pathlib import Path

import numpy as np
from numpy import pi
from scipy import signal

from armrig.scenarios import run
from armrig.scenarios.run.experiment import Experiment
from armrig.sim import load_robot

# The reference values and the independent models live with the tests.
sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
import scara_equations as scara
from ik_arms import gaps
from sim.sensors.test_sensor import PERFECT, newton_euler

from sim.model.ik import test_ik_cases as ur5
from sim.physics import test_motors as motor

SCARA_ROWS = [  # q, dq, the tip's position, its linear velocity and ωz
    ([pi / 4, pi / 3, 0], [-pi / 8, pi / 4, 0.05], [0.1121, 0.4183, 0], [-0.0254, -0.0948, 0.05, 0.3927]),
    ([pi / 2, -pi / 4, 0], [-pi / 3, pi / 8, 0.1], [0.1768, 0.4268, 0], [0.3775, -0.1157, 0.1, -0.6545]),
    (
        [-pi / 2, pi / 4, 0.15],
        [pi / 5, -pi / 6, -0.1],
        [0.1768, -0.4268, 0.15],
        [0.1756, 0.0185, -0.1, 0.1047],
    ),
]
SCARA_RUNS = [  # the scenario, its law, its push, and the time of the sample shown
    ("scara-constant-torque", scara.constant_torque, (0, 0, 0), 5),
    ("scara-pd", scara.pd, (0, 0, 0), 5),
    ("scara-inverse-dynamics", scara.inverse_dynamics, (0, 0, 0), 5),
    ("scara-impedance", scara.impedance, (0, 0, 0), 2),
    ("scara-impedance-push", scara.impedance, (2, 2, 3), 5.995),
]


def numbers(values, decimals):
    return ", ".join(f"{value:z.{decimals}f}" for value in np.ravel(values)).replace("-", "−")


def row(*cells):
    print("|", " | ".join(cells), "|")


def heading(*cells):
    print()
    row(*cells)
    print("|" + "---|" * len(cells))


def compare(name, reference, ours, decimals=4):
    gap = np.abs(np.ravel(ours) - np.ravel(reference)).max()
    row(name, numbers(reference, decimals), numbers(ours, decimals + 1), f"{gap:.0e}")


def scara_model():
    heading("SCARA", "reference", "ours", "largest gap")
    robot = load_robot("scara")
    for number, (q, dq, position, velocity) in enumerate(SCARA_ROWS, start=1):
        compare(f"case {number}: position", position, robot.fk(q)[:3, 3])
        compare(f"case {number}: velocity, ωz", velocity, robot.tip_velocity(q, dq)[[0, 1, 2, 5]])
    q, dq, *_ = SCARA_ROWS[2]
    mass, coriolis = robot.mass_matrix(q)[[0, 0, 1, 2], [0, 1, 1, 2]], robot.coriolis(q, dq)[:2, :2]
    compare("case 3: M₁₁, M₁₂, M₂₂, M₃₃", [0.7394, 0.2772, 0.1528, 0.5552], mass)
    compare("case 3: C₁₁, C₁₂, C₂₁, C₂₂", [0.0651, -0.0130, 0.0782, 0], coriolis)
    compare("case 3: g", [0, 0, 5.4465], robot.gravity(q))
    first, second = Experiment("scara-pd").reference.coefficients[:, :, 0]
    compare("joint 1's first cubic", [0, 0, 0.6545, -0.3054], first)
    compare("joint 1's second cubic", [0.3491, 0.3927, -0.2618, 0.0436], second)


def scara_runs():
    heading("scenario", "substeps", "t, s", "q(t) by SciPy", "ours", "largest gap in the run")
    for name, law, push, time in SCARA_RUNS:
        result = run(name)
        t, q = result.trace["t"], result.trace["q"]
        judged, tick = scara.integrate(law, t, push), np.abs(t - time).argmin()
        samples = numbers(judged[tick], 5), numbers(q[tick], 5)
        row(
            f"`{name}`",
            str(result.metrics["substeps"]),
            str(time),
            *samples,
            f"{np.abs(q - judged).max():.1e}",
        )


def six_axis_arms():
    heading("arm", "reference", "ours", "largest gap")
    for name, section, q, pose, reference in (
        ("UR5, case A", ur5.A, ur5.A_SOLUTIONS[0], ur5.A_POSE, ur5.A_SOLUTIONS),
        ("UR5, case B", ur5.B, ur5.B_Q, ur5.B_POSE, ur5.B_SOLUTIONS),
    ):
        robot = load_robot(section)
        compare(f"{name}: position", np.array(pose)[:3, 3], robot.fk(q)[:3, 3])
        found = robot.ik(robot.fk(q))
        gap = gaps(reference, found).min(axis=1).max()
        row(
            f"{name}: inverse kinematics",
            f"{len(reference)} solutions",
            f"{len(found)} solutions",
            f"{gap:.0e}",
        )
    pose = load_robot("teaching-arm").fk(np.radians([30, -60, 20, 40, -50, 70]))
    compare("teaching arm: wrist point", [0.364706, 0.210563, 0.087208], pose[:3, 3], 6)
    compare("teaching arm: tool axis", [0.9933, 0.0049, -0.1152], pose[:3, 2])


def plant():
    heading("quantity", "checked against", "reference", "ours")
    pushed, robot = run("ur5-impedance-push", PERFECT).trace, Experiment("ur5-impedance-push").robot
    needed = [robot.inverse_dynamics(*motion) for motion in zip(pushed["q"], pushed["dq"], pushed["ddq"])]
    gap = np.abs(pushed["tau"] + pushed["tau_ext"] - needed).max()
    row("joint torques", "Pinocchio", f"up to {np.abs(needed).max():.0f} N·m", f"within {gap:.0e} N·m")
    reading = newton_euler(pushed)[:, :3]
    gap = np.abs(pushed["wrench_raw"][1:, :3] - reading).max()
    row(
        "the F/T sensor's force",
        "Newton-Euler",
        f"up to {np.abs(reading).max():.0f} N",
        f"within {gap:.0e} N",
    )
    give = 1000 * (pushed["tcp_pose"][799, :3] - pushed["tcp_pose"][0, :3])
    row("the tool's deflection", "F/K", f"{numbers([20, -10, 15], 0)} mm", f"{numbers(give, 2)} mm")

    step, final = motor.joint_6_step(0.5).trace, 0.5 / motor.KE / 128
    linear = signal.step(([final], [motor.TA * motor.TM, motor.TM, 1]), T=step["t"])[1]
    gap = np.abs(step["dq"][:, 5] - linear).max()
    row(
        "joint 6's speed after 0.5 V",
        "the motor's transfer function",
        f"up to {final:.3f} rad/s",
        f"within {gap:.3f} rad/s",
    )

    weld = load_robot("weld-arm")
    tip = weld.fk(weld.home + np.radians([-174.3, 78.8, -132.4, 0, 53.6, -174.3]))[:3, 3]
    miss = 1000 * np.linalg.norm(tip - [0.02, -0.2, 0.12])
    row("the original weld plan's final error", "an independent calculation", "0.183 mm", f"{miss:.4f} mm")


if __name__ == "__main__":
    scara_model()
    six_axis_arms()
    scara_runs()
    plant()
