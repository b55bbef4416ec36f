"""Fits an arm's parameters, keeping each body possible and near its description."""

from collections.abc import Sequence
from statistics import fmean
from typing import Any, NamedTuple

import numpy as np

from ...assets.frames import Array, pin
from ...sim.model import Robot
from ...sim.model.urdf.document import SENSOR_JOINT
from .possible import carried_over, least_possible_squares
from .regression import EXPONENTS, Samples

BODY_PARTS = ("mass", "m·x", "m·y", "m·z", "Ixx", "Ixy", "Iyy", "Ixz", "Iyz", "Izz")
DRIVE_PARTS = ("rotor_inertia", "coulomb_friction", "torque_offset", "viscous_friction")
_COULOMB, _OFFSET = map(DRIVE_PARTS.index, ("coulomb_friction", "torque_offset"))
# A description's assumed error, 1σ: a share of a link's mass, and of the mass and size of an average link.
_LINK_ERROR = 0.15
_FEWEST_FOR_A_CURVE = 150  # samples of a sliding joint, to choose its friction's exponent
_POWERS = np.array([0, 1, 1, 1, 2, 2, 2, 2, 2, 2])  # of a length, in each of a body's parameters


class Unknown(NamedTuple):
    """A body to fit. In its own frame, its parameters' prior is `inertia`, with the σ in `prior_sigma`, (10,).

    It rides on `joint`, at the pose `placement`. The description already holds `described`, (10,), of it.
    """

    name: str
    joint: int
    placement: Any
    inertia: Any
    prior_sigma: Array
    described: Array


class Fit(NamedTuple):
    """`drives` is (n, 4), by `DRIVE_PARTS`. `combinations` counts those of the parameters that the log determines.

    By a parameter's name, `spread` has its σ after the fit, and `left` has that over its σ before.
    `link_scale` is the one factor on all the described links that fits the log best, and its σ.
    """

    bodies: list[Any]
    drives: Array
    exponents: Array
    left: dict[str, float]
    spread: dict[str, float]
    combinations: int
    link_scale: tuple[float, float]


def links_of(robot: Robot) -> list[Unknown]:
    """Each joint's link, the last without the tool."""
    model = robot.pinocchio_model()
    own = [body.toDynamicParameters() for body in model.inertias[1:]]
    own[-1] = own[-1] - _sensor_placement(robot).act(robot.tool.inertia).toDynamicParameters()
    mass = fmean(abs(each[0]) for each in own) or 1.0
    size = max(fmean(np.linalg.norm(each.translation) for each in model.jointPlacements[1:]), 0.05)
    links = []
    for joint, (name, each) in enumerate(zip(robot.joint_names, own)):
        body = (
            pin.Inertia.FromDynamicParameters(each) if each[0] > 1e-6 * mass else ball(1e-3 * mass, size / 4)
        )
        # The last link answers for whatever the arm held.
        sigma = _LINK_ERROR * (body.mass + mass) * (3 if joint == robot.dof - 1 else 1)
        links.append(Unknown(name, joint, pin.SE3.Identity(), body, sigma * size**_POWERS, each))
    return links


def payload_of(robot: Robot, guess: Any) -> Unknown:
    """In the TCP's frame, and so uncertain that `guess` only decides what the log cannot."""
    placement = _sensor_placement(robot) * pin.SE3(robot.tool.tcp)
    return Unknown("payload", robot.dof - 1, placement, guess, (10 + guess.mass) * 0.2**_POWERS, np.zeros(10))


def ball(mass: float, radius: float, centre: Sequence[float] | Array = (0, 0, 0)) -> Any:
    return pin.Inertia(mass, np.array(centre, float), 0.4 * mass * radius**2 * np.eye(3))


def _sensor_placement(robot: Robot) -> Any:
    model = robot.pinocchio_model()
    return model.frames[model.getFrameId(SENSOR_JOINT)].placement


def fit(
    robot: Robot, samples: Samples, unknowns: Sequence[Unknown], free: Sequence[str] = DRIVE_PARTS
) -> Fit:
    """The most probable parameters: it minimises Σ (error / σ)² + Σ (change / prior σ)².

    A joint's σ is that of its own residual, raised by how long that stays correlated: what a model cannot
    explain repeats itself, so more rows of it are no more evidence.
    """
    problem = _Problem(robot, samples, unknowns, free)
    exponents = np.array([_nearest(p) for p in robot.friction_exponent])
    if "viscous_friction" in free:
        exponents = np.array([_best_exponent(samples, joint, given) for joint, given in enumerate(exponents)])
    rough = problem.unconstrained(exponents)
    first = problem.solve(problem.system(exponents, _noise(problem.errors(rough, exponents), samples.tau)))
    system = problem.system(exponents, _noise(problem.errors(first, exponents), samples.tau))
    return problem.outcome(system, problem.solve(system), exponents)


def _nearest(exponent: float) -> int:
    return int(abs(np.subtract(EXPONENTS, exponent)).argmin())


def _best_exponent(samples: Samples, joint: int, described: int) -> int:
    """By plain least squares on this joint alone, where it slides."""
    rows, misfits = samples.moving[:, joint] > 0.9, []
    if rows.sum() < _FEWEST_FOR_A_CURVE:
        return described
    shared = np.column_stack([samples.bodies[rows, joint], samples.drives[rows, joint]])
    tau = samples.tau[rows, joint]
    for viscous in samples.viscous[rows, joint].T:
        columns = np.column_stack([shared, viscous])
        values = np.linalg.lstsq(columns, tau, rcond=1e-6)[0]
        possible = min(values[-1], values[_COULOMB - len(DRIVE_PARTS)]) >= 0
        misfits.append(np.linalg.norm(columns @ values - tau) if possible else np.inf)
    # With N samples, chance alone takes about 1/N off an error.
    worth = 1 - 4 / rows.sum()
    return int(np.argmin(misfits)) if min(misfits) < worth * misfits[described] else described


def _noise(errors: Array, tau: Array) -> Array:
    """For each joint, σ √(the samples over which its error is correlated)."""
    spectrum = abs(np.fft.rfft(errors, 2 * len(errors), axis=0)) ** 2
    covariance = np.fft.irfft(spectrum, axis=0)[: len(errors) // 4 + 1] / len(errors)
    until_negative = np.cumprod(covariance > 0, axis=0)
    summed = 2 * (covariance * until_negative).sum(axis=0) - covariance[0]
    variance = np.maximum(summed, 0) + 1e-8 * np.mean(tau**2) + 1e-24
    # Without a share of the others', a light wrist would decide the links that the whole arm carries.
    return np.sqrt(0.8 * variance + 0.2 * variance.mean())


class _Problem:
    """Its parameters are the unknown bodies', then those of the drives that are free."""

    def __init__(
        self, robot: Robot, samples: Samples, unknowns: Sequence[Unknown], free: Sequence[str]
    ) -> None:
        self._robot, self._samples, self._unknowns = robot, samples, unknowns
        self._free = np.tile([name in free for name in DRIVE_PARTS], robot.dof)
        self._drives = np.column_stack([getattr(robot, name) for name in DRIVE_PARTS]).ravel()
        self._split = 10 * len(unknowns)
        self._prior = np.concatenate(
            [*(each.inertia.toDynamicParameters() for each in unknowns), self._drives[self._free]]
        )
        # The description's friction and rotors are mostly 0 for "not known".
        usual = np.sqrt(np.mean(samples.tau**2, axis=0)) + 0.1 * np.sqrt(np.mean(samples.tau**2))
        sigmas = np.outer(usual, [0.1, 1, 0.3, 1]).ravel() + abs(self._drives)
        self._sigma = np.concatenate([*(each.prior_sigma for each in unknowns), sigmas[self._free]])
        self._positive = np.zeros(len(self._prior), bool)
        self._positive[self._split :] = np.tile(np.arange(4) != _OFFSET, robot.dof)[self._free]
        # From the unknown bodies' parameters to those of the joints' bodies.
        self._onto = np.zeros((10 * robot.dof, self._split))
        for index, each in enumerate(unknowns):
            self._onto[10 * each.joint : 10 * each.joint + 10, 10 * index : 10 * index + 10] = carried_over(
                each.placement
            )
        whole = np.concatenate([body.toDynamicParameters() for body in robot.pinocchio_model().inertias[1:]])
        self._known = whole - self._onto @ np.concatenate([each.described for each in unknowns])

    def unconstrained(self, exponents: Array) -> Array:
        """The parameters by plain least squares, however impossible."""
        system = self.system(exponents, np.ones(self._robot.dof))
        left = system[:, -1] - system[:, :-1] @ self._prior
        return self._prior + self._sigma * np.linalg.lstsq(system[:, :-1] * self._sigma, left, rcond=1e-6)[0]

    def errors(self, parameters: Array, exponents: Array) -> Array:
        samples = self._samples
        bodies = samples.bodies @ (self._known + self._onto @ parameters[: self._split])
        return (
            samples.tau - bodies - (self._own_columns(exponents) * self._all_drives(parameters)).sum(axis=-1)
        )

    def system(self, exponents: Array, noise: Array) -> Array:
        """The triangular [R r] with ‖R π − r‖ the weighted error, but for a constant."""
        samples, own, dof = self._samples, self._own_columns(exponents), self._robot.dof
        parts = []
        for joint in range(dof):
            drives = np.zeros((len(own), 4 * dof))
            drives[:, 4 * joint : 4 * joint + 4] = own[:, joint]
            left = (
                samples.tau[:, joint]
                - samples.bodies[:, joint] @ self._known
                - drives @ (self._drives * ~self._free)
            )
            rows = np.column_stack([samples.bodies[:, joint] @ self._onto, drives[:, self._free], left])
            # A joint that sticks holds any effort within its friction, so it says little.
            weight = (0.1 + 0.9 * samples.moving[:, joint].clip(0, 1) ** 2) / noise[joint]
            parts.append(np.linalg.qr(rows * weight[:, None], mode="r"))
        return np.asarray(np.linalg.qr(np.vstack(parts), mode="r"))

    def solve(self, system: Array) -> Array:
        rows = np.vstack([system[:, :-1], np.diag(1 / self._sigma)])
        wanted = np.concatenate([system[:, -1], self._prior / self._sigma])
        bodies = [each.inertia for each in self._unknowns]
        return least_possible_squares(rows, wanted, bodies, self._positive, self._sigma)

    def outcome(self, system: Array, parameters: Array, exponents: Array) -> Fit:
        _, gains, axes = np.linalg.svd(system[:, :-1] * self._sigma)
        gains = np.pad(gains, (0, len(axes) - len(gains)))
        left = np.sqrt((axes.T**2) @ (1 / (1 + gains**2)))
        names = [f"{each.name}: {part}" for each in self._unknowns for part in BODY_PARTS]
        drives = [f"{name}: {part}" for name in self._robot.joint_names for part in DRIVE_PARTS]
        names += np.array(drives)[self._free].tolist()
        return Fit(
            [pin.Inertia.FromDynamicParameters(each) for each in parameters[: self._split].reshape(-1, 10)],
            self._all_drives(parameters),
            np.array(EXPONENTS)[exponents],
            dict(zip(names, left.tolist())),
            dict(zip(names, (left * self._sigma).tolist())),
            int((gains > 2).sum()),
            self._link_scale(system),
        )

    def _link_scale(self, system: Array) -> tuple[float, float]:
        """The last body and the drives stay free, since they may hold anything."""
        described = np.concatenate([each.described for each in self._unknowns])
        pair = np.column_stack([system[:, : self._split] @ described, system[:, -1]])
        free = (system[:, :-1] * self._sigma)[:, self._split - 10 :]
        links, efforts = (pair - free @ np.linalg.lstsq(free, pair, rcond=1e-6)[0]).T
        power = max(float(links @ links), 1e-12)
        return float(links @ efforts) / power, power**-0.5

    def _all_drives(self, parameters: Array) -> Array:
        drives = self._drives.copy()
        drives[self._free] = parameters[self._split :]
        return drives.reshape(-1, 4)

    def _own_columns(self, exponents: Array) -> Array:
        viscous = self._samples.viscous[:, np.arange(len(exponents)), exponents]
        return np.concatenate([self._samples.drives, viscous[..., None]], axis=-1)
