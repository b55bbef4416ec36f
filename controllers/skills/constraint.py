"""Moves a gripped part along its one degree of freedom, and estimates that motion on the way."""

from math import inf, sqrt

import numpy as np
from numpy.typing import ArrayLike

from ...sim.errors import InputError
from ...sim.model.rotations import in_axes, pose_error
from .hand import Hand, Skill, norm
from .pressing import StallDetector

_ADAPTATION_TIME = 0.8  # T, s: the time constant of the estimate of the motion
_ACCELERATION, _MIN_SPEED = 0.15, 0.01  # m/s² and m/s; gentle, because the first guess may be poor
_DRIVE_SHARE, _CROSS_SHARE = 0.7, 0.25  # of the force limit: the most along the motion, and across it
_SPEED_LAG = 0.1  # s; keeps the sensor's noise out of the speed
_DAMPING_DROP, _PROVING_DISTANCE = 8, 0.02  # the damping falls to 1 / (1 + 8) once the part has moved 0.02 m
# It drives by a force alone where it can, since a torque would twist the grasp.
_FORCE_ONLY, _TORQUE_ONLY = np.repeat([1.0, 0.0], 3), np.repeat([0.0, 1.0], 3)
_NEAR_THE_AXIS = 0.25  # of the hand's lever: a TCP that moves less than this a radian needs a torque
# m; assumed. A grasp on the axis resists tilting rigidly, so a tilt chatters unless it is damped by a long lever.
_TILT_LEVER = 0.5


def follow(
    hand: Hand,
    twist: ArrayLike,
    distance: float = inf,
    angle: float = inf,
    speed: float = 0.08,
    force: float | None = None,
) -> Skill[bool]:
    """Follows a hinge, a rail or a screw for `distance`, m, or `angle`, rad, at up to `speed`, m/s. False at a stall.

    `twist` is a guess at the motion now, of any size: a direction, (3,), or with its turning, (6,).
    Under a firm grasp that motion, ξ, is constant in the tool's axes. With w⊥ the wrench across it:

        twist = v ξ + w⊥ / B        dξ/dt = w⊥ / (B v T)

    v falls to 0 as the force along the motion nears `force`, N (left out: 70% of the limit), or as w⊥ grows.
    A rotation about an axis through the TCP or near it, as of a valve, is driven by a torque.
    Then `speed` and `force` are those at the radius `hand.lever`: the torque is up to force · lever.
    """
    guess = np.asarray(twist, float)
    if guess.shape not in ((3,), (6,)) or not norm(guess) > 0:
        raise InputError(f"follow needs a direction, (3,), or a twist, (6,), that is not zero; got {twist!r}")
    force, period, scale = force or _DRIVE_SHARE * hand.force_limit, hand.state.period, hand.scale
    screw = in_axes(np.pad(guess, (0, 6 - len(guess))) * scale, hand.pose[:3, :3])
    by_torque = norm(screw[:3]) < _NEAR_THE_AXIS * norm(screw[3:])
    driven = _TORQUE_ONLY if by_torque else _FORCE_ONLY
    compliance = np.repeat([1.0, min(hand.lever / _TILT_LEVER, 1) ** 2 if by_torque else 1.0], 3)
    v, last_pose, stall = 0.0, hand.pose, StallDetector(hand, _MIN_SPEED / 2)
    last_wrench = hand.wrench.copy()
    # The rotation is summed tick by tick, so that it can exceed half a turn. `progress` is in the driven part, m.
    rotation, travelled, progress = np.zeros(3), 0.0, 0.0
    while travelled < distance and (turned := norm(rotation)) < angle:
        screw /= norm(screw * driven)
        remaining = min(
            (distance - travelled) / (norm(screw[:3]) + 1e-12),
            (angle - turned) * hand.lever / (norm(screw[3:]) + 1e-9),
        )
        # A firm grasp on a stiff joint can swing from tick to tick. The mean of two readings has no such part.
        axes, wrench = hand.pose[:3, :3], (hand.wrench + last_wrench) / 2 / scale
        last_wrench = hand.wrench.copy()
        unit = in_axes(screw, axes.T)
        resistance = -wrench.dot(unit)
        across = wrench + resistance * unit * driven
        wanted = speed * max(0.1, 1 - norm(across) / (_CROSS_SHARE * hand.force_limit))
        braking = _MIN_SPEED + sqrt(_ACCELERATION * remaining)
        smoothed = v + (wanted - v) * period / (period + _SPEED_LAG)
        v = min(v + _ACCELERATION * period, smoothed, braking)
        gain = 1 + _DAMPING_DROP * min(progress / _PROVING_DISTANCE, 1)
        v = min(v, max(force - resistance, 0) / hand.damping * gain)
        forward = v + min(force - resistance, 0) / hand.damping
        across *= compliance
        screw += in_axes(across, axes) * (period / (hand.damping * max(v, _MIN_SPEED) * _ADAPTATION_TIME))
        yield (forward * unit + across / hand.damping) / scale
        step, last_pose = pose_error(hand.pose, last_pose), hand.pose
        rotation += step[3:]
        progress += (advance := (step * scale).dot(unit * driven))
        travelled += advance * norm(unit[:3])
        if stall.has_stalled(progress):
            return False
    return True
