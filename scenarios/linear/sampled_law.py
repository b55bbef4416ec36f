"""A control law's own linear model, at a given sample time."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ...assets.frames import Array
from ...sim.errors import InputError
from ...sim.model import Robot
from ...sim.signals import State, Target
from .memory import copy_with, numbers_in
from .probe import Numb, slopes, smooth_efforts

_WARM_UP, _CHECKED = 6, 12
_NUDGE = 1e-7
_MOST_MEMORY = 400


class SampledLaw(NamedTuple):
    """efforts = H z + K y, and z⁺ = F z + G y, for the memory z and the readings y = (q, q̇, wrench).

    `efforts` are those at the point itself. `felt` holds the names of the sensor's signals that the law reads.
    """

    F: Array
    G: Array
    H: Array
    K: Array
    memory: list[str]
    efforts: Array
    felt: set[str]


def sampled_law(
    make_law: Callable[[], Any], robot: Robot, t: float, point: Target, step: float
) -> SampledLaw:
    """Raises InputError if the law has no such model."""
    dof, sensor = robot.dof, Numb()

    def state_at(ticks: int) -> State:
        state = State(point.q + ticks * step * point.dq, point.dq.copy(), step, step, sensor)
        state.t = t + ticks * step
        return state

    def tick(law: Any, ticks: int, readings: Array) -> Array:
        """The efforts, so many ticks after the point, with the readings off by so much."""
        state = state_at(ticks)
        target = Target(state.q, point.dq.copy(), point.ddq.copy())
        state.q, state.dq, sensor.reading = (
            state.q + readings[:dof],
            state.dq + readings[dof:-6],
            readings[-6:],
        )
        return smooth_efforts(robot, law.control(state, law.update(state, target) or target), state.dq)

    def warmed() -> Any:
        law = make_law()
        law.start(state_at(-_WARM_UP))
        for ticks in range(-_WARM_UP, 0):
            tick(law, ticks, still)
        return law

    still = np.zeros(2 * dof + 6)
    shakes = _NUDGE * np.random.default_rng(0).normal(size=(_CHECKED, len(still)))
    law, calm, shaken = warmed(), warmed(), warmed()
    answers = np.array(
        [tick(shaken, ticks, shake) - tick(calm, ticks, still) for ticks, shake in enumerate(shakes)]
    )
    shapes = _memory_shapes(law, calm, shaken)
    edges = np.cumsum([0, *(int(np.prod(shape)) for shape in shapes.values())])
    if (size := edges[-1]) > _MOST_MEMORY:
        raise InputError(f"it remembers {size} numbers, over the limit of {_MOST_MEMORY}")

    def respond(nudge: Array) -> Array:
        parts = np.split(nudge[:size], edges[1:-1])
        twin = copy_with(
            law, {path: part.reshape(shape) for (path, shape), part in zip(shapes.items(), parts)}
        )
        efforts, held = tick(twin, 0, nudge[size:]), numbers_in(twin)
        return np.concatenate([*(held[path].ravel() for path in shapes), efforts])

    whole = slopes(respond, size + len(still), _NUDGE, central=True)
    kept = _connected(whole, size)
    names = [
        f"{path}[{index}]" if shape else path
        for path, shape in shapes.items()
        for index in range(int(np.prod(shape)))
    ]
    model = SampledLaw(
        *(whole[rows][:, columns] for rows in (kept, np.s_[size:]) for columns in (kept, np.s_[size:])),
        memory=[names[index] for index in kept],
        efforts=tick(copy_with(law, {}), 0, still),
        felt=sensor.asked,
    )
    _require_faithful(model, shakes, answers)
    return model


def _memory_shapes(law: object, calm: object, shaken: object) -> dict[str, tuple[int, ...]]:
    """Of the numbers that depend on what the law has read."""
    before, left, right = map(numbers_in, (law, calm, shaken))
    return {
        path: values.shape
        for path, values in before.items()
        if all(path in each and each[path].shape == values.shape for each in (left, right))
        and np.isfinite(values).all()
        and not np.array_equal(left[path], right[path])
    }


def _connected(whole: Array, size: int) -> Array:
    """The indices of the memory that lies on some way from the readings to the efforts."""
    links = whole != 0
    read, heard = links[:size, size:].any(axis=1), links[size:, :size].any(axis=0)
    for _ in range(size):
        read, heard = read | links[:size, :size] @ read, heard | heard @ links[:size, :size]
    return np.flatnonzero(read & heard)


def _require_faithful(model: SampledLaw, shakes: Array, answers: Array) -> None:
    """The model must give what the law itself gave, for a short run of small random readings."""
    memory, predicted = np.zeros(len(model.F)), []
    for shake in shakes:
        predicted.append(model.H @ memory + model.K @ shake)
        memory = model.F @ memory + model.G @ shake
    if not np.abs(predicted - answers).max() <= 0.01 * np.abs(answers).max() + 1e-12:
        raise InputError(
            "its answers to small changes are not linear, or it keeps a memory that cannot be found. A sign(), "
            "a limit that is reached, a list that grows, or a variable outside the controller can cause that"
        )
