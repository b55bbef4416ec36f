"""The discrete-time linear model of a control law, at a given sample time."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ...assets.frames import Array
from ...sim.errors import InputError
from ...sim.model import Robot
from ...sim.signals import State, Target
from .controller_state import perturbed_copy, state_of
from .probe import StubSensor, numerical_jacobian, smooth_efforts

_WARM_UP_TICKS, _CHECK_TICKS = 6, 12
_PERTURBATION = 1e-7
_MAX_STATES = 400


class SampledLaw(NamedTuple):
    """A law's linear model: efforts = H z + K y and z⁺ = F z + G y, for its state z and readings y = (q, q̇, wrench).

    `state_names` names z. `efforts`, (n,), are those at the operating point. `signals_read` are the F/T signals used.
    """

    F: Array
    G: Array
    H: Array
    K: Array
    state_names: list[str]
    efforts: Array
    signals_read: set[str]


def sampled_law(
    make_law: Callable[[], Any], robot: Robot, t: float, point: Target, step: float
) -> SampledLaw:
    """Linearises a law about `point` at time `t`, for the sample time `step`, s. Raises InputError if it cannot."""
    dof, sensor = robot.dof, StubSensor()

    def state_at(ticks: int) -> State:
        state = State(point.q + ticks * step * point.dq, point.dq.copy(), step, step, sensor)
        state.t = t + ticks * step
        return state

    def tick(law: Any, ticks: int, readings: Array) -> Array:
        """Runs the law once, `ticks` after the point, with `readings` added to y. Returns the efforts."""
        state = state_at(ticks)
        target = Target(state.q, point.dq.copy(), point.ddq.copy())
        state.q, state.dq = state.q + readings[:dof], state.dq + readings[dof:-6]
        sensor.reading = readings[-6:]
        return smooth_efforts(robot, law.control(state, law.update(state, target) or target), state.dq)

    def warmed_up_law() -> Any:
        law = make_law()
        law.start(state_at(-_WARM_UP_TICKS))
        for ticks in range(-_WARM_UP_TICKS, 0):
            tick(law, ticks, zero)
        return law

    zero = np.zeros(2 * dof + 6)
    test_inputs = _PERTURBATION * np.random.default_rng(0).normal(size=(_CHECK_TICKS, len(zero)))
    law, nominal, perturbed = warmed_up_law(), warmed_up_law(), warmed_up_law()
    responses = np.array([tick(perturbed, k, y) - tick(nominal, k, zero) for k, y in enumerate(test_inputs)])
    shapes = _state_shapes(law, nominal, perturbed)
    edges = np.cumsum([0, *(int(np.prod(shape)) for shape in shapes.values())])
    if (size := edges[-1]) > _MAX_STATES:
        raise InputError(f"it remembers {size} numbers, over the limit of {_MAX_STATES}")

    def respond(delta: Array) -> Array:
        parts = np.split(delta[:size], edges[1:-1])
        changes = {path: part.reshape(shape) for (path, shape), part in zip(shapes.items(), parts)}
        trial = perturbed_copy(law, changes)
        efforts, next_state = tick(trial, 0, delta[size:]), state_of(trial)
        return np.concatenate([*(next_state[path].ravel() for path in shapes), efforts])

    jacobian = numerical_jacobian(respond, size + len(zero), _PERTURBATION, central=True)
    kept = _relevant_states(jacobian, size)
    names = [
        f"{path}[{index}]" if shape else path
        for path, shape in shapes.items()
        for index in range(int(np.prod(shape)))
    ]
    model = SampledLaw(
        *(jacobian[rows][:, columns] for rows in (kept, np.s_[size:]) for columns in (kept, np.s_[size:])),
        state_names=[names[index] for index in kept],
        efforts=tick(perturbed_copy(law, {}), 0, zero),
        signals_read=sensor.asked,
    )
    _validate(model, test_inputs, responses)
    return model


def _state_shapes(law: object, nominal: object, perturbed: object) -> dict[str, tuple[int, ...]]:
    """Returns the shapes, by path, of the values that depend on past readings: they differ in the two copies."""
    before, left, right = map(state_of, (law, nominal, perturbed))
    return {
        path: values.shape
        for path, values in before.items()
        if all(path in each and each[path].shape == values.shape for each in (left, right))
        and np.isfinite(values).all()
        and not np.array_equal(left[path], right[path])
    }


def _relevant_states(jacobian: Array, size: int) -> Array:
    """Returns the indices of the states that the readings affect, and that affect the efforts."""
    depends = jacobian != 0
    reachable, observable = depends[:size, size:].any(axis=1), depends[size:, :size].any(axis=0)
    for _ in range(size):
        reachable |= depends[:size, :size] @ reachable
        observable |= observable @ depends[:size, :size]
    return np.flatnonzero(reachable & observable)


def _validate(model: SampledLaw, test_inputs: Array, responses: Array) -> None:
    """Checks that the model predicts, within 1%, the law's own responses to small random readings."""
    z, predicted = np.zeros(len(model.F)), []
    for test_input in test_inputs:
        predicted.append(model.H @ z + model.K @ test_input)
        z = model.F @ z + model.G @ test_input
    if not np.abs(predicted - responses).max() <= 0.01 * np.abs(responses).max() + 1e-12:
        raise InputError(
            "its answers to small changes are not linear, or it keeps a memory that cannot be found. A sign(), "
            "a limit that is reached, a list that grows, or a variable outside the controller can cause that"
        )
