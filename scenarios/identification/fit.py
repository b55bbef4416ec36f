"""Fits an arm's dynamic parameters to a log. Each body stays physically consistent, and near its description."""

from collections.abc import Sequence
from statistics import fmean
from typing import Any, NamedTuple

import numpy as np

from ...assets.frames import Array, pin
from ...sim.model import Robot
from ...sim.model.urdf.document import SENSOR_JOINT
from .physical_consistency import parameter_transform, physically_consistent_fit
from .regressor import EXPONENTS, Samples

BODY_PARTS = ("mass", "m·x", "m·y", "m·z", "Ixx", "Ixy", "Iyy", "Ixz", "Iyz", "Izz")
DRIVE_PARTS = ("rotor_inertia", "coulomb_friction", "torque_offset", "viscous_friction")
# The half-width of a 95% interval, in σ. It exceeds 1.96, since σ is estimated from few independent samples.
COVERAGE_FACTOR = 2.2
_COULOMB, _OFFSET = map(DRIVE_PARTS.index, ("coulomb_friction", "torque_offset"))
# The assumed 1σ error of a described link, as a share of its own mass plus the mean link's mass.
_LINK_ERROR = 0.15
_FEWEST_MOVING_SAMPLES = 150  # samples of a moving joint that are needed to fit its friction exponent
_CHANCE_GAIN = 4  # a change in χ² that one parameter seldom makes by chance
_POWERS = np.array([0, 1, 1, 1, 2, 2, 2, 2, 2, 2])  # the power of length in the unit of each of BODY_PARTS


class UnknownBody(NamedTuple):
    """A rigid body whose ten inertial parameters, `BODY_PARTS`, are to be fitted.

    It is fixed to the joint of index `joint`, at the pin.SE3 `placement`. Its prior, in its own frame, is the
    pin.Inertia `inertia`, with the σ `prior_sigma`, (10,). `described`, (10,), is what the robot's model has for it.
    """

    name: str
    joint: int
    placement: Any
    inertia: Any
    prior_sigma: Array
    described: Array


class Fit(NamedTuple):
    """The fitted parameters: a pin.Inertia for each body, `drives`, (n, 4) by `DRIVE_PARTS`, and friction `exponents`.

    By a parameter's name, `sigma` has its σ after the fit, and `sigma_ratio` has that divided by its prior σ.
    `combinations` counts the linear combinations of parameters (base parameters) that the log determines.
    `link_scale` is the one factor on all the described links that fits the log best, and its σ.
    `body_sigma`, (bodies, 4), has the σ of each body's mass and of its centre of mass. `drive_sigma` is like
    `drives`, and is 0 where a parameter was not fitted.
    """

    bodies: list[Any]
    drives: Array
    exponents: Array
    sigma_ratio: dict[str, float]
    sigma: dict[str, float]
    combinations: int
    link_scale: tuple[float, float]
    body_sigma: Array
    drive_sigma: Array


def links_of(robot: Robot) -> list[UnknownBody]:
    """Returns each joint's link as a body to fit. The tool's inertia is taken off the last one."""
    model = robot.pinocchio_model()
    own = [body.toDynamicParameters() for body in model.inertias[1:]]
    own[-1] = own[-1] - _sensor_placement(robot).act(robot.tool.inertia).toDynamicParameters()
    mass = fmean(abs(each[0]) for each in own) or 1.0
    size = max(fmean(np.linalg.norm(each.translation) for each in model.jointPlacements[1:]), 0.05)
    links = []
    for joint, (name, each) in enumerate(zip(robot.joint_names, own)):
        has_mass = each[0] > 1e-6 * mass
        body = pin.Inertia.FromDynamicParameters(each) if has_mass else ball(1e-3 * mass, size / 4)
        # The last link is less certain, since it includes whatever the arm held.
        sigma = _LINK_ERROR * (body.mass + mass) * (3 if joint == robot.dof - 1 else 1)
        links.append(UnknownBody(name, joint, pin.SE3.Identity(), body, sigma * size**_POWERS, each))
    return links


def payload_of(robot: Robot, guess: Any) -> UnknownBody:
    """Returns the payload as a body to fit, in the TCP's frame. Its prior, the pin.Inertia `guess`, is very weak."""
    placement = _sensor_placement(robot) * pin.SE3(robot.tool.tcp)
    sigma = (10 + guess.mass) * 0.2**_POWERS  # as uncertain as a body of 10 kg and 0.2 m
    return UnknownBody("payload", robot.dof - 1, placement, guess, sigma, np.zeros(10))


def ball(mass: float, radius: float, centre: Sequence[float] | Array = (0, 0, 0)) -> Any:
    """Returns the pin.Inertia of a solid sphere. `mass` is in kg; `radius` and `centre` are in m."""
    return pin.Inertia(mass, np.array(centre, float), 0.4 * mass * radius**2 * np.eye(3))


def _sensor_placement(robot: Robot) -> Any:
    model = robot.pinocchio_model()
    return model.frames[model.getFrameId(SENSOR_JOINT)].placement


def fit(
    robot: Robot,
    samples: Samples,
    unknowns: Sequence[UnknownBody],
    free: Sequence[str] = DRIVE_PARTS,
    delay_sigma: float = 0.0,
) -> Fit:
    """Returns the maximum a posteriori parameters, which minimise Σ (error / σ)² + Σ (change / prior σ)².

    `free` names the drive parameters to fit; the others keep their described values. A joint's σ is that of its
    residual, raised by the residual's correlation time, since correlated samples are not independent evidence.
    `delay_sigma`, s, is the σ of the efforts' delay, which adds to that of the parameters.
    """
    problem = _LeastSquares(robot, samples, unknowns, free)
    exponents = np.array([_nearest_exponent(p) for p in robot.friction_exponent])
    if "viscous_friction" in free:
        proposed = np.array([_best_exponent(samples, joint, given) for joint, given in enumerate(exponents)])
        exponents = problem.confirmed_exponents(proposed, exponents)
    # The weights come from the residuals, so solve twice: the first solution gives better weights.
    first = problem.solve(
        problem.system(exponents, problem.noise(problem.unconstrained(exponents), exponents))
    )
    system = problem.system(exponents, noise := problem.noise(first, exponents))
    late = samples._replace(tau=samples.tau + delay_sigma * samples.tau_rate)
    late_system = _LeastSquares(robot, late, unknowns, free).system(exponents, noise)
    return problem.to_fit(system, late_system, problem.solve(system), exponents)


def _nearest_exponent(exponent: float) -> int:
    return int(abs(np.subtract(EXPONENTS, exponent)).argmin())


def _best_exponent(samples: Samples, joint: int, described: int) -> int:
    """Returns the index in `EXPONENTS` that fits this joint best, by least squares on the samples where it moves."""
    rows, misfits = samples.moving[:, joint] > 0.9, []
    if rows.sum() < _FEWEST_MOVING_SAMPLES:
        return described
    shared = np.column_stack([samples.bodies[rows, joint], samples.drives[rows, joint]])
    tau = samples.tau[rows, joint]
    for viscous in samples.viscous[rows, joint].T:
        columns = np.column_stack([shared, viscous])
        values = np.linalg.lstsq(columns, tau, rcond=1e-6)[0]
        non_negative = min(values[-1], values[_COULOMB - len(DRIVE_PARTS)]) >= 0
        misfits.append(np.linalg.norm(columns @ values - tau) if non_negative else np.inf)
    # With N samples, chance alone lowers the residual by about 1/N, so a new exponent must do better than that.
    threshold = 1 - 4 / rows.sum()
    return int(np.argmin(misfits)) if min(misfits) < threshold * misfits[described] else described


def sliding_weight(samples: Samples) -> Array:
    """Returns a weight for each sample, (N, n). It is small where a joint sticks, and so may hold any effort."""
    return 0.1 + 0.9 * samples.moving.clip(0, 1) ** 2


def effective_noise(residuals: Array, tau: Array) -> Array:
    """Returns each joint's σ √(the number of samples over which its residual is correlated), (n,)."""
    spectrum = abs(np.fft.rfft(residuals, 2 * len(residuals), axis=0)) ** 2
    covariance = np.fft.irfft(spectrum, axis=0)[: len(residuals) // 4 + 1] / len(residuals)
    until_negative = np.cumprod(covariance > 0, axis=0)
    summed = 2 * (covariance * until_negative).sum(axis=0) - covariance[0]
    variance = np.maximum(summed, 0) + 1e-8 * np.mean(tau**2) + 1e-24
    # Blend in the mean variance. Otherwise a wrist, with its tiny residual, would outweigh all the other joints.
    return np.sqrt(0.8 * variance + 0.2 * variance.mean())


def _body_sigma(body: Array, root: Array) -> Array:
    """Returns the σ of m and of c = (m c) / m, (4,). `root` starts with the body's rows of the covariance's root."""
    mass, centre = body[0], body[1:4] / body[0]
    return np.linalg.norm(np.vstack([root[0], (root[1:4] - np.outer(centre, root[0])) / mass]), axis=1)


class _LeastSquares:
    """The weighted least-squares problem. Its parameters are those of the unknown bodies, then the free drives'."""

    def __init__(
        self, robot: Robot, samples: Samples, unknowns: Sequence[UnknownBody], free: Sequence[str]
    ) -> None:
        self._robot, self._samples, self._unknowns = robot, samples, unknowns
        self._free = np.tile([name in free for name in DRIVE_PARTS], robot.dof)
        self._drives = np.column_stack([getattr(robot, name) for name in DRIVE_PARTS]).ravel()
        self._body_columns = 10 * len(unknowns)
        inertias = [each.inertia.toDynamicParameters() for each in unknowns]
        self._prior = np.concatenate([*inertias, self._drives[self._free]])
        # The description's friction and rotors are mostly 0 for "not known".
        rms_effort = np.sqrt(np.mean(samples.tau**2, axis=0)) + 0.1 * np.sqrt(np.mean(samples.tau**2))
        sigmas = np.outer(rms_effort, [0.1, 1, 0.3, 1]).ravel() + abs(self._drives)
        self._sigma = np.concatenate([*(each.prior_sigma for each in unknowns), sigmas[self._free]])
        self._positive = np.zeros(len(self._prior), bool)
        self._positive[self._body_columns :] = np.tile(np.arange(4) != _OFFSET, robot.dof)[self._free]
        # From the unknown bodies' parameters to those of the joints' bodies.
        self._to_joint_bodies = np.zeros((10 * robot.dof, self._body_columns))
        for index, each in enumerate(unknowns):
            row, column = 10 * each.joint, 10 * index
            self._to_joint_bodies[row : row + 10, column : column + 10] = parameter_transform(each.placement)
        # The part of the joints' bodies that is not fitted.
        self._known = np.hstack([each.toDynamicParameters() for each in robot.pinocchio_model().inertias[1:]])
        self._known -= self._to_joint_bodies @ np.concatenate([each.described for each in unknowns])

    def unconstrained(self, exponents: Array) -> Array:
        """Returns the ordinary least-squares parameters, which need not be physically consistent."""
        system = self.system(exponents, np.ones(self._robot.dof))
        residual = system[:, -1] - system[:, :-1] @ self._prior
        change = np.linalg.lstsq(system[:, :-1] * self._sigma, residual, rcond=1e-6)[0]
        return self._prior + self._sigma * change

    def confirmed_exponents(self, proposed: Array, described: Array) -> Array:
        """Keeps a proposed exponent unless the χ² of all the joints and priors refutes it.

        One joint's efforts alone can be fitted well by a wrong exponent, which then takes the Coulomb friction's place.
        In a payload's fit, whose links are taken as exact, a proposal must also lower χ² clearly.
        """
        if (proposed == described).all():
            return proposed
        noise = self.noise(self.unconstrained(proposed), proposed)

        def chi_square(exponents: Array) -> float:
            system = self.system(exponents, noise)
            rows = np.column_stack(
                [system[:, :-1] * self._sigma, system[:, -1] - system[:, :-1] @ self._prior]
            )
            priors = np.eye(len(self._prior), len(self._prior) + 1)
            return float(np.asarray(np.linalg.qr(np.vstack([rows, priors]), mode="r"))[-1, -1] ** 2)

        margin = -_CHANCE_GAIN if any(each.described.any() for each in self._unknowns) else _CHANCE_GAIN
        kept, least = proposed, chi_square(proposed)
        for joint in np.flatnonzero(proposed != described):
            trial = np.where(np.arange(len(kept)) == joint, described, kept)
            if (cost := chi_square(trial)) < least + margin:
                kept, least = trial, cost
        return kept

    def noise(self, parameters: Array, exponents: Array) -> Array:
        """Returns each joint's effective noise, (n,), from the residuals that these parameters leave."""
        samples = self._samples
        bodies = samples.bodies @ (self._known + self._to_joint_bodies @ parameters[: self._body_columns])
        drives = (self._drive_regressor(exponents) * self._all_drives(parameters)).sum(axis=-1)
        return effective_noise(samples.tau - bodies - drives, samples.tau)

    def system(self, exponents: Array, noise: Array) -> Array:
        """Returns the triangular [R r] for which ‖R π − r‖ is the weighted residual of the parameters π."""
        samples, own, dof = self._samples, self._drive_regressor(exponents), self._robot.dof
        parts, weights = [], sliding_weight(samples) / noise
        for joint in range(dof):
            drives = np.zeros((len(own), 4 * dof))
            drives[:, 4 * joint : 4 * joint + 4] = own[:, joint]
            residual = samples.tau[:, joint] - samples.bodies[:, joint] @ self._known
            residual -= drives @ (self._drives * ~self._free)
            bodies = samples.bodies[:, joint] @ self._to_joint_bodies
            rows = np.column_stack([bodies, drives[:, self._free], residual])
            parts.append(np.linalg.qr(rows * weights[:, [joint]], mode="r"))
        return np.asarray(np.linalg.qr(np.vstack(parts), mode="r"))

    def solve(self, system: Array) -> Array:
        rows = np.vstack([system[:, :-1], np.diag(1 / self._sigma)])
        targets = np.concatenate([system[:, -1], self._prior / self._sigma])
        bodies = [each.inertia for each in self._unknowns]
        return physically_consistent_fit(rows, targets, bodies, self._positive, self._sigma)

    def to_fit(self, system: Array, late_system: Array, parameters: Array, exponents: Array) -> Fit:
        """Adds the uncertainties. `late_system` is the `system` of efforts that are shifted by the delay's σ."""
        _, singular_values, axes = np.linalg.svd(system[:, :-1] * self._sigma)
        singular_values = np.pad(singular_values, (0, len(axes) - len(singular_values)))
        root = self._sigma[:, None] * axes.T / np.sqrt(1 + singular_values**2)  # the covariance is root rootᵀ
        sigma_ratio = np.linalg.norm(root, axis=1) / self._sigma
        pull = late_system[:, :-1].T @ late_system[:, -1] - system[:, :-1].T @ system[:, -1]
        root = np.column_stack([root, root @ (root.T @ pull)])
        sigma, drive_sigma = np.linalg.norm(root, axis=1), np.zeros(len(self._drives))
        drive_sigma[self._free] = sigma[self._body_columns :]
        names = [f"{each.name}: {part}" for each in self._unknowns for part in BODY_PARTS]
        drives = [f"{name}: {part}" for name in self._robot.joint_names for part in DRIVE_PARTS]
        names += np.array(drives)[self._free].tolist()
        bodies = parameters[: self._body_columns].reshape(-1, 10)
        return Fit(
            [pin.Inertia.FromDynamicParameters(each) for each in bodies],
            self._all_drives(parameters),
            np.array(EXPONENTS)[exponents],
            dict(zip(names, sigma_ratio.tolist())),
            dict(zip(names, sigma.tolist())),
            int((singular_values > 2).sum()),
            self._link_scale(system),
            np.array([_body_sigma(each, root[10 * index :]) for index, each in enumerate(bodies)]),
            drive_sigma.reshape(-1, 4),
        )

    def _link_scale(self, system: Array) -> tuple[float, float]:
        """Fits one factor on all links, and returns its σ too. The last body and the drives are fitted freely."""
        described = np.concatenate([each.described for each in self._unknowns])
        pair = np.column_stack([system[:, : self._body_columns] @ described, system[:, -1]])
        free = (system[:, :-1] * self._sigma)[:, self._body_columns - 10 :]
        links, efforts = (pair - free @ np.linalg.lstsq(free, pair, rcond=1e-6)[0]).T
        power = max(float(links @ links), 1e-12)
        return float(links @ efforts) / power, power**-0.5

    def _all_drives(self, parameters: Array) -> Array:
        drives = self._drives.copy()
        drives[self._free] = parameters[self._body_columns :]
        return drives.reshape(-1, 4)

    def _drive_regressor(self, exponents: Array) -> Array:
        """Returns the factors of each joint's `DRIVE_PARTS`, (N, n, 4), for these indices into `EXPONENTS`."""
        viscous = self._samples.viscous[:, np.arange(len(exponents)), exponents]
        return np.concatenate([self._samples.drives, viscous[..., None]], axis=-1)
