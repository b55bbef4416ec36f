"""Linearises the closed loop about one point of its reference, in continuous time."""

from collections.abc import Iterator, Mapping
from copy import deepcopy
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...assets.frames import Array, pin
from ...sim.diagnostics import Diagnostic, note, texts_of, warning
from ...sim.errors import InputError, bad_value
from ...sim.model import Robot
from ...sim.sensors.force_torque import SensorSpec
from ...sim.signals import Target
from ..run.experiment import Experiment
from ..schema.source import ScenarioLike
from .probe import SMALL_SPEED, numerical_jacobian
from .sampled_law import SampledLaw, sampled_law

# The law is sampled with this period, s, and with twice it: Richardson extrapolation cancels the first-order error.
_STEP = 1e-4
_ITERATIONS = 100
_WRENCH, _POSE = ("fx", "fy", "fz", "tx", "ty", "tz"), ("x", "y", "z", "rx", "ry", "rz")


@dataclass(frozen=True, repr=False)
class Linearization:
    """A linearised closed loop, ẋ = A x + B u, y = C x + D u, in SI. `diagnostics` says what it leaves out.

    x   `states`: the joints' positions and speeds, then the controller's states, then the sensor's
    u   `inputs`: an external load on each joint, then the wrench on the tool: about the TCP, base axes
    y   `outputs`: the joints' positions, then the TCP's displacement and rotation vector in base axes
    """

    A: Array
    B: Array
    C: Array
    D: Array
    states: tuple[str, ...]
    inputs: tuple[str, ...]
    outputs: tuple[str, ...]
    notes: tuple[str, ...]
    diagnostics: tuple[Diagnostic, ...] = ()

    @property
    def poles(self) -> Array:
        """The eigenvalues of A, in 1/s, with the slowest or most unstable first."""
        return np.sort_complex(np.linalg.eigvals(self.A))[::-1]

    def __repr__(self) -> str:
        slowest = f"the slowest pole at {self.poles[0]:.4g}"
        return "\nnote: ".join([f"<Linearization of {len(self.A)} states, with {slowest}>", *self.notes])


def linearize(
    scenario: ScenarioLike, overrides: Mapping[str, Any] | None = None, *, at: float = 0.0
) -> Linearization:
    """Linearises the closed loop about the reference at the time `at`, s. Raises InputError if that is not possible.

    `scenario` is a name, a file or a mapping, and `overrides` are values by dotted key, both as for `run`.
    """
    experiment = Experiment(scenario, overrides, probe=False, inspect=False)
    if not 0 <= at <= (end := float(experiment.scenario.duration or 0)):
        raise bad_value("at", f"must be within the run, from 0 to {end:g} s")
    robot, sampled = experiment.robot, experiment.reference(np.array([float(at)]))
    point = Target(sampled.q[0], sampled.dq[0], sampled.ddq[0])
    model, sensor = experiment.model, experiment.scenario.sensor
    if model.coulomb_friction.any() or min(*robot.friction_exponent, *model.friction_exponent) < 1:
        point.dq = np.where(np.abs(point.dq) < SMALL_SPEED, SMALL_SPEED, point.dq)
    _require_within_limits(experiment, point)

    def make_law() -> Any:
        return experiment.new_controller(model=_unlimited(model))

    try:
        laws = [sampled_law(make_law, robot, at, point, step) for step in (_STEP, 2 * _STEP)]
        if "wrench_raw" in laws[0].signals_read:
            message = "it reads wrench_raw, which depends on the tool's acceleration; read wrench instead"
            raise InputError(message)
        fine_matrix, states = _closed_loop(laws[0], _STEP, robot, point, sensor)
        coarse_matrix, coarse_states = _closed_loop(laws[1], 2 * _STEP, robot, point, sensor)
        if states != coarse_states:
            raise InputError("its memory changes with the sample time")
    except Exception as error:
        cause = error if isinstance(error, InputError) else f"it raised {type(error).__name__}: {error}"
        raise InputError(f"the controller cannot be linearised: {cause}.") from error

    rates, joints = 2 * fine_matrix - coarse_matrix, robot.joint_names
    output_matrix = np.vstack([np.eye(robot.dof), robot.jacobian(point.q)])
    diagnostics = tuple(_diagnostics(experiment, point, laws[0]))
    return Linearization(
        A=rates[:, : len(states)],
        B=rates[:, len(states) :],
        C=np.pad(output_matrix, ((0, 0), (0, len(states) - robot.dof))),
        D=np.zeros((len(output_matrix), len(output_matrix))),
        states=states,
        inputs=(*(f"load_{name}" for name in joints), *_WRENCH),
        outputs=(*(f"q_{name}" for name in joints), *_POSE),
        notes=texts_of(diagnostics),
        diagnostics=diagnostics,
    )


def _unlimited(model: Robot) -> Robot:
    """Returns the model without speed limits, which a perturbation would reach at so short a sample time."""
    unlimited = deepcopy(model)
    unlimited.max_speed = np.full(model.dof, 1e6)
    return unlimited


def _closed_loop(
    law: SampledLaw, step: float, robot: Robot, point: Target, sensor: SensorSpec
) -> tuple[Array, tuple[str, ...]]:
    """Returns the closed loop's matrix [A B], and the names of its states."""
    dof, model, size = robot.dof, robot.pinocchio_model(), len(law.F)
    lag, into_lag, out_of_lag, through = _sensor_model(sensor if law.signals_read else SensorSpec())
    # The columns are q, q̇, the controller's states, the sensor's, the joints' loads and the wrench.
    widths = [dof, dof, size, len(lag), dof, 6]
    q, dq, law_state, lagged, loads, wrench = np.split(np.eye(sum(widths)), np.cumsum(widths)[:-1])
    readings = np.vstack([q, dq, out_of_lag @ lagged + through @ wrench])

    sliding = robot.coulomb_friction * np.sign(point.dq)

    def accelerations(delta: Array) -> Array:
        position, velocity = point.q + delta[:dof], point.dq + delta[dof:]
        return pin.aba(model, model.createData(), position, velocity, law.efforts - sliding)

    efforts = law.H @ law_state + law.K @ readings + loads + robot.jacobian(point.q).T @ wrench
    ddq = numerical_jacobian(accelerations, 2 * dof, central=True) @ np.vstack([q, dq])
    ddq += np.linalg.solve(robot.mass_matrix(point.q), efforts)
    law_rates = ((law.F - np.eye(size)) @ law_state + law.G @ readings) / step
    rates = np.vstack([dq, ddq, law_rates, lag @ lagged + into_lag @ wrench])
    names = [f"{kind}_{name}" for kind in ("q", "dq") for name in robot.joint_names]
    names += [*law.state_names, *(f"sensor[{index}]" for index in range(len(lag)))]
    is_fast = np.zeros(sum(widths), bool)
    is_fast[2 * dof : 2 * dof + size] = np.abs(law.F.diagonal() - 1) > 0.5
    slow_names = tuple(name for name, fast in zip(names, is_fast) if not fast)
    return _eliminate_fast_states(rates, is_fast), slow_names


def _eliminate_fast_states(rates: Array, is_fast: Array) -> Array:
    """Eliminates from [A B] the fast states, which last a sample or two, such as a stored previous reading.

    With fast states f and slow states s, f = L s, where L (A_ss + A_sf L) = A_fs + A_ff L. Inputs count as constant s.
    """
    square = np.pad(rates, ((0, len(is_fast) - len(rates)), (0, 0)))
    (slow, to_slow), (to_fast, fast) = (
        [square[rows][:, columns] for columns in (~is_fast, is_fast)] for rows in (~is_fast, is_fast)
    )
    last, reduced, coupling = slow, slow, np.zeros_like(to_fast)
    for _ in range(_ITERATIONS if is_fast.any() else 0):
        coupling = np.linalg.solve(fast, coupling @ reduced - to_fast)
        last, reduced = reduced, slow + to_slow @ coupling
    if not np.allclose(last, reduced, rtol=1e-5, atol=1e-6 * np.abs(reduced).max()):
        raise InputError("it has a memory that is neither quick nor slow beside the sample time")
    return reduced[: len(rates) - is_fast.sum()]


def _sensor_model(sensor: SensorSpec) -> tuple[Array, Array, Array, Array]:
    """Returns A, B, C, D from the true to the measured wrench: the filter, and the delay as (1 − Ts/2) / (1 + Ts/2)."""
    lag, into, out, through = np.empty((0, 0)), np.empty((0, 1)), np.empty((1, 0)), np.ones((1, 1))
    stages = [(2 * np.pi * sensor.cutoff, 1, 0)] if sensor.cutoff else []
    for rate, gain, direct in stages + ([(2 / sensor.delay, 2, -1)] if sensor.delay else []):
        lag = np.block([[lag, np.zeros((len(lag), 1))], [rate * out, np.array([[-rate]])]])
        into, out = np.vstack([into, rate * through]), np.hstack([direct * out, [[gain]]])
        through = direct * through
    one = np.eye(6)
    return np.kron(lag, one), np.kron(into, one), np.kron(out, one), np.kron(through, one)


def _require_within_limits(experiment: Experiment, point: Target) -> None:
    robot = experiment.robot
    needed = robot.inverse_dynamics(point.q, point.dq, point.ddq)
    for joint in np.flatnonzero(np.abs(needed) > robot.max_effort):
        name = robot.joint_names[joint]
        raise InputError(f"the drive of joint '{name}' is at its limit there, so the loop is open.")


def _diagnostics(experiment: Experiment, point: Target, law: SampledLaw) -> Iterator[Diagnostic]:
    robot, scenario = experiment.robot, experiment.scenario
    needed = robot.inverse_dynamics(point.q, point.dq, point.ddq)
    missing = needed - robot.torque_offset - robot.viscous_efforts(point.dq) - law.efforts
    if np.abs(np.linalg.solve(robot.mass_matrix(point.q), missing)).max() > 1e-3:
        yield note(
            "off_reference",
            f"The law's efforts are up to {np.abs(missing).max():.3g} off those that keep the arm on its reference "
            "there, so it will not be quite at this point.",
        )
    if np.abs(point.dq).max() > SMALL_SPEED:
        yield note("time_varying", "The arm moves there, so the model holds for that instant only.")
    if ((point.q <= robot.lower) | (point.q >= robot.upper)).any():
        yield note("neglected", "A joint is on its stop there; the model leaves it free.")
    if robot.coulomb_friction.any():
        yield note("neglected", "Coulomb friction is left out: a joint that sticks follows no linear model.")
    if imperfections := robot.imperfections.kinds():
        yield warning("neglected", f"the arm has {' and '.join(imperfections)}, which the model leaves out.")
    if robot.drive == "dc_motor":
        yield note("neglected", "The motors' inductance and the encoders' counts are left out.")
    if experiment.scene.can_touch:
        yield note("neglected", "The scene is left out: the model is of the arm in free space.")
    if law.signals_read and scenario.sensor.delay:
        yield note("neglected", "The sensor's delay is taken as a first-order Padé form.")
    if law.signals_read and (
        scenario.sensor.calibration or experiment.model.tool.inertia != robot.tool.inertia
    ):
        message = "The tool's inertia is taken to be compensated exactly in the measured wrench."
        yield note("neglected", message)
