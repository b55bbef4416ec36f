"""The SCARA in closed form, sharing no code with armrig: the judge of its simulated runs."""

import numpy as np
from scipy.integrate import solve_ivp
from scipy.interpolate import CubicSpline

LENGTH = 0.25
M1, M2, M3 = 2.4312, 3.7860, 0.5552
C1, C2 = 0.11860, 0.14925
I1, I2 = 0.03219, 0.03376
GRAVITY = np.array([0, 0, M3 * 9.81])
COUPLING = LENGTH * (M2 * C2 + M3 * LENGTH)
OUTER = I2 + M2 * C2**2 + M3 * LENGTH**2
INNER = I1 + M1 * C1**2 + (M2 + M3) * LENGTH**2
GOAL = np.array([np.radians(30), np.radians(60), 0.15])
SPLINE = CubicSpline([0, 5, 10], [[0, 0, 0], [np.radians(20), np.radians(40), 0.1], GOAL], bc_type="clamped")


def mass(q):
    shared = COUPLING * np.cos(q[1])
    return np.array([[INNER + OUTER + 2 * shared, OUTER + shared, 0], [OUTER + shared, OUTER, 0], [0, 0, M3]])


def bias(q, dq):
    return COUPLING * np.sin(q[1]) * np.array([-2 * dq[0] * dq[1] - dq[1] ** 2, dq[0] ** 2, 0]) + GRAVITY


def jacobian(q):
    s1, c1, s12, c12 = np.sin(q[0]), np.cos(q[0]), np.sin(q[0] + q[1]), np.cos(q[0] + q[1])
    return np.array(
        [[-LENGTH * (s1 + s12), -LENGTH * s12, 0], [LENGTH * (c1 + c12), LENGTH * c12, 0], [0, 0, 1]]
    )


def constant_torque(t, q, dq):
    return np.array([0.01, -0.01, 5.455])


def pd(t, q, dq):
    return np.multiply([2, 1, 5], SPLINE(t) - q) + np.multiply([30, 10, 10], SPLINE(t, 1) - dq) + GRAVITY


def inverse_dynamics(t, q, dq):
    return mass(q) @ (SPLINE(t, 2) + 1.5 * (SPLINE(t) - q) + 2 * (SPLINE(t, 1) - dq)) + bias(q, dq)


def impedance(t, q, dq):
    j = jacobian(q)
    return j.T @ (500 * j @ (GOAL - q) - np.multiply([50, 50, 30], j @ dq)) + GRAVITY


def integrate(law, times, push=(0, 0, 0)):
    """q at `times`, from rest at zero, with the joint load `push` from 4 to 6 s."""
    state, q = np.zeros(6), np.empty((len(times), 3))
    for start, stop, load in ((0, 4, 0), (4, 6, np.array(push)), (6, 10, 0)):

        def rates(t, x, load=load):
            return [*x[3:], *np.linalg.solve(mass(x), law(t, x[:3], x[3:]) + load - bias(x, x[3:]))]

        piece = solve_ivp(rates, (start, stop), state, "LSODA", dense_output=True, rtol=1e-9, atol=1e-11)
        inside = (times >= start) & (times <= stop)
        if inside.any():
            q[inside] = piece.sol(times[inside])[:3].T
        state = piece.y[:, -1]
    return q
