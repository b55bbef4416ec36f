"""The lattice points at which a point-to-point move may end."""

from typing import Literal

import numpy as np

from ....assets.frames import Array
from ....sim.errors import InputError
from .aiming import Aim, postures
from .problem import Problem, millimetres

Method = Literal["minmax", "planar", "closed_form", "pseudo_inverse"]

_ROLL_JOINT = 3  # held by the planar method
_POLISHED = 6
_MOST_GOALS = 24


def goal_points(
    problem: Problem, here: Array, aim: Aim, method: Method, tolerance: float, weighted: bool
) -> Array:
    """(k, n) collision-free points within `tolerance` of the aim, the nearest to `here` first.

    With `weighted`, a free direction is spent on the least Σ w |Δq| instead of the least max |Δq|.
    """
    lattice, place = problem.lattice, millimetres(aim.point)
    near = lattice.joints(here)
    found = postures(problem.robot, aim, near)
    if not len(found):
        how = "" if aim.direction is None else " with the tool in that direction"
        raise InputError(f"{place} is out of reach{how}")
    if not len(found := found[problem.gaps(found) > 0]):
        raise InputError(f"{place} is walled in: every posture that reaches it collides")
    if weighted:
        found = found[np.argsort(np.abs(found - near) @ problem.weights, kind="stable")]
    if method == "planar" or (method == "minmax" and aim.direction is None):
        polished = [
            _polish(problem, near, seed, aim, method == "planar", weighted) for seed in _unlike(found)
        ]
        polished = np.reshape([q for q in polished if q is not None], (-1, len(near)))
        found = polished if method == "planar" else np.vstack([polished, found])
    # The nearest postures often graze an obstacle, so those with the most room are offered too.
    roomy = np.argsort(-problem.gaps(found).round(9), kind="stable")
    chosen = list(dict.fromkeys([*range(len(found))[: _MOST_GOALS // 2], *roomy[: _MOST_GOALS // 2]]))

    goals = []
    for q in found[chosen]:
        for width in (1, 2):
            points, misses = aim.roundings(lattice, q, width)
            points = points[misses <= tolerance]
            points = points[problem.gaps(lattice.joints(points)) > 0]
            if len(points):
                goals.append(points[lattice.count(points - here).argmin()])
                break
    if not goals:
        raise InputError(
            f"the method '{method}' finds no command that ends within {1000 * tolerance:g} mm of {place}"
        )
    return np.array(sorted(goals, key=lambda goal: lattice.count(goal - here)))


def _unlike(found: Array) -> list[Array]:
    """The first few postures that are not neighbours of an earlier one."""
    kept: list[Array] = []
    for q in found:
        if len(kept) < _POLISHED and all(np.abs(q - other).max() > 0.5 for other in kept):
            kept.append(q)
    return kept


def _polish(
    problem: Problem, near: Array, seed: Array, aim: Aim, planar: bool, weighted: bool
) -> Array | None:
    """Slides `seed` along the postures that meet the aim. The unknowns are q, and bounds t on |q − near|."""
    from scipy.optimize import minimize  # slow to import

    robot, n = problem.robot, len(near)
    cost, spread = (problem.weights, np.eye(n)) if weighted else (np.ones(1), np.ones((n, 1)))
    bounds = list(zip(robot.lower, robot.upper))
    if planar:
        if n <= _ROLL_JOINT:
            raise InputError("the method 'planar' holds joint 4 at zero, and this arm has none")
        bounds[_ROLL_JOINT] = (0, 0)
    limits = np.block([[np.eye(n), spread], [-np.eye(n), spread]])
    edges = np.concatenate([near, -near])
    # The miss has dependent rows when a direction is given, so it is a stiff penalty rather than a constraint.
    stiffness, tidiness = 1e6, 1e-3

    def objective(x: Array) -> tuple[Array, Array]:
        miss, move = aim.miss(robot, x[:n]), x[:n] - near
        slope = tidiness * move - stiffness * miss @ aim.jacobian(robot, x[:n])
        value = cost @ x[n:] + (stiffness * miss @ miss + tidiness * move @ move) / 2
        return value, np.concatenate([slope, cost])

    best = minimize(
        objective,
        np.concatenate([seed, (np.abs(seed - near)[:, None] * spread).max(axis=0)]),
        jac=True,
        method="SLSQP",
        bounds=[*bounds, *[(0, None)] * len(cost)],
        constraints={"type": "ineq", "fun": lambda x: limits @ x - edges, "jac": lambda x: limits},
        options={"maxiter": 200, "ftol": 1e-10},
    ).x[:n]
    return best if np.linalg.norm(aim.miss(robot, best)) < 5e-5 else None
