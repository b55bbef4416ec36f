"""Skills that push on nothing: waiting, taring, moving and gripping."""

from collections.abc import Callable, Iterable
from math import ceil, sqrt

import numpy as np

from ...assets.frames import Array
from ...sim.model.collision import CollisionModel
from ...sim.model.rotations import pose_error
from ..planning.path_planner import DEFAULT_CLEARANCE, ik_goals, plan_path, time_path
from .hand import LAG, STILL, Hand, Result, Skill, norm

_ACCELERATION = 1.0  # m/s²
_TURN_RADIUS = 0.2  # m: a rotation counts as the distance that a point at this radius moves
_JOINTS_SHARE = 0.6  # of the joints' top speeds and accelerations
_PLANNED_PACE = 0.4  # of the joints' top speeds; a faster swing of the tool would pass for a contact
_ARRIVED, _MAX_TRACKING_ERROR = 2e-4, 0.02  # m from the goal at the end: of the command, and of the arm
_CONTACT_DIVISOR = 3  # a change of force by the limit over this is a contact; noise and inertia stay under it
_FINGER_LAG = 0.003  # m; the fingers are on a part once they lag their command by this much
_FINGER_TOLERANCE, _FINGER_REST_TIME = 2e-4, 0.15  # the fingers rest if they move less, m, in this time, s
_TARE_TIME, _SETTLING_TIME = 0.2, 0.05  # s: the sensor's averaging window, and the wait for the new zero
# A noisy sensor is averaged until its zero is known to this share of the force limit, for at most this time, s.
_ZERO_SHARE, _MAX_TARE_TIME = 0.003, 1.0


def wait(hand: Hand, seconds: float) -> Skill[None]:
    """Stands still for a time in seconds."""
    for _ in range(round(seconds / hand.state.period)):
        yield STILL


def until(skill: Skill[Result], condition: Callable[[], object]) -> Skill[Result | None]:
    """Runs a skill, but cuts it short, with the result None, once the condition holds."""
    try:
        while not condition():
            yield next(skill)
    except StopIteration as finished:
        return finished.value
    return None


def tare(hand: Hand) -> Skill[None]:
    """Stands still, zeroes the sensor, and measures its noise. The tool must be free. A noisy sensor takes longer."""
    hand._zero((yield from _readings(hand, _TARE_TIME)))
    yield from wait(hand, _SETTLING_TIME)
    if (seconds := hand.averaging_time(_ZERO_SHARE * hand.force_limit)) > _TARE_TIME:
        hand._remove_bias((yield from _readings(hand, min(seconds, _MAX_TARE_TIME))).mean(axis=0))
    hand.peak_force = 0.0


def move_to(hand: Hand, pose: Array, speed: float = 0.25) -> Skill[bool]:
    """Moves through free space in a straight line, to a (4, 4) pose in the base frame, at up to `speed`, m/s.

    False if the force changes by a third of the limit, or if the arm cannot get there.
    """
    path_speed, period, baseline = 0.0, hand.state.period, hand.mean_wrench
    deadline = hand.state.t + 2 + 2 * _distance(pose_error(pose, hand.goal)) / speed
    while (distance := _distance(error := pose_error(pose, hand.goal))) > _ARRIVED:
        if hand.feels(hand.force_limit / _CONTACT_DIVISOR, baseline) or hand.state.t > deadline:
            return False
        braking = min(sqrt(_ACCELERATION * distance), distance / (4 * LAG + 2 * period))
        path_speed = min(path_speed + _ACCELERATION * period, speed, braking)
        yield error * (path_speed / distance)
    return _distance(pose_error(pose, hand.pose)) < _MAX_TRACKING_ERROR


def move_joints(hand: Hand, q: Array, pace: float = _JOINTS_SHARE) -> Skill[bool]:
    """Moves through free space to q, (n,) in rad or m, straight in joint space. False at a contact.

    `pace` is the share of the joints' top speeds and accelerations that it uses.
    """
    robot, start = hand.robot, hand.state.q
    # A quintic's speed and acceleration peak at 1.875 and 5.77 times those of its distance and time.
    travel = np.abs(q - start) / pace
    by_speed, by_acceleration = 1.875 * travel / robot.max_speed, 5.77 * travel / robot.max_acceleration
    seconds = max(by_speed.max(), sqrt(by_acceleration.max()))
    phases = np.linspace(0, 1, ceil(seconds / hand.state.period) + 1)
    rows = (start + (q - start) * s**3 * (10 - 15 * s + 6 * s**2) for s in phases)
    return (yield from _follow_joints(hand, rows))


def move_around(
    hand: Hand, cell: CollisionModel, goal: Array, clearance: float = DEFAULT_CLEARANCE
) -> Skill[bool]:
    """Moves round the obstacles of `cell` to a (4, 4) pose in the base frame, or to joint positions, (n,).

    It plans a path with this `clearance`, m, for the fingers as they are now. False at a contact.
    Raises InputError, which says what is in the way, if it finds no path.
    """
    robot, state = hand.robot, hand.state
    goals = ik_goals(robot, goal, state.q) if np.shape(goal) == (4, 4) else goal
    if robot.gripper:
        cell = cell.with_grip_width(state.grip_width)
    trajectory = time_path(robot, plan_path(cell, state.q, goals, clearance), _PLANNED_PACE)
    times = np.arange(ceil(trajectory.end / state.period) + 1) * state.period
    return (yield from _follow_joints(hand, trajectory(times).q))


def _follow_joints(hand: Hand, rows: Iterable[Array]) -> Skill[bool]:
    """Commands one row of joint positions a tick. False at a contact."""
    baseline = hand.mean_wrench
    for q in rows:
        if hand.feels(hand.force_limit / _CONTACT_DIVISOR, baseline):
            return False
        hand.joints = q
        yield STILL
    return True


def grip(hand: Hand, width: float, force: float | None = None) -> Skill[float]:
    """Moves the fingers towards `width`, m, and returns the width at which they stop, each pressing with `force`, N.

    The default force is the gripper's largest. The hand centres itself on a fixed part, under a sixth of the limit.
    """
    state, gentle_force = hand.state, hand.force_limit / 6
    commanded, initial_force = state.grip_width, hand.mean_wrench[:3]
    while width < commanded > state.grip_width - _FINGER_LAG:
        closing_force = max(gentle_force - norm(hand.mean_wrench[:3] - initial_force) / 2, gentle_force / 4)
        commanded -= 2 * closing_force / hand.damping * state.period
        state.grip(max(commanded, width), force)
        yield hand.give(turning=True)
    state.grip(width, force)
    last_width, since = state.grip_width, state.t
    while state.t < since + _FINGER_REST_TIME:
        yield hand.give(turning=True)
        if abs(state.grip_width - last_width) > _FINGER_TOLERANCE:
            last_width, since = state.grip_width, state.t
    return state.grip_width


def _readings(hand: Hand, seconds: float) -> Skill[Array]:
    """Stands still, and returns the sensor's wrenches meanwhile, (ticks, 6)."""
    readings = []
    for still in wait(hand, seconds):
        yield still
        readings.append(hand.state.wrench)
    return np.array(readings)


def _distance(error: Array) -> float:
    return norm(error[:3]) + _TURN_RADIUS * norm(error[3:])
