"""The skills with a gripped twist-lock: carrying its weight, seating it in the aperture, and turning its shaft."""

from math import radians

import numpy as np

from ...assets.frames import Array, pin
from ...sim.model.rotations import in_axes, pose_error
from ..admittance_law import steady_twist
from ..skills import Hand, Skill, wait
from ..skills.hand import along, norm
from .drawing import LockDrawing

_SLIDING_SHARE = 0.9  # the sideways push over the force along the shaft; it must overcome friction
# In m; a longer lever tilts less. Tilting would balance the collar on the rim, but a seated one must tilt to lie flat.
_LEVER_ON_RIM, _LEVER_SEATED = 0.25, 0.1
# The hand's damping allows for the arm's heaviest direction, with a margin. Along the shaft it is divided by this.
_AXIAL_GAIN = 1.3
_X_WEIGHT = 0.3  # of x where the outline is straight: a collar that is off along x may rest on both its sides
_MIN_OFFSET = 0.005  # m; the sideways push fades for a contact nearer to the centre, whose direction is noisy
# A stall is less than this progress, m, within these times, s. Sliding on the rim takes longer.
_MIN_PROGRESS, _STALL_SEATED, _STALL_ON_RIM = 0.0003, 0.5, 3.0
_SLOW, _FAST, _ACCELERATION = 0.25, 0.9, 2.5  # rad/s, rad/s²
_SLOW_START, _SLOW_END = radians(5), radians(12)  # the parts of the turn that it makes at the slow speed
_DAMPING = 5.0  # N·m·s/rad
_CONTACT_TORQUE = 0.7  # N·m: the collar has met the aperture's walls
_STOP_SHARE, _STOP_TIME = 0.9, 0.1  # the stop resists with this share of the torque for this time, s
_MAX_OVERTRAVEL = radians(15)  # past the expected stop, where it concludes that there is none
_TRANSFER_TIME = 0.2  # s


class Load:
    """For `Hand.load`: the sensor's bias, which turns with the tool, and the `carried` share of the lock's weight.

    `weight`, (3,), is in base axes. `centre` is the lock's centre of mass from the TCP, (3,), in the tool's axes.
    """

    def __init__(self, weight: Array, centre: Array, carried: bool) -> None:
        self.carried, self._centre, self._bias = float(carried), centre, np.zeros((2, 3))
        self._weight, self._moment = weight, -pin.skew(weight)

    def __call__(self, pose: Array) -> Array:
        axes = pose[:3, :3]
        wrench = self._bias.dot(axes.T)
        if self.carried:
            wrench += np.multiply(self.carried, [self._weight, self._moment.dot(axes.dot(self._centre))])
        return wrench.ravel()

    def zero(self, hand: Hand, seconds: float) -> Skill[None]:
        """Sets itself as `hand.load`, stands still, and takes the mean of the remaining wrench as the sensor's bias."""
        hand.load, readings = self, []
        # One reading will do until there is a mean, so that a weight that was tared away is not measured as a push.
        self._add_to_bias(hand.wrench - self(hand.pose), hand.pose)
        for still in wait(hand, seconds):
            yield still
            readings.append(hand.wrench)
        self._add_to_bias(np.mean(readings, axis=0), hand.pose)

    def _add_to_bias(self, wrench: Array, pose: Array) -> None:
        self._bias += wrench.reshape(2, 3).dot(pose[:3, :3])

    def shift(self, hand: Hand, carried: bool) -> Skill[None]:
        """Transfers the lock's weight gradually: to the hand if `carried`, and otherwise to the casting."""
        for share in np.linspace(self.carried, carried, 2 + round(_TRANSFER_TIME / hand.state.period)):
            self.carried = share
            yield hand.give()


def seat(
    hand: Hand, lock: LockDrawing, held: float, seated_range: tuple[float, float], force: float
) -> Skill[bool]:
    """Pushes the lock along the tool until it stalls. False unless that is within `seated_range`, m.

    The cone's taper guides it most of the way. But the collar has no chamfer, and lands on the casting's face. The
    contact point is then p = (−τy, τx) / fz in the plane of its top. So the hand pushes the collar inwards from that
    point, as a chamfer would. The lock's origin is `held` above the TCP, m.
    """
    start, unit, state = hand.position, hand.pose[:3, 2], hand.state
    (least, most), depth, since, seated = seated_range, 0.0, state.t, False
    to_collar = pin.SE3(np.eye(3), np.array([0, 0, -held - lock.collar_height])).dualAction
    deadline = since + 3 * most * hand.damping / force
    while state.t < min(since + (_STALL_SEATED if seated else _STALL_ON_RIM), deadline) and depth < most:
        if (travelled := (hand.position - start).dot(unit)) > depth + _MIN_PROGRESS:
            depth, since, seated = travelled, state.t, travelled > least
        axes = hand.pose[:3, :3]
        wrench = to_collar.dot(in_axes(hand.wrench, axes))
        push, pressing = np.array([0, 0, force, 0, 0, 0.0]), -wrench[2]
        if pressing > max(force / 5, 1.25 * norm(wrench[:2])):
            x, y = wrench[4] / pressing, -wrench[3] / pressing
            outwards = np.array(
                [x - (1 - _X_WEIGHT) * np.clip(x, -lock.half_straight, lock.half_straight), y]
            )
            full_push_offset = lock.collar_width if seated else _MIN_OFFSET
            push[:2] = -_SLIDING_SHARE * pressing * outwards / max(norm(outwards), full_push_offset)
        else:  # the cone is being guided by its taper, which should not tilt it
            wrench[3:5] = 0
        twist = steady_twist(push + wrench, hand.damping, _LEVER_SEATED if seated else _LEVER_ON_RIM)
        twist[2] *= _AXIAL_GAIN
        yield in_axes(twist.dot(to_collar), axes.T)
    return least < depth < most


def turn(hand: Hand, angle: float, max_play: float, torque: float, push: float) -> Skill[float]:
    """Turns about the tool's z until the shaft resists with `torque`. It pushes along z, and is otherwise compliant.

    `angle` is where the stop is expected, with its sign. Returns how far the shaft turned, which leaves out the
    collar's play, of up to `max_play`, and the grasp's elastic twist. With no stop, that is 15° more than expected.
    """
    start, sense, period = hand.pose, np.sign(angle), hand.state.period
    axis = sense * start[:3, 2]

    def turned() -> float:
        return float(pose_error(hand.pose, start)[3:].dot(axis))

    def resisting_torque() -> float:
        return float(-hand.wrench[3:].dot(axis))

    def twist_at(rate: float) -> Array:
        z = hand.pose[:3, 2]
        twist = hand.give(push * along(z), turning=True)
        twist[3:] += (sense * rate - twist[3:].dot(z)) * z
        return twist

    while resisting_torque() < _CONTACT_TORQUE and turned() < max_play:
        yield twist_at(_SLOW)
    play, rate, last_free_time = turned(), _SLOW, hand.state.t
    while hand.state.t < last_free_time + _STOP_TIME:
        if (progress := turned() - play) > abs(angle) + _MAX_OVERTRAVEL:
            return progress
        # It is slow where a seized shaft, or the stop, would cause an impact.
        fastest = _FAST if _SLOW_START < progress < abs(angle) - _SLOW_END else _SLOW
        rate = min(max(fastest, rate - _ACCELERATION * period), rate + _ACCELERATION * period)
        yield twist_at(min(rate, (torque - resisting_torque()) / _DAMPING))
        if resisting_torque() < _STOP_SHARE * torque:
            last_free_time = hand.state.t
    while resisting_torque() > _CONTACT_TORQUE:
        yield twist_at(-min(_SLOW, resisting_torque() / _DAMPING))
    return turned() - play
