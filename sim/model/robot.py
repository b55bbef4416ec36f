"""A robot's kinematics and dynamics, by Pinocchio."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from ...assets.frames import Array, pin
from ..errors import InputError, bad_value, unknown
from .chain import Chain
from .ik import selection, singularities
from .ik.request import inverse_kinematics
from .ik.solver import Solver
from .motors import Motors
from .urdf.assembly import SENSOR_JOINT, MountedTool

GRAVITY = 9.81
# A smaller speed or acceleration counts as none, so that rounding does not decide the sign of friction.
_AT_REST, _STARTING = 1e-7, 1e-4
_FRAMES = {"base": pin.LOCAL_WORLD_ALIGNED, "tool": pin.LOCAL}


@dataclass(eq=False, repr=False)
class Robot:
    """A serial arm of n joints, with its tool. Make one with `load_robot`.

    M(q) q̈ + C(q, q̇) q̇ + g(q) + friction(q̇) = τ + Jᵀ w, where w is the outside wrench on the tool.
    Joint values are rad or m; efforts N·m or N. Twists are linear then angular, at the TCP.
    Members whose names start with an underscore are shared within armrig, and may change.
    """

    name: str
    urdf: str
    joint_names: tuple[str, ...]
    prismatic: tuple[bool, ...]
    lower: Array
    upper: Array
    home: Array
    max_effort: Array
    max_speed: Array
    max_acceleration: Array
    rotor_inertia: Array
    viscous_friction: Array
    coulomb_friction: Array
    _tool: MountedTool
    notes: tuple[str, ...] = ()
    motors: Motors | None = None
    drive: str = "torque"
    dof: int = field(init=False)

    def __post_init__(self) -> None:
        self.dof = len(self.joint_names)
        self._shape = (self.dof,)
        self._has_friction = bool(self.viscous_friction.any() or self.coulomb_friction.any())
        model: Any = pin.buildModelFromXML(self.urdf)
        model.gravity.linear = np.array([0, 0, -GRAVITY])
        model.armature = self.rotor_inertia
        self._sensor_frame = model.getFrameId(SENSOR_JOINT)
        sensor = model.frames[self._sensor_frame].placement.homogeneous
        tcp = sensor @ self._tool.tcp
        self._tcp_frame = model.addFrame(pin.Frame("armrig_tcp", self.dof, pin.SE3(tcp), pin.OP_FRAME))
        self._model, self._data = model, model.createData()

        pin.forwardKinematics(model, self._data, np.zeros(self.dof))
        subspaces = [np.ravel(self._data.joints[joint].S) for joint in range(1, self.dof + 1)]
        axes = np.array([column[:3] + column[3:] for column in subspaces])
        placements = [placement.homogeneous for placement in model.jointPlacements][1:]
        self._chain = Chain(placements, axes, self.prismatic, tcp)
        self._sensor_chain = Chain(placements, axes, self.prismatic, sensor)

    def __repr__(self) -> str:
        return f"<Robot {self.name}: {', '.join(self.joint_names)}>"

    def fk(self, q: ArrayLike) -> Array:
        """The TCP's pose in the base frame: (4, 4), or (N, 4, 4) for N rows of q."""
        q = np.asarray(q, float)
        if q.shape[1:] == self._shape:
            return self._chain.poses(q)
        return self._tcp_pose(self._joints(q)).homogeneous

    def ik(self, pose: ArrayLike, near: ArrayLike | None = None) -> Any:
        """(k, n): every distinct solution within the limits for a (4, 4) pose or a (3,) position of the TCP.

        k = 0 out of reach, and at most 1 without a closed form. N poses or positions give a list of N such
        arrays. `near`, by default `home`, sets a joint that a singularity frees, and starts a numerical search.
        """
        return inverse_kinematics(self, pose, near)

    def choose(
        self,
        solutions: ArrayLike,
        current: ArrayLike,
        rule: Literal["shortest_travel", "wrist_first"] = "shortest_travel",
        weights: ArrayLike | None = None,
    ) -> Array:
        """One of (k, n) solutions, (n,), with each angle at the legal turn nearest to `current`."""
        return selection.choose(self, solutions, current, rule, weights)

    def singularities(self, q: ArrayLike, tolerance: float = 1e-3) -> tuple[str, ...]:
        """Those of 'shoulder', 'elbow' and 'wrist' that q is at; 'other' for an arm without a closed form."""
        measures = singularities.measures(self, q)
        return tuple(name for name, measure in measures.items() if abs(measure) <= tolerance)

    def manipulability(self, q: ArrayLike) -> float:
        """The product of J's singular values, √det(JJᵀ); of its linear rows alone for up to three joints."""
        return float(singularities.gains(self, q).prod())

    def jacobian(self, q: ArrayLike, frame: Literal["base", "tool"] = "base") -> Array:
        """J, (6, n): twist = J q̇, along the axes of `frame`."""
        if frame not in _FRAMES:
            raise InputError(unknown("frame", frame, _FRAMES))
        columns = pin.computeFrameJacobian(
            self._model, self._data, self._joints(q), self._tcp_frame, _FRAMES[frame]
        )
        return columns if self.dof > 1 else columns[:, None]

    def tip_velocity(self, q: ArrayLike, dq: ArrayLike, frame: Literal["base", "tool"] = "base") -> Array:
        """The twist J q̇, (6,)."""
        return self.jacobian(q, frame) @ self._joints(dq)

    def joint_velocity(
        self, q: ArrayLike, twist: ArrayLike, frame: Literal["base", "tool"] = "base"
    ) -> Array:
        """q̇ = J⁺ twist: the least-squares fit to a (6,) twist, or to a (3,) linear velocity alone."""
        twist = np.asarray(twist, float)
        if twist.shape not in ((3,), (6,)):
            raise InputError(
                f"a twist has 6 values, or 3 for a linear velocity; this has shape {twist.shape}"
            )
        return np.linalg.lstsq(self.jacobian(q, frame)[: len(twist)], twist, rcond=1e-10)[0]

    def mass_matrix(self, q: ArrayLike) -> Array:
        """M, (n, n), with the rotor inertia on its diagonal."""
        return pin.crba(self._model, self._data, self._joints(q)).reshape(self.dof, -1)

    def coriolis(self, q: ArrayLike, dq: ArrayLike) -> Array:
        """C, (n, n), from the Christoffel symbols, so that Ṁ − 2C is skew-symmetric."""
        matrix = pin.computeCoriolisMatrix(self._model, self._data, self._joints(q), self._joints(dq))
        return matrix.reshape(self.dof, -1)

    def gravity(self, q: ArrayLike) -> Array:
        """g, (n,): the efforts that hold the arm still."""
        return pin.computeGeneralizedGravity(self._model, self._data, self._joints(q))

    def friction(self, dq: ArrayLike, ddq: ArrayLike | None = None) -> Array:
        """viscous · q̇ + Coulomb · sign(q̇), (n,). A joint at rest has none, unless `ddq` is to break it loose."""
        dq = self._joints(dq)
        starting = 0.0 if ddq is None else np.sign(ddq) * (np.abs(ddq) > _STARTING)
        sliding = np.where(np.abs(dq) > _AT_REST, np.sign(dq), starting)
        return self.viscous_friction * dq + self.coulomb_friction * sliding

    def inverse_dynamics(self, q: ArrayLike, dq: ArrayLike, ddq: ArrayLike) -> Array:
        """τ = M q̈ + C q̇ + g + friction, (n,)."""
        try:
            tau = pin.rnea(self._model, self._data, q, dq, ddq)
        except Exception:  # checking only what Pinocchio refuses keeps a controller's tick short
            tau = pin.rnea(self._model, self._data, *map(self._joints, (q, dq, ddq)))
        return tau + self.friction(dq, ddq) if self._has_friction else tau

    def forward_dynamics(self, q: ArrayLike, dq: ArrayLike, tau: ArrayLike) -> Array:
        """q̈ = M⁻¹ (τ − C q̇ − g − friction), (n,)."""
        joints = self._joints
        return pin.aba(self._model, self._data, joints(q), joints(dq), joints(tau) - self.friction(dq))

    @cached_property
    def _pose_solver(self) -> Solver:
        return Solver(self, 6)

    @cached_property
    def _position_solver(self) -> Solver:
        return Solver(self, 3)

    @property
    def _steered_axes(self) -> int:
        """How many of a pose's six coordinates it follows: an arm of up to three joints, the position alone."""
        return 3 if self.dof <= 3 else 6

    def _tcp_pose(self, q: Array) -> Any:
        """`fk` without its checks, as Pinocchio's SE3."""
        pin.forwardKinematics(self._model, self._data, q)
        return pin.updateFramePlacement(self._model, self._data, self._tcp_frame)

    def _pose_and_jacobian(self, q: Array) -> tuple[Array, Array]:
        """`fk` and `jacobian` in one pass."""
        jacobian = self.jacobian(q)  # which leaves the frame's pose behind
        return self._data.oMf[self._tcp_frame].homogeneous, jacobian

    @property
    def _base_position(self) -> Array:
        """Where the arm's own root link is, (3,)."""
        frames = (
            frame
            for frame in self._model.frames
            if frame.parentJoint == 0 and frame.name == "armrig_base_mount"
        )
        return next((frame.placement.translation for frame in frames), np.zeros(3))

    def _require_within_limits(self, q: Array) -> None:
        for joint in np.flatnonzero((q < self.lower - 1e-9) | (q > self.upper + 1e-9)):
            unit, hint = ("m", "") if self.prismatic[joint] else ("rad", " For degrees, write '30 deg'.")
            raise bad_value(
                (int(joint),),
                f"{q[joint]:.6g} {unit} is outside the range of joint '{self.joint_names[joint]}', "
                f"{self.lower[joint]:.6g} to {self.upper[joint]:.6g} {unit}.{hint}",
            )

    def _joints(self, values: ArrayLike) -> Array:
        vector = np.asarray(values, float)
        if vector.shape != self._shape:
            raise InputError(f"{self.name} has {self.dof} joints, but these values have shape {vector.shape}")
        return vector

    def _finite_joints(self, values: ArrayLike, name: str) -> Array:
        vector = np.asarray(values, float)
        if vector.shape != self._shape or not np.isfinite(vector).all():
            raise InputError(f"{name} must be {self.dof} finite numbers, one for each joint of {self.name}")
        return vector
