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
# It drives by a force alone, since a torque would twist the grasp.
_FORCE_ONLY = np.repeat([1.0, 0.0], 3)


def follow(
    hand: Hand,
    twist: ArrayLike,
    distance: float,
    angle: float = inf,
    speed: float = 0.08,
    force: float | None = None,
) -> Skill[bool]:
    """Follows a hinge, a rail or a screw for `distance`, m, or `angle`, rad, at up to `speed`, m/s. False at a stall.

    `twist` is a guess at the motion now, of any size: a direction, (3,), or with its turning, (6,).
    Under a firm grasp that motion, ξ, is constant in the tool's axes. With w⊥ the wrench across it:

        twist = v ξ + w⊥ / B        dξ/dt = w⊥ / (B v T)

    v falls to 0 as the force along the motion nears `force`, N (left out: 70% of the limit), or as w⊥ grows.
    """
    guess = np.asarray(twist, float)
    if guess.shape not in ((3,), (6,)) or not norm(guess[:3]) > 0:
        raise InputError(f"follow needs a direction or a twist that moves the TCP; got {twist!r}")
    force, period, scale = force or _DRIVE_SHARE * hand.force_limit, hand.state.period, hand.scale
    screw = in_axes(np.pad(guess, (0, 6 - len(guess))) * scale, hand.pose[:3, :3])
    v, travelled, last_position, stall = 0.0, 0.0, hand.position, StallDetector(hand, _MIN_SPEED / 2)
    start = hand.pose
    while travelled < distance and (turned := norm(pose_error(hand.pose, start)[3:])) < angle:
        screw /= norm(screw[:3])
        remaining = min(distance - travelled, (angle - turned) * hand.lever / (norm(screw[3:]) + 1e-9))
        axes, wrench = hand.pose[:3, :3], hand.wrench / scale
        unit = in_axes(screw, axes.T)
        resistance = -wrench.dot(unit)
        across = wrench + resistance * unit * _FORCE_ONLY
        wanted = speed * max(0.1, 1 - norm(across) / (_CROSS_SHARE * hand.force_limit))
        braking = _MIN_SPEED + sqrt(_ACCELERATION * remaining)
        smoothed = v + (wanted - v) * period / (period + _SPEED_LAG)
        v = min(v + _ACCELERATION * period, smoothed, braking)
        gain = 1 + _DAMPING_DROP * min(travelled / _PROVING_DISTANCE, 1)
        v = min(v, max(force - resistance, 0) / hand.damping * gain)
        forward = v + min(force - resistance, 0) / hand.damping
        screw += in_axes(across, axes) * (period / (hand.damping * max(v, _MIN_SPEED) * _ADAPTATION_TIME))
        yield (forward * unit + across / hand.damping) / scale
        travelled += (hand.position - last_position).dot(unit[:3])
        last_position = hand.position
        if stall.has_stalled(travelled):
            return False
    return True
