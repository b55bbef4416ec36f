"""The action modes. Each is a controller whose `action`, within ±1, the agent sets before every step."""

from abc import abstractmethod
from math import hypot

import numpy as np
from numpy.typing import ArrayLike

from ...assets.frames import Array
from ...controllers.base import Controller
from ...controllers.cartesian_impedance import CartesianImpedance
from ...controllers.pose_follower import PoseFollower
from ...controllers.position import PositionLoop
from ...sim.model import Robot
from ...sim.model.ik.steering import steer_within_limits
from ...sim.model.rotations import pose_error
from ...sim.signals import State, Target

# How far a target may lead the arm, m: without a leash, a blocked arm's target would run away.
_LEASH = 0.05
# The lag with which a commanded velocity takes hold, s, so that the drives see no jumps.
_LAG = 0.02
_FEEL_LAG = 0.006
_STIFFNESS = (200.0, 5000.0)


class ActionLaw(Controller):
    """`speed` is the TCP speed, m/s, that a full action stands for.

    The Cartesian modes keep the tool's orientation as it starts if `upright`, and as the reference has it if not.
    """

    drive = "torque"

    speed: float
    upright: bool

    def start(self, state: State) -> None:
        super().start(state)
        self._upright = self.robot.fk(state.q)
        self._follower = PoseFollower(self.robot, state.q, state.period)
        self._smooth: Array | float = 0.0

    @classmethod
    def size(cls, robot: Robot) -> int:
        return robot.dof

    def command(self, action: Array) -> None:
        self._action = action

    @abstractmethod
    def action_for(self, state: State, velocity: Array) -> Array:
        """The action, not yet clipped, that moves the TCP at about `velocity`, (3,). For the experts."""

    def _smoothed(self, wanted: Array, period: float) -> Array:
        self._smooth = self._smooth + period / (period + _LAG) * (wanted - self._smooth)
        return self._smooth

    def _joint_velocity(self, q: Array, velocity: Array) -> Array:
        if self.upright:
            velocity = np.concatenate([velocity, 10 * pose_error(self._upright, self.robot.fk(q))[3:]])
        return steer_within_limits(self.robot.chain, q, self.robot.jacobian(q), _LAG * velocity) / _LAG

    def _glide(self, target: Target, shift: ArrayLike) -> Target:
        """Moves the TCP's target by `shift`, (3,), in this tick."""
        if self.upright:
            return self._follower.follow(self._upright, shift)
        return self._follower.follow(self.robot.fk(target.q), shift, target.q)


class Torque(ActionLaw):
    """τ = g(q) + action × scale, where scale is 30% of a joint's effort limit, or less for a very light joint."""

    def start(self, state: State) -> None:
        super().start(state)
        lively = 10 * self.robot.mass_matrix(self.robot.home).diagonal() * self.robot.max_acceleration
        self._scale = np.minimum(0.3 * self.robot.max_effort, lively)

    def control(self, state: State, target: Target) -> Array:
        return self.robot.gravity(state.q) + self._scale * self._action

    def action_for(self, state: State, velocity: Array) -> Array:
        robot, q = self.robot, state.q
        wanted = (self._joint_velocity(q, velocity) - state.dq) / (2 * state.period)
        effort = (
            robot.inverse_dynamics(q, state.dq, wanted) - robot.gravity(q) - state.wrench @ robot.jacobian(q)
        )
        return effort / self._scale


class JointTarget(ActionLaw, PositionLoop):
    """The action is the rate of the joint target of a stiff position loop."""

    def start(self, state: State) -> None:
        super().start(state)
        self._scale = np.minimum(self.robot.max_speed, np.where(self.robot.prismatic, 1, 2.5) * self.speed)

    def update(self, state: State, target: Target) -> Target:
        return self._follower.step(self._smoothed(self._scale * self._action, state.period) * state.period)

    def action_for(self, state: State, velocity: Array) -> Array:
        action = self._joint_velocity(state.q, velocity) / self._scale
        return action / max(1.0, np.abs(action).max())


class AdmittanceTarget(ActionLaw, PositionLoop):
    """v = action × speed + F / B, in base axes, over the position loop. A blocked tool pushes with B × speed."""

    damping: float = 450.0

    @classmethod
    def size(cls, robot: Robot) -> int:
        return 3

    def start(self, state: State) -> None:
        super().start(state)
        self._lagged = [(0.0, 0.0)] * 3  # on each axis, the wanted speed and the felt force

    def command(self, action: Array) -> None:
        # A diagonal action is no faster, and pushes no harder, than one along an axis.
        self._wanted = (action * (self.speed / max(1.0, hypot(*action.tolist())))).tolist()

    def update(self, state: State, target: Target) -> Target:
        # On floats: this runs at every tick of the twist-lock's training, and NumPy would take thrice as long.
        period = state.period
        follow, feel = period / (period + _LAG), period / (period + _FEEL_LAG)
        self._lagged = [
            (speed + follow * (wanted - speed), force + feel * (felt - force))
            for (speed, force), wanted, felt in zip(self._lagged, self._wanted, state.wrench.tolist())
        ]
        return self._glide(target, [(speed + force / self.damping) * period for speed, force in self._lagged])

    def action_for(self, state: State, velocity: Array) -> Array:
        action = (velocity - state.wrench[:3] / self.damping) / self.speed
        return action / max(1.0, np.abs(action).max())


class VariableImpedance(ActionLaw, CartesianImpedance):
    """Three values move the spring's anchor, as a velocity; three set its stiffness, 200 to 5,000 N/m, in log scale."""

    @classmethod
    def size(cls, robot: Robot) -> int:
        return 6

    def start(self, state: State) -> None:
        super().start(state)
        jacobian = self.robot.jacobian(state.q)[:3]
        mobility = jacobian @ np.linalg.solve(self.robot.mass_matrix(state.q), jacobian.T)
        self._mass = np.minimum(1 / np.maximum(mobility.diagonal(), 1e-3), 30)
        self._spring[3:], self._damper[3:] = 100, 5

    def update(self, state: State, target: Target) -> Target:
        soft, stiff = _STIFFNESS
        self._spring[:3] = soft * (stiff / soft) ** ((self._action[3:] + 1) / 2)
        self._damper[:3] = 1.4 * np.sqrt(self._spring[:3] * self._mass)
        shift = self._smoothed(self.speed * self._action[:3], state.period) * state.period
        ahead = (self._follower.reached - self.robot.fk(state.q))[:3, 3]
        if (lead := np.linalg.norm(ahead)) > _LEASH:
            shift -= ahead * (1 - _LEASH / lead)
        return self._glide(target, shift)

    def action_for(self, state: State, velocity: Array) -> Array:
        return np.concatenate([velocity / max(self.speed, np.abs(velocity).max()), np.ones(3)])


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
