"""Calls a controller for the loop: gives it its targets, and checks what it returns."""

from collections import deque
from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from ...assets.frames import Array
from ..errors import RunError
from ..recording import Recording
from ..signals import TICK_SLACK, ControlLaw, Grip, State, Target, Trajectory
from ..trace import blocks
from ..user_code import describe_exception, refusing_exits

_FLOAT = np.dtype(float)
_TARGETS_AHEAD = 1024


class ControllerPort:
    """Any exception in the controller, and any return value of a wrong shape, becomes a RunError.

    `has_set_targets` says whether the controller's outer loop has ever replaced the reference's target.
    """

    def __init__(self, law: ControlLaw, reference: Trajectory, state: State, log: Recording) -> None:
        self._law, self._state, self._log, self._shape = law, state, log, state.q.shape
        self._targets, self._started = _targets(reference, log), False
        self._outer_target: Target | None = None
        self.has_set_targets = False
        law._log_to = log.own.log
        self._grips: deque[Grip] = deque(getattr(reference, "grips", ()))

    def start(self) -> None:
        """Starts the controller, unless that has been done."""
        if not self._started:
            self._started = True
            try:
                self._law.start(self._state)
            except KeyboardInterrupt:
                raise
            except BaseException as error:
                raise _controller_error(error) from error

    def command(self, tick: int, substep: int, given: Array | None = None) -> Array:
        """The servo law's command, (n,), for the next physics step. The outer loop runs before a tick's first.

        A command that is `given` takes the place of both.
        """
        state, target = self._state, next(self._targets)
        try:
            if not substep:
                while self._grips and self._grips[0].t <= state.t + TICK_SLACK:
                    state.grip(*self._grips.popleft()[1:])
            if given is not None:
                return given
            if not substep:
                self._outer_target = self._law.update(state, target)
                if self._outer_target is not None:
                    target = self._outer_target = _as_target(self._outer_target, self._shape)
                    self.has_set_targets = True
                    self._log.q_ref[tick], self._log.dq_ref[tick] = target.q, target.dq
            elif self._outer_target is not None:
                target = _extrapolated(self._outer_target, substep * state.dt)
            command = self._law.control(state, target)
        except KeyboardInterrupt:
            raise
        except BaseException as error:
            raise _controller_error(error) from error
        if type(command) is np.ndarray and command.dtype is _FLOAT and command.shape == self._shape:
            return command
        return _as_command(command, self._shape)


def _targets(reference: Trajectory, log: Recording) -> Iterator[Target]:
    """The reference at every physics step, sampled and logged ahead in blocks."""
    substeps = log.substeps
    for rows in blocks(log.capacity, 1 + _TARGETS_AHEAD // substeps):
        with refusing_exits("the reference"):
            block = reference(np.arange(rows.start * substeps, rows.stop * substeps) / substeps * log.period)
        log.q_ref[rows], log.dq_ref[rows] = block.q[::substeps], block.dq[::substeps]
        yield from map(Target, block.q, block.dq, block.ddq)


def _extrapolated(target: Target, elapsed: float) -> Target:
    """An outer loop's target part-way through its tick, so that the servo law sees no steps in it."""
    dq = target.dq + elapsed * target.ddq
    return Target(target.q + elapsed * dq, dq, target.ddq)


def _as_target(returned: object, shape: tuple[int, ...]) -> Target:
    """What `update` returned, with an array of floats in each field."""
    if not isinstance(returned, Target):
        raise TypeError("update() must return a Target or None; efforts come from control()")
    for field in (fields := (returned.q, returned.dq, returned.ddq)):
        if type(field) is not np.ndarray or field.dtype is not _FLOAT or field.shape != shape:
            return Target(*(_per_joint(field, shape) for field in fields))
    return returned


def _per_joint(values: ArrayLike, shape: tuple[int, ...]) -> Array:
    """An array of floats. One number stands for every joint."""
    try:
        return np.broadcast_to(values, shape).astype(float, casting="same_kind")
    except (TypeError, ValueError):
        raise TypeError(f"a target must be one number, or have shape {shape}; not {values!r}") from None


def _as_command(returned: object, shape: tuple[int, ...]) -> Array:
    """What `control` returned, as an array of floats."""
    try:
        command = np.asarray(returned)
        if command.dtype.kind in "fiu" and command.shape == shape:
            return command.astype(float)
        found = f"shape {command.shape}" if command.dtype.kind in "fiu" else repr(returned)
    except ValueError:
        found = repr(returned)
    raise RunError(
        "controller_error", f"the controller returned {found}; it must return numbers of shape {shape}"
    )


def _controller_error(error: BaseException) -> RunError:
    message = describe_exception("the controller", error)
    if "read-only" in str(error):
        message += ". Parameters and readings cannot be changed: make memory in start()"
    return RunError("controller_error", message)
