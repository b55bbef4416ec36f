"""Each joint's worst effort over the workspace."""

from functools import partial

import numpy as np

from ...assets.frames import Array
from ...sim import Robot
from .range_search import joint_ranges, maximize


def worst_loads(robot: Robot, speed: Array, acceleration: Array, samples: int, seed: int) -> Array:
    """Returns the worst efforts, (3, n), on the link's side of the reducer, and so without the rotor's inertia.

    The rows: holding still; that joint alone at its speed and acceleration; all joints within theirs.
    The effort is linear in q̈, so its worst is |C q̇ + g| + friction + |M| q̈, and the search is over q and q̇.
    """
    n, rest, rotors = robot.dof, np.zeros(robot.dof), np.diag(robot.rotor_inertia)
    lower, upper = (np.concatenate(pair) for pair in zip(joint_ranges(robot), (-speed, speed)))
    friction = robot.friction(speed)

    def holding(state: Array) -> Array:
        return np.abs(robot.gravity(state[:n]))

    def inertia(state: Array) -> Array:
        return np.abs(robot.mass_matrix(state[:n]) - rotors)

    def alone(state: Array) -> Array:
        # A joint's own speed puts no centrifugal load on itself.
        return holding(state) + friction + inertia(state).diagonal() * acceleration

    def together(state: Array) -> Array:
        bias = robot.inverse_dynamics(state[:n], state[n:], rest) - robot.friction(state[n:])
        return np.abs(bias) + friction + inertia(state) @ acceleration

    rng = np.random.default_rng(seed)
    states = rng.uniform(lower, upper, (samples, 2 * n))
    states[:, n:] = np.sign(states[:, n:]) * speed
    worst = np.empty((3, n))
    for case, (efforts, width) in enumerate(((holding, n), (alone, n), (together, 2 * n))):
        sampled = np.array([efforts(state) for state in states])
        search = partial(maximize, samples=states[:, :width], lower=lower[:width], upper=upper[:width])
        for joint in range(n):
            worst[case, joint] = search(lambda x, f=efforts, j=joint: f(x)[j], values=sampled[:, joint])
    return worst.round(9)
