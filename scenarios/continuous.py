"""The closed loop in continuous time, by SciPy and Pinocchio alone: what a run would be with no steps."""

from collections.abc import Sequence
from itertools import count, pairwise
from typing import Any

import numpy as np
from scipy.integrate import solve_ivp

from ..assets.frames import Array
from ..controllers.base import Controller
from ..sim.physics.disturbances import loads_at
from ..sim.signals import State, Target
from ..sim.trace import Trace
from .linear.probe import StubSensor
from .run.experiment import Experiment

# The built-in laws take 2 to 10 evaluations a tick. One that switches, such as sign(error), takes far more.
_MOST_EVALUATIONS_PER_TICK, _SPARE_EVALUATIONS = 50, 5000
CONTACT = "the scene has contact"


class Unsolved(Exception):
    """The solver could not get through the run."""


def why_not_smooth(experiment: Experiment, trace: Trace) -> str | None:
    """Why the run has no smooth differential equation; None if it has one."""
    robot = experiment.robot
    if experiment.scene.can_touch:
        return CONTACT
    if (trace["q"] < robot.lower - 1e-6).any() or (trace["q"] > robot.upper + 1e-6).any():
        return "a joint runs into its stop"
    if robot.drive == "dc_motor":
        return "the encoders count in steps"
    if robot.coulomb_friction.any() or robot.friction_exponent.min() < 1:
        return "the joints can stick"
    if kinds := robot.imperfections.kinds():
        return f"the arm has {' and '.join(kinds)}"
    return None if _is_memoryless(experiment) else "the controller has memory, or feels the wrench"


def integrate(experiment: Experiment, t: Array) -> dict[str, Array]:
    """q, dq, ddq and tau at the times t, (N,). Raises Unsolved if the law is not smooth enough."""
    robot, scenario, dof = experiment.robot, experiment.scenario, experiment.robot.dof
    law, state = _started(experiment, StubSensor())

    def accelerate(time: float, x: Array) -> tuple[Array, Array]:
        state.t, state.q, state.dq = time, x[:dof], x[dof:]
        targets = experiment.reference(np.array([time]))
        command = law.control(state, Target(targets.q[0], targets.dq[0], targets.ddq[0]))
        tau = np.clip(command, -robot.max_effort, robot.max_effort)
        return robot.forward_dynamics(state.q, state.dq, tau + _load(experiment, time, state.q)), tau

    evaluations = count()

    def derivative(time: float, x: Array) -> Array:
        if next(evaluations) > _MOST_EVALUATIONS_PER_TICK * len(t) + _SPARE_EVALUATIONS:
            raise Unsolved
        return np.concatenate([x[dof:], accelerate(time, x)[0]])

    # The solver restarts at each jump of a load, and is kept from striding over the start of a move.
    edges = [edge for push in scenario.disturbances for edge in (push.start, push.stop or 0)]
    x, rows = np.concatenate([experiment.start, np.zeros(dof)]), np.empty((len(t), 2 * dof))
    rows[0] = x
    for begin, end in pairwise(np.unique(np.clip([0, *edges, t[-1]], 0, t[-1]))):
        accuracy: dict[str, Any] = {"rtol": 1e-8, "atol": 1e-10, "max_step": 10 * scenario.period}
        piece = solve_ivp(derivative, (begin, end), x, "LSODA", dense_output=True, **accuracy)
        if not piece.success:
            raise Unsolved
        if (inside := (t > begin) & (t <= end)).any():
            rows[inside] = piece.sol(t[inside]).T
        x = piece.y[:, -1]
    ddq, tau = np.transpose([accelerate(*row) for row in zip(t, rows)], (1, 0, 2))
    return {"q": rows[:, :dof], "dq": rows[:, dof:], "ddq": ddq, "tau": tau}


def _load(experiment: Experiment, t: float, q: Array) -> Array:
    efforts, wrench = loads_at(experiment.scenario.disturbances, t, experiment.robot, q)
    from_wrench = 0 if wrench is None else wrench @ experiment.robot.jacobian(q)
    return (0 * q if efforts is None else efforts) + from_wrench


def _started(experiment: Experiment, sensor: StubSensor) -> tuple[Controller, State]:
    period = experiment.scenario.period
    law = experiment.new_controller()
    state = State(experiment.start, 0 * experiment.start, period / experiment.substeps, period, sensor)
    law.start(state)
    return law, state


def _is_memoryless(experiment: Experiment) -> bool:
    """Whether the law's command depends only on the present joint state and target."""
    sensor, rest = StubSensor(), 0 * experiment.start
    law, state = _started(experiment, sensor)
    if type(law).update is not Controller.update:
        return False
    answers: list[Sequence[float]] = []
    for offset in (1e-3, -3e-3, 1e-3, 1e-3):
        state.q, state.dq = experiment.start + offset, rest + offset
        answers.append(np.asarray(law.control(state, Target(experiment.start, rest, rest))).tolist())
    return not sensor.asked and answers[0] == answers[2] == answers[3]
