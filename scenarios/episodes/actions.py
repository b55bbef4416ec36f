"""The action modes. Each is a controller whose `action`, within ±1, the agent sets before every step."""

from abc import abstractmethod
from math import hypot

import numpy as np

from ...assets.frames import Array
from ...controllers.admittance_law import admittance_step
from ...controllers.base import Controller
from ...controllers.cartesian_impedance import CartesianImpedance
from ...controllers.pose_follower import PoseFollower
from ...controllers.position import PositionLoop
from ...sim.model.ik.differential import ik_step_within_limits
from ...sim.model.operational_space import inverse_operational_inertia
from ...sim.model.rotations import pose_error
from ...sim.signals import State, Target

_MAX_LEAD, _MAX_ANGULAR_LEAD = 0.05, 0.2  # of the target, m and rad; else a blocked arm's would run away
_LAG = 0.02  # the time constant of a commanded velocity, s, so that the drives see no jumps
_ADMITTANCE_LAG = 0.006  # the admittance's virtual mass over its damping, s
_STIFFNESS_RANGE = (200.0, 5000.0)  # N/m
_DAMPING_RATIO, _MAX_MASS = 0.7, 30  # of the variable impedance, for an effective mass of at most this, kg
_EFFORT_SHARE = 0.3  # of a joint's effort limit, for a full torque action
_MAX_ACCELERATION_RATIO = 10  # to a joint's rated acceleration; it bounds that action on a very light joint
_JOINT_RATE = 2.5  # rad/s of a joint for each m/s of `speed`: that of a link 0.4 m long
_UPRIGHT_GAIN = 10  # 1/s, with which the experts correct the tool's orientation


class ActionLaw(Controller):
    """The base of the action modes. `speed` is the TCP speed, m/s, that a full action stands for.

    With a `turn_speed`, rad/s, the Cartesian modes take three more values, which turn the tool about the base axes.
    Without, they keep its orientation as it starts if `upright`, and as the reference has it if not.
    """

    drive = "torque"

    speed: float
    upright: bool
    turn_speed: float = 0.0

    def start(self, state: State) -> None:
        super().start(state)
        self._upright = self.robot.fk(state.q)
        self._follower = PoseFollower(self.robot, state.q, state.period)
        self._filtered: Array | float = 0.0

    @property
    def size(self) -> int:
        return self.robot.dof

    def command(self, action: Array) -> None:
        self._action = action

    @abstractmethod
    def action_for(self, state: State, velocity: Array) -> Array:
        """The action, not yet clipped, that moves the TCP at about `velocity`, (3,) or (6,). For the experts."""

    def _smoothed(self, wanted: Array, period: float) -> Array:
        self._filtered = self._filtered + period / (period + _LAG) * (wanted - self._filtered)
        return self._filtered

    def _joint_velocity(self, q: Array, velocity: Array) -> Array:
        if self.upright and len(velocity) == 3:
            tilt = pose_error(self._upright, self.robot.fk(q))[3:]
            velocity = np.concatenate([velocity, _UPRIGHT_GAIN * tilt])
        return ik_step_within_limits(self.robot.chain, q, self.robot.jacobian(q), _LAG * velocity) / _LAG

    def _turning_action(self, omega: Array) -> Array:
        """The action's rotational part, for a (3,) angular velocity or an empty one. Empty without `turn_speed`."""
        return np.pad(omega, (0, 3 - len(omega))) / self.turn_speed if self.turn_speed else np.empty(0)

    def _move_target(self, target: Target, move: Array) -> Target:
        """Moves the TCP's target in this tick by `move`: (6,) if actions turn the tool, and otherwise (3,)."""
        if self.turn_speed:
            return self._follower.displace(move)
        if self.upright:
            return self._follower.follow(self._upright, move)
        return self._follower.follow(self.robot.fk(target.q), move, target.q)


class Torque(ActionLaw):
    """τ = g(q) + action × scale, where scale is 30% of a joint's effort limit, or less for a very light joint."""

    def start(self, state: State) -> None:
        super().start(state)
        inertia = self.robot.mass_matrix(self.robot.home).diagonal()
        inertial_limit = _MAX_ACCELERATION_RATIO * inertia * self.robot.max_acceleration
        self._scale = np.minimum(_EFFORT_SHARE * self.robot.max_effort, inertial_limit)

    def control(self, state: State, target: Target) -> Array:
        return self.robot.gravity(state.q) + self._scale * self._action

    def action_for(self, state: State, velocity: Array) -> Array:
        robot, q = self.robot, state.q
        wanted = (self._joint_velocity(q, velocity) - state.dq) / (2 * state.period)
        effort = robot.inverse_dynamics(q, state.dq, wanted) - robot.gravity(q)
        return (effort - state.wrench @ robot.jacobian(q)) / self._scale


class JointTarget(ActionLaw, PositionLoop):
    """The action is the rate of the joint target of a stiff position loop."""

    def start(self, state: State) -> None:
        super().start(state)
        rates = np.where(self.robot.prismatic, 1, _JOINT_RATE) * self.speed
        self._scale = np.minimum(self.robot.max_speed, rates)

    def update(self, state: State, target: Target) -> Target:
        return self._follower.step(self._smoothed(self._scale * self._action, state.period) * state.period)

    def action_for(self, state: State, velocity: Array) -> Array:
        action = self._joint_velocity(state.q, velocity) / self._scale
        return action / max(1.0, np.abs(action).max())


class AdmittanceTarget(ActionLaw, PositionLoop):
    """v = action × speed + F / B, in base axes, over the position loop. A blocked tool pushes with B × speed."""

    damping: float = 450.0
    rotational_damping: float = 20.0

    @property
    def size(self) -> int:
        return 6 if self.turn_speed else 3

    def start(self, state: State) -> None:
        super().start(state)
        self._mobility = np.repeat([1 / self.damping, 1 / self.rotational_damping], 3)[: self.size]
        self._filtered_wrench = np.zeros(self.size)  # B v, in which the admittance has a damping of 1

    def command(self, action: Array) -> None:
        # A diagonal action is no faster, and pushes no harder, than one along an axis.
        halves = zip(action.reshape(-1, 3), (self.speed, self.turn_speed))
        self._wanted = np.concatenate(
            [half * (full / max(1.0, hypot(*half.tolist()))) for half, full in halves]
        )

    def update(self, state: State, target: Target) -> Target:
        wrench, period = state.wrench[: len(self._mobility)], state.period
        self._filtered_wrench = admittance_step(self._filtered_wrench, wrench, _ADMITTANCE_LAG, 1.0, period)
        move = (self._smoothed(self._wanted, period) + self._mobility * self._filtered_wrench) * period
        return self._move_target(target, move)

    def action_for(self, state: State, velocity: Array) -> Array:
        twist = np.pad(velocity, (0, 6 - len(velocity)))
        wanted = twist[: self.size] - self._mobility * state.wrench[: self.size]
        action = wanted[:3] / self.speed
        return np.concatenate([action / max(1.0, np.abs(action).max()), self._turning_action(wanted[3:])])


class VariableImpedance(ActionLaw, CartesianImpedance):
    """Three values move the spring's anchor, as a velocity; three set its stiffness, 200 to 5,000 N/m, in log scale."""

    @property
    def size(self) -> int:
        return 9 if self.turn_speed else 6

    def start(self, state: State) -> None:
        super().start(state)
        mobility = inverse_operational_inertia(self.robot, state.q)
        self._mass = np.minimum(1 / np.maximum(mobility.diagonal(), 1e-3), _MAX_MASS)
        self._spring[3:], self._damper[3:] = 100, 5  # N·m/rad and N·m·s/rad: actions do not set these

    def update(self, state: State, target: Target) -> Target:
        soft, stiff = _STIFFNESS_RANGE
        self._spring[:3] = soft * (stiff / soft) ** ((self._action[3:6] + 1) / 2)
        self._damper[:3] = 2 * _DAMPING_RATIO * np.sqrt(self._spring[:3] * self._mass)
        shift = self._smoothed(self.speed * self._action[:3], state.period) * state.period
        ahead, turned_ahead = pose_error(self._follower.reached, self.robot.fk(state.q)).reshape(2, 3)
        if (lead := np.linalg.norm(ahead)) > _MAX_LEAD:
            shift -= ahead * (1 - _MAX_LEAD / lead)
        turn = self.turn_speed * self._action[6:] * state.period
        if self.turn_speed:
            turn -= turned_ahead * max(0.0, 1 - _MAX_ANGULAR_LEAD / (np.linalg.norm(turned_ahead) or 1))
        return self._move_target(target, np.concatenate([shift, turn]))

    def action_for(self, state: State, velocity: Array) -> Array:
        action = velocity[:3] / max(self.speed, np.abs(velocity[:3]).max())
        return np.concatenate([action, np.ones(3), self._turning_action(velocity[3:])])


class Residual(ActionLaw):
    """The scenario's own controller, with up to ±0.02 rad (or ±5 mm) added to each joint's target."""

    def follow(self, scripted: Controller) -> None:
        self._scripted = scripted

    def start(self, state: State) -> None:
        super().start(state)
        self._scripted.start(state)
        self._scale, self._offset = np.where(self.robot.prismatic, 0.005, 0.02), np.zeros(self.robot.dof)

    def update(self, state: State, target: Target) -> Target:
        target, self.phase = self._scripted.update(state, target) or target, self._scripted.phase
        before, self._offset = self._offset, self._smoothed(self._scale * self._action, state.period)
        return Target(target.q + before, target.dq + (self._offset - before) / state.period, target.ddq)

    def control(self, state: State, target: Target) -> Array:
        return np.asarray(self._scripted.control(state, target))

    def action_for(self, state: State, velocity: Array) -> Array:
        return np.zeros(self.robot.dof)


ACTION_LAWS: dict[str, type[ActionLaw]] = {
    "torque": Torque,
    "joint_target": JointTarget,
    "admittance": AdmittanceTarget,
    "impedance": VariableImpedance,
    "residual": Residual,
}
