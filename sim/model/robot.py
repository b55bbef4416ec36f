"""A robot's kinematics and dynamics, by Pinocchio."""

from collections.abc import Iterable
from copy import copy
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from ...assets.frames import Array, pin
from ..diagnostics import Diagnostic, note, texts_of
from ..errors import InputError, bad_value, unknown
from .chain import Chain, Scratch
from .gripper import Gripper
from .ik import selection
from .ik.inverse import InverseKinematics
from .imperfections import Imperfections
from .motors import Motors
from .rows import by_rows
from .spec import RobotSpec
from .urdf.assembly import BASE_JOINT, SENSOR_JOINT, MountedTool
from .urdf.inertias import scaled

# A smaller speed or acceleration counts as none, so that rounding does not decide the sign of friction.
_AT_REST, _STARTING = 1e-7, 1e-4
_FRAMES = {"base": pin.LOCAL_WORLD_ALIGNED, "tool": pin.LOCAL}


@dataclass(eq=False, repr=False)
class Robot:
    """A serial arm of n joints, with its tool. Make one with `load_robot`.

    M(q) q̈ + C(q, q̇) q̇ + g(q) + friction(q̇) = τ + Jᵀ w, where w is the external wrench on the tool.
    In every method, `q`, `dq`, `ddq` and `tau` are (n,): positions in rad or m, their rates per s and s², and efforts
    in N·m or N. Given N rows, (N, n), a method gives N results. Twists are linear, m/s, then angular, rad/s, at the
    TCP. The methods may be called from several threads at once.

    `chain` ends at the TCP, and `sensor_chain` at the F/T sensor. `inverse` is the inverse kinematics of `chain`.
    `spec` is the section that it was loaded from; `diagnostics` and their texts, `notes`, say what was assumed.
    A `gripper`'s fingers are not among the joints: in `urdf` and in the dynamics they are rigid, and fully open.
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
    friction_exponent: Array
    torque_offset: Array
    imperfections: Imperfections
    tool: MountedTool
    spec: RobotSpec
    notes: tuple[str, ...] = ()
    motors: Motors | None = None
    drive: str = "torque"
    gripper: Gripper | None = None
    diagnostics: tuple[Diagnostic, ...] = ()
    dof: int = field(init=False)

    def __post_init__(self) -> None:
        known = texts_of(self.diagnostics)
        self.add_diagnostics(note("robot", text) for text in self.notes if text not in known)
        self.dof = len(self.joint_names)
        self._shape = (self.dof,)
        model: Any = pin.buildModelFromXML(self.urdf)
        model.gravity.linear = self.spec.gravity.copy()
        model.armature = self.rotor_inertia
        self._sensor_frame = model.getFrameId(SENSOR_JOINT)
        tcp = model.frames[self._sensor_frame].placement * pin.SE3(self.tool.tcp)
        tcp_frame = model.addFrame(pin.Frame("armrig_tcp", self.dof, tcp, pin.OP_FRAME))
        self._model, self._scratch = model, Scratch(model)
        self.chain = Chain(self.name, model, tcp_frame, self.lower, self.upper)
        self.sensor_chain = Chain(self.name, model, self._sensor_frame, self.lower, self.upper)
        self.inverse = InverseKinematics(self.chain)

    def __repr__(self) -> str:
        return f"<Robot {self.name}: {', '.join(self.joint_names)}>"

    def add_diagnostics(self, diagnostics: Iterable[Diagnostic]) -> None:
        """Puts these before the robot's `diagnostics`, and their texts before its `notes`."""
        self.diagnostics = (*diagnostics, *self.diagnostics)
        self.notes = texts_of(self.diagnostics)

    def fk(self, q: ArrayLike) -> Array:
        """Returns the TCP's pose in the base frame: (4, 4) with the position in m, or (N, 4, 4) for N rows of q."""
        q = np.asarray(q, float)
        if q.shape[1:] == self._shape:
            return self.chain.poses(q)
        return self.chain.pose(self._joint_vector(q))

    def ik(self, pose: ArrayLike, near: ArrayLike | None = None) -> Any:
        """Returns all k distinct joint solutions within the limits, (k, n), for a (4, 4) pose or (3,) position.

        k = 0 out of reach, and at most 1 without a closed form. N poses or positions give a list of N such
        arrays. `near`, by default `home`, sets a joint that a singularity frees, and starts a numerical search.
        """
        return self.inverse.solve(pose, self.home if near is None else near)

    def choose(
        self,
        solutions: ArrayLike,
        current: ArrayLike,
        rule: Literal["shortest_travel", "wrist_first"] = "shortest_travel",
        weights: ArrayLike | None = None,
    ) -> Array:
        """Returns the best of (k, n) `solutions` by `rule`, (n,), with each angle at the turn nearest to `current`."""
        return selection.choose(self.chain, solutions, current, rule, weights)

    @by_rows
    def singularities(self, q: ArrayLike, tolerance: float = 1e-3) -> tuple[str, ...]:
        """Names the singularities at q: 'shoulder', 'elbow', 'wrist'; or 'other' if the IK has no closed form."""
        measures = self.inverse.singularity_measures(q)
        return tuple(name for name, measure in measures.items() if abs(measure) <= tolerance)

    @by_rows
    def manipulability(self, q: ArrayLike) -> float:
        """Returns √det(JJᵀ), the product of J's singular values; of J's linear rows if the tool cannot turn."""
        return float(self.inverse.gains(q).prod())

    @by_rows
    def jacobian(self, q: ArrayLike, frame: Literal["base", "tool"] = "base") -> Array:
        """Returns the geometric Jacobian J, (6, n): twist = J q̇, along the axes of `frame`."""
        if frame not in _FRAMES:
            raise InputError(unknown("frame", frame, _FRAMES))
        return self.chain.jacobian(self._joint_vector(q), _FRAMES[frame])

    @by_rows
    def tip_velocity(self, q: ArrayLike, dq: ArrayLike, frame: Literal["base", "tool"] = "base") -> Array:
        """Returns the TCP's twist J q̇, (6,), along the axes of `frame`."""
        return self.jacobian(q, frame) @ self._joint_vector(dq)

    @by_rows
    def joint_velocity(
        self, q: ArrayLike, twist: ArrayLike, frame: Literal["base", "tool"] = "base"
    ) -> Array:
        """Returns q̇ = J⁺ twist, (n,), for a (6,) twist or a (3,) linear velocity along the axes of `frame`."""
        twist = np.asarray(twist, float)
        if twist.shape not in ((3,), (6,)):
            message = f"a twist has 6 values, or 3 for a linear velocity; this has shape {twist.shape}"
            raise InputError(message)
        return np.linalg.lstsq(self.jacobian(q, frame)[: len(twist)], twist, rcond=1e-10)[0]

    @by_rows
    def mass_matrix(self, q: ArrayLike) -> Array:
        """Returns the mass matrix M, (n, n), with the rotor inertias added to its diagonal."""
        return pin.crba(self._with_rotors(), self._scratch.data, self._joint_vector(q)).reshape(self.dof, -1)

    @by_rows
    def coriolis(self, q: ArrayLike, dq: ArrayLike) -> Array:
        """Returns the Coriolis matrix C, (n, n), from the Christoffel symbols, so that Ṁ − 2C is skew-symmetric."""
        q, dq = self._joint_vector(q), self._joint_vector(dq)
        return pin.computeCoriolisMatrix(self._model, self._scratch.data, q, dq).reshape(self.dof, -1)

    @by_rows
    def gravity(self, q: ArrayLike) -> Array:
        """Returns the gravity efforts g, (n,), which hold the arm still."""
        return pin.computeGeneralizedGravity(self._model, self._scratch.data, self._joint_vector(q))

    @by_rows
    def friction(self, dq: ArrayLike, ddq: ArrayLike | None = None) -> Array:
        """Returns the friction efforts (viscous · |q̇|^exponent + Coulomb) · sign(q̇) + offset, (n,).

        A joint at rest has no Coulomb friction, unless `ddq` is given and starts it moving.
        """
        dq = self._joint_vector(dq)
        starting = 0.0 if ddq is None else np.sign(ddq) * (np.abs(ddq) > _STARTING)
        sliding = np.where(np.abs(dq) > _AT_REST, np.sign(dq), starting)
        return self.viscous_efforts(dq) + self.coulomb_friction * sliding + self.torque_offset

    def viscous_efforts(self, dq: Array) -> Array:
        """Returns the viscous part of `friction`, (n,)."""
        return self.viscous_friction * np.copysign(np.abs(dq) ** self.friction_exponent, dq)

    @by_rows
    def inverse_dynamics(self, q: ArrayLike, dq: ArrayLike, ddq: ArrayLike) -> Array:
        """Returns the efforts τ = M q̈ + C q̇ + g + friction, (n,)."""
        model = self._with_rotors()
        try:
            tau = pin.rnea(model, self._scratch.data, q, dq, ddq)
        except Exception:  # checking only what Pinocchio refuses keeps a controller's tick short
            tau = pin.rnea(model, self._scratch.data, *map(self._joint_vector, (q, dq, ddq)))
        # Looked at in every call, since a user may set them after loading.
        coefficients = self.viscous_friction, self.coulomb_friction, self.torque_offset
        has_friction = any(map(np.count_nonzero, coefficients))
        return tau + self.friction(dq, ddq) if has_friction else tau

    @by_rows
    def forward_dynamics(self, q: ArrayLike, dq: ArrayLike, tau: ArrayLike) -> Array:
        """Returns the accelerations q̈ = M⁻¹ (τ − C q̇ − g − friction), (n,)."""
        q, dq, tau = map(self._joint_vector, (q, dq, tau))
        return pin.aba(self._with_rotors(), self._scratch.data, q, dq, tau - self.friction(dq))

    def sensor_dynamics(self, q: Array, dq: Array, ddq: Array) -> tuple[Array, Array]:
        """Returns the adjoint matrix X, (6, 6), of the F/T sensor's pose, and its motion's regressor Y, (6, 10).

        Xᵀ takes a wrench about the base's origin into the sensor's frame. Y π is the wrench that carries a body
        with Pinocchio's dynamic parameters π along with the sensor, against gravity, in that frame.
        N rows of joint values give N of each.
        """
        if q.ndim > 1:
            actions, regressors = zip(*map(self.sensor_dynamics, q, dq, ddq))
            return np.array(actions), np.array(regressors)
        model, data, frame = self._model, self._scratch.data, self._sensor_frame
        pin.rnea(model, data, q, dq, ddq)
        regressor = pin.frameBodyRegressor(model, data, frame)
        pin.forwardKinematics(model, data, q)
        return pin.updateFramePlacement(model, data, frame).action, regressor

    def pinocchio_model(self) -> Any:
        """Returns a copy of the Pinocchio model, with the tool in its last link and the rotors as its armature."""
        return self._with_rotors().copy()

    def varied(self, mass_scale: Array, payload: float, viscous_friction: float) -> "Robot":
        """Returns a copy with other dynamics and the same `urdf`. `mass_scale`, (n,), multiplies each link's inertia.

        `payload`, kg, is added at the tool's centre of mass, and `viscous_friction`, N·m·s/rad, at every joint.
        """
        other, model, tool = copy(self), self.pinocchio_model(), self.tool.inertia
        loaded = pin.Inertia(tool.mass + payload, tool.lever, tool.inertia)
        mount = model.frames[self._sensor_frame].placement
        for joint, factor in enumerate(mass_scale, start=1):
            model.inertias[joint] = scaled(model.inertias[joint], factor)
        # Pinocchio holds the tool as part of the last link, so the scaled tool is swapped for the loaded one.
        last = model.inertias[self.dof].toDynamicParameters()
        scaled_tool = mass_scale[-1] * mount.act(tool).toDynamicParameters()
        last += mount.act(loaded).toDynamicParameters() - scaled_tool
        model.inertias[self.dof] = pin.Inertia.FromDynamicParameters(last)
        other._model, other._scratch, other.tool = model, Scratch(model), self.tool._replace(inertia=loaded)
        other.viscous_friction = self.viscous_friction + viscous_friction
        return other

    def base_position(self) -> Array:
        """Returns the position of the arm's root link in the world, (3,) in m."""
        mounts = (each for each in self._model.frames if each.parentJoint == 0 and each.name == BASE_JOINT)
        return next((frame.placement.translation for frame in mounts), np.zeros(3))

    def require_within_limits(self, q: Array) -> None:
        """Raises a ParameterError, whose key is the joint's index, if q is outside the joint limits."""
        for joint in np.flatnonzero((q < self.lower - 1e-9) | (q > self.upper + 1e-9)):
            unit, hint = ("m", "") if self.prismatic[joint] else ("rad", " For degrees, write '30 deg'.")
            limits = f"joint '{self.joint_names[joint]}', {self.lower[joint]:.6g} to {self.upper[joint]:.6g}"
            message = f"{q[joint]:.6g} {unit} is outside the range of {limits} {unit}.{hint}"
            raise bad_value((int(joint),), message)

    def _with_rotors(self) -> Any:
        """Pinocchio's model, with `rotor_inertia` as it is now: a user may set it, or one entry, after loading."""
        self._model.armature[:] = self.rotor_inertia
        return self._model

    def _joint_vector(self, values: ArrayLike) -> Array:
        vector = np.asarray(values, float)
        if vector.shape != self._shape:
            raise InputError(f"{self.name} has {self.dof} joints, but these values have shape {vector.shape}")
        return vector
