"""Finds how finely a tick must be divided for a servo law to stay stable."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from math import ceil
from typing import NamedTuple

import numpy as np

from ...assets.frames import Array
from ...sim.model import Robot
from ...sim.physics.disturbances import Disturbance, loads_at
from ...sim.signals import ControlLaw, State, Target
from ...sim.user_code import refusing_exits
from ..linear.probe import SMALL_SPEED, StubSensor, numerical_jacobian, smooth_efforts

MAX_SUBSTEPS = 1000
# With a margin, the law must stay stable with gains this much higher, since only a few poses are tried.
_MARGIN = 1.1
# The speed, rad/s, that a load may add to a joint in the one step before a law reacts. PyBullet clamps at 100.
_MAX_SPEED_JUMP = 50.0


class SubstepNeeds(NamedTuple):
    """The substeps that each part of an experiment asks for."""

    gains: int = 1
    loads: int = 1
    impacts: int = 1
    scene_joints: int = 1
    flexible_joints: int = 1


def stable_substeps(
    make_law: Callable[[], ControlLaw],
    robot: Robot,
    poses: Iterable[Array],
    period: float,
    with_margin: bool = True,
) -> int:
    """The fewest substeps at which the sampled loop grows no faster than the continuous one, at each pose.

    The law is linearised numerically, on fresh copies, so any controller will do: q̈ = −K q − D q̇, stepped
    as PyBullet does, speed first. A damper alone needs step × eig(D) < 2. A law that cannot be probed, or
    that no step stabilises, counts as needing 1: the run will then show what is wrong with it.
    """
    fewest, margin = 1, _MARGIN if with_margin else 1.0
    for q in poses:
        with suppress(Exception), refusing_exits("the controller"):
            stiffness, damping = _linearise(make_law, robot, q, period)
            counts = range(fewest, MAX_SUBSTEPS + 1)
            is_stable = _stability_test(margin * stiffness, margin * damping)
            fewest = next((count for count in counts if is_stable(period / count)), fewest)
    return fewest


def is_stateless(make_law: Callable[[], ControlLaw], q: Array, period: float) -> bool:
    """Whether two fresh copies of a law give one command for the same state. True if the law raises."""

    def answer() -> Array:
        creep = np.full(len(q), SMALL_SPEED)
        law, state = make_law(), State(q + 0.01, creep, period, period, StubSensor())
        law.start(state)
        return np.array(law.control(state, Target(q.copy(), 0 * creep, 0 * creep)), dtype=float)

    with suppress(Exception), refusing_exits("the controller"):
        return np.allclose(answer(), answer(), rtol=1e-9, atol=1e-12, equal_nan=True)
    return True


def load_substeps(robot: Robot, q: Array, loads: Sequence[Disturbance], period: float) -> int:
    """The fewest substeps at which a step in any load changes no joint's speed too much within one substep."""
    fastest = 0.0
    for load in loads:
        steady = load.model_copy(update={"shape": "step", "frequency": None})
        efforts, wrench = loads_at([steady], load.start, robot, q)
        if (effort := efforts if wrench is None else wrench @ robot.jacobian(q)) is not None:
            fastest = max(fastest, np.abs(np.linalg.solve(robot.mass_matrix(q), effort)).max())
    return int(np.clip(ceil(fastest * period / _MAX_SPEED_JUMP), 1, MAX_SUBSTEPS))


def _linearise(
    make_law: Callable[[], ControlLaw], robot: Robot, q: Array, period: float
) -> tuple[Array, Array]:
    """Returns K and D, each (n, n), of the closed loop q̈ = −K q − D q̇ about the joint positions q."""
    creep = np.full(robot.dof, SMALL_SPEED)

    def effort(offset: Array) -> Array:
        law = make_law()
        state, target = State(q, creep, period, period, StubSensor()), Target(q, creep, 0 * creep)
        law.start(state)
        target = law.update(state, target) or target
        state.q, state.dq = q + offset[: robot.dof], creep + offset[robot.dof :]
        return smooth_efforts(robot, law.control(state, target), state.dq) - robot.gravity(state.q)

    # A drive turns only the rotor of a flexible joint at once.
    rigid = ~robot.imperfections.flexible
    mass = robot.mass_matrix(q) * np.outer(rigid, rigid) + np.diag(robot.rotor_inertia * ~rigid)
    gains = -np.linalg.solve(mass, numerical_jacobian(effort, 2 * robot.dof))
    return gains[:, : robot.dof], gains[:, robot.dof :]


def _stability_test(stiffness: Array, damping: Array) -> Callable[[float], bool]:
    """Returns a test of a step, s: whether semi-implicit Euler grows at most twice as fast as the true system."""
    one = np.eye(len(stiffness))
    growth = max(0.0, np.linalg.eigvals(np.block([[0 * one, one], [-stiffness, -damping]])).real.max())

    def is_stable(step: float) -> bool:
        speed = np.hstack([-step * stiffness, one - step * damping])
        position = np.hstack([one, 0 * one]) + step * speed
        radius = np.abs(np.linalg.eigvals(np.vstack([position, speed]))).max()
        return bool(np.log(radius) <= 2 * step * growth + 1e-4)

    return is_stable
