"""Tunes the SCARA's PD gains with SciPy: the least tracking error for a moderate effort."""

import numpy as np
from scipy.optimize import minimize

from armrig.scenarios import linearize, run
from armrig.sim import load_robot

robot = load_robot("scara")
SCENARIO = {
    "robot": robot,
    "reference": {"type": "step", "to": robot.home + np.array([0.2, -0.2, 0.02]), "at": 0.05},
    "controller": "pd",
    "duration": 0.6,
}
INERTIA = robot.mass_matrix(robot.home).diagonal()


def gains(logs):
    """From the logarithms of a natural frequency and a damping ratio, so that both stay positive."""
    frequency, damping = np.exp(logs)
    return {"controller.kp": INERTIA * frequency**2, "controller.kd": INERTIA * 2 * damping * frequency}


def cost(logs):
    metrics = run(SCENARIO, gains(logs)).metrics
    return metrics["rms_joint_error"] + 0.002 * metrics["rms_effort"] if metrics["success"] else np.inf


first = np.log([4, 0.3])
best = minimize(
    cost, first, method="Nelder-Mead", options={"maxfev": 30, "initial_simplex": first + np.eye(3, 2)}
)
print(f"The cost falls from {cost(first):.4f} to {best.fun:.4f}, with {gains(best.x)}")
print("The poles are then", linearize(SCENARIO, gains(best.x)).poles.round(1))
