"""The lattice points at which a point-to-point move may end."""

from typing import Literal

import numpy as np

from ....assets.frames import Array
from ....sim.errors import InputError
from .aiming import Aim, postures
from .planning_problem import PlanningProblem, millimetres

Method = Literal["minmax", "planar", "closed_form", "pseudo_inverse"]

_ROLL_JOINT = 3  # held by the planar method
_MAX_REFINED = 6  # postures, since each costs an optimisation
_MAX_GOALS = 24  # half are the nearest postures, and half those with the most clearance


def goal_points(
    problem: PlanningProblem, here: Array, aim: Aim, method: Method, tolerance: float, weighted: bool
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
    if not len(found := found[problem.clearances(found) > 0]):
        raise InputError(f"{place} is walled in: every posture that reaches it collides")
    if weighted:
        found = found[np.argsort(np.abs(found - near) @ problem.weights, kind="stable")]
    if method == "planar" or (method == "minmax" and aim.direction is None):
        seeds = _distinct_postures(found)
        refined = [_refine(problem, near, seed, aim, method == "planar", weighted) for seed in seeds]
        refined = np.reshape([q for q in refined if q is not None], (-1, len(near)))
        found = refined if method == "planar" else np.vstack([refined, found])
    # The nearest postures often graze an obstacle, so those with the most clearance are offered too.
    by_clearance = np.argsort(-problem.clearances(found).round(9), kind="stable")
    chosen = list(dict.fromkeys([*range(len(found))[: _MAX_GOALS // 2], *by_clearance[: _MAX_GOALS // 2]]))

    goals = []
    for q in found[chosen]:
        for width in (1, 2):
            points, errors = aim.lattice_points_near(lattice, q, width)
            points = points[errors <= tolerance]
            points = points[problem.clearances(lattice.joints(points)) > 0]
            if len(points):
                goals.append(points[lattice.count(points - here).argmin()])
                break
    if not goals:
        within = f"within {1000 * tolerance:g} mm of {place}"
        raise InputError(f"the method '{method}' finds no command that ends {within}")
    return np.array(sorted(goals, key=lambda goal: lattice.count(goal - here)))


def _distinct_postures(found: Array) -> list[Array]:
    """The first few postures that are not neighbours of an earlier one."""
    kept: list[Array] = []
    for q in found:
        if len(kept) < _MAX_REFINED and all(np.abs(q - other).max() > 0.5 for other in kept):
            kept.append(q)
    return kept


def _refine(
    problem: PlanningProblem, near: Array, seed: Array, aim: Aim, planar: bool, weighted: bool
) -> Array | None:
    """Minimises the move from `near` over the postures that meet the aim. The unknowns are q and t ≥ |q − near|."""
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
    # The error has dependent rows when a direction is given, so it is a stiff penalty rather than a constraint.
    stiffness, regularisation = 1e6, 1e-3

    def objective(x: Array) -> tuple[Array, Array]:
        error, move = aim.error(robot, x[:n]), x[:n] - near
        slope = regularisation * move - stiffness * error @ aim.jacobian(robot, x[:n])
        value = cost @ x[n:] + (stiffness * error @ error + regularisation * move @ move) / 2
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
    return best if np.linalg.norm(aim.error(robot, best)) < 5e-5 else None
