"""A real UR10e's impacts on a force sensor, beside armrig's, on both engines.

    python benchmarks/ur10e_impact.py FOLDER [--plot FILE.png]

FOLDER holds slow-1.csv, slow-2.csv, fast-1.csv and fast-2.csv, with the columns `t (s)` and `force (N)`, and the impact
at t = 0. They are from github.com/JKU-Linz-Institute-of-Robotics/ur10e_force_control_comparison (GPL-3.0).
Three unknowns are fitted on the slow runs alone. The fast runs are then predicted.
"""

import argparse
import tempfile
from pathlib import Path

import numpy as np
from scipy.optimize import least_squares

from armrig.assets.frames import transform
from armrig.controllers import Controller
from armrig.scenarios import run
from armrig.sim import load_robot

SPEEDS = {"slow": 0.1, "fast": 0.231}  # m/s
WINDOWS = (0.0135, 0.03)  # s: the first pulse, and both
FITTED_TIMES = np.arange(0.002, 0.0301, 0.002)
PERIOD, SUBSTEPS, APPROACH = 0.0005, 10, 0.25  # s a tick; physics steps a tick; s before the impact
TCP, CONTACT, BALL = (
    (0.0719, -0.0415, 0.2594),
    (0.734, 0, 0.044),
    0.005,
)  # in the flange's frame; in the base's; m
# The manufacturer's a, alpha, d, mass, centre of mass and principal moments of each link.
LINKS = [
    (0, np.pi / 2, 0.1807, 7.369, (0.021, 0, 0.027), (0.0341, 0.0353, 0.0216)),
    (-0.6127, 0, 0, 13.051, (0.38, 0, 0.158), (0.0281, 0.7707, 0.7694)),
    (-0.57155, 0, 0, 3.989, (0.24, 0, 0.068), (0.0101, 0.3093, 0.3065)),
    (0, np.pi / 2, 0.17415, 2.1, (0, 0.007, 0.018), (0.003, 0.0022, 0.0026)),
    (0, -np.pi / 2, 0.11985, 1.98, (0, 0.007, 0.018), (0.003, 0.0022, 0.0026)),
    (0, 0, 0.11655, 0.615, (0, 0, -0.026), (0.0003, 0.0004, 0.0003)),
]
# All assumed: the rotors, kg·m²; the joints' stiffnesses relative to each other, N·m/rad; the tool's moments, kg·m².
ROTORS, STIFFNESSES = [3, 3, 1.5, 0.1, 0.1, 0.1], np.array([30e3, 30e3, 15e3, 3e3, 3e3, 0])
TOOL = f"""<robot name="tool"><link name="tool">
<inertial><origin xyz="0.001 -0.002 0.15"/><mass value="6.86"/><inertia ixx="0.04" iyy="0.04" izz="0.02"/></inertial>
<collision><origin xyz="{TCP[0]} {TCP[1]} {TCP[2] - BALL}"/><geometry><sphere radius="{BALL}"/></geometry></collision>
</link></robot>"""
CONTACT_DAMPING = 500  # N·s/m, assumed
# A factor on STIFFNESSES; the joints' damping over their stiffness, s; and the contact's stiffness, N/m.
FIRST_GUESS = np.array([1.0, 1e-3, 1e6])


class Coasting(Controller):
    """Tracks the approach, and gives only feedforward from just before the impact. The real control law is unknown."""

    def control(self, state, target):
        feedback = 2500 * (target.q - state.q) + 100 * (target.dq - state.dq)
        return self.robot.inverse_dynamics(
            state.q, state.dq, target.ddq + feedback * (state.t < APPROACH - 0.01)
        )


def simulated(tool, engine, speed, unknowns, flexible=True):
    """The times from the first touch, and the force at them."""
    scale, damping_time, contact_stiffness = unknowns
    rows = [dict(zip(("a", "alpha", "d", "mass", "com", "inertia"), link)) for link in LINKS]
    robot = {"dh": {"convention": "standard", "joints": rows}, "rotor_inertia": ROTORS, "max_effort": 1000}
    robot["tool"] = {"urdf": str(tool), "position": TCP}
    arm, down = load_robot(robot), transform(CONTACT, (np.pi, 0, 0))
    at_contact = arm.choose(arm.ik(down), [np.pi, -1.2, 2, -2.4, -np.pi / 2, 0])
    rate = arm.joint_velocity(at_contact, [0, 0, -speed, 0, 0, 0])

    def approach(t):
        """The speed rises smoothly within 0.15 s, and then stays."""
        ramp = min(t / 0.15, 1)
        return at_contact + rate * (0.15 * (ramp**3 - ramp**4 / 2 - 0.5) + max(t, 0.15) - APPROACH)

    if flexible:
        stiffness = scale * STIFFNESSES
        robot |= {"joint_stiffness": stiffness.tolist(), "joint_damping": (damping_time * stiffness).tolist()}
    sensor = {"box": [0.1, 0.1, 0.04], "position": np.subtract(CONTACT, (0, 0, 0.02)), "friction": 0.3}
    scenario = {"robot": robot, "engine": engine, "controller": Coasting, "reference": approach}
    scenario["scene"] = {"sensor": sensor | {"stiffness": contact_stiffness, "damping": CONTACT_DAMPING}}
    trace = run(scenario | {"period": PERIOD, "substeps": SUBSTEPS, "duration": APPROACH + 0.06}).trace
    force = trace["wrench_true"][:, 2]
    return trace["t"] - trace["t"][force.nonzero()[0][0]] + PERIOD / 2, force


def impulse(t, force, until):
    """∫ F dt from before the impact to each of the times `until`, N·s."""
    return np.interp(until, t, np.insert(np.cumsum(np.diff(t) * (force[1:] + force[:-1]) / 2), 0, 0))


def fitted(tool, engine, slow_runs):
    """The unknowns with which the slow impact's impulse over time is nearest to the measured one."""
    measured = np.mean([impulse(*each, FITTED_TIMES) for each in slow_runs], axis=0)

    def errors(logarithms):
        print(".", end="", flush=True)
        unknowns = FIRST_GUESS * np.exp(logarithms)
        return impulse(*simulated(tool, engine, SPEEDS["slow"], unknowns), FITTED_TIMES) - measured

    def slopes(logarithms):
        """By steps of 10%: the first touch falls on a tick, so smaller ones would see only that rounding."""
        here = errors(logarithms)
        return np.column_stack([(errors(logarithms + 0.1 * unit) - here) / 0.1 for unit in np.eye(3)])

    found = least_squares(errors, np.zeros(3), slopes, bounds=(-1.6, 1.6), max_nfev=6)
    print()
    return FIRST_GUESS * np.exp(found.x)


def plot(curves, file):
    from matplotlib.figure import Figure

    figure = Figure((9, 3.6), layout="constrained")
    times = np.linspace(0, 0.04, 200)
    for panel, (speed, runs) in zip(figure.subplots(1, 2), curves.items()):
        for label, curve in runs.items():
            panel.plot(1e3 * times, impulse(*curve, times), "k" if "real" in label else "--", label=label)
        panel.set(
            title=f"{SPEEDS[speed]} m/s, {'fitted' if speed == 'slow' else 'predicted'}", xlabel="time (ms)"
        )
        panel.set_ylabel("impulse (N·s)")
    panel.legend(fontsize="small")
    figure.savefig(file, dpi=130)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--plot", type=Path, help="draw the impulses over time into this file")
    arguments = parser.parse_args()
    curves = {
        speed: {
            f"real, run {number}": np.loadtxt(
                arguments.folder / f"{speed}-{number}.csv", delimiter=",", skiprows=1
            ).T
            for number in (1, 2)
        }
        for speed in SPEEDS
    }
    slow_runs = list(curves["slow"].values())
    with tempfile.TemporaryDirectory() as folder:
        (tool := Path(folder, "tool.urdf")).write_text(TOOL)
        for engine in ("pybullet", "mujoco"):
            unknowns = fitted(tool, engine, slow_runs)
            scale, damping, contact = unknowns
            print(
                f"{engine}: joints × {scale:.2f}, damping {1e3 * damping:.2f} ms, contact {contact:.3g} N/m"
            )
            for speed, runs in curves.items():
                runs[f"{engine}, flexible joints"] = simulated(tool, engine, SPEEDS[speed], unknowns)
                for contact, values in (("the fitted", unknowns), ("a 1 MN/m", FIRST_GUESS)):
                    label = f"{engine}, rigid joints, {contact} contact"
                    runs[label] = simulated(tool, engine, SPEEDS[speed], values, flexible=False)

    print(
        "| impulse, N·s | slow, 13.5 ms | slow, 30 ms | fast, 13.5 ms | fast, 30 ms |\n|---|---|---|---|---|"
    )
    rows = {
        label: np.ravel([impulse(*runs[label], WINDOWS) for runs in curves.values()])
        for label in curves["slow"]
    }
    real = np.mean([row for label, row in rows.items() if "real" in label], axis=0)
    for label, row in rows.items():
        cells = (
            f"{value:.2f}" + f" ({value / mean - 1:+.0%})" * ("real" not in label)
            for value, mean in zip(row, real)
        )
        print(f"| {label} | {' | '.join(cells)} |")
    if arguments.plot:
        plot(curves, arguments.plot)


if __name__ == "__main__":
    main()
