"""Moves what the hand holds along its one freedom, which it learns on the way."""

from math import inf, sqrt

import numpy as np
from numpy.typing import ArrayLike

from ...assets.frames import Array
from ...sim.errors import InputError
from ...sim.model.rotations import pose_error
from .hand import Hand, Skill, size
from .pressing import Stall

_LEARNING_TIME = 0.8
_ACCELERATION = 0.15
_CREEP = 0.01  # m/s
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
    """Follows a hinge, a rail or a screw for `distance` of the TCP's path, or `angle` of turn. False if it stalls.

    `twist` is a guess at the motion now, of any size: a direction, (3,), or with its turning, (6,).
    Under a firm grasp that motion, ξ, is constant in the tool's axes. With w⊥ the wrench across it:

        twist = v ξ + w⊥ / B        dξ/dt = w⊥ / (B v T)

    v falls to 0 as the force along the motion nears `force`, 70% of the limit if left out, and falls while w⊥ is large.
    """
    guess = np.asarray(twist, float)
    if guess.shape not in ((3,), (6,)) or not size(guess[:3]) > 0:
        raise InputError(f"follow needs a direction or a twist that moves the TCP; got {twist!r}")
    force, period, scale = force or 0.7 * hand.force_limit, hand.state.period, hand.scale
    screw = _turned(np.pad(guess, (0, 6 - len(guess))) * scale, hand.pose[:3, :3].T)
    now, travelled, before, stall = 0.0, 0.0, hand.position, Stall(hand, _CREEP / 2)
    start = hand.pose
    while travelled < distance and (turned := size(pose_error(hand.pose, start)[3:])) < angle:
        screw /= size(screw[:3])
        left = min(distance - travelled, (angle - turned) * hand.lever / (size(screw[3:]) + 1e-9))
        axes, wrench = hand.pose[:3, :3], hand.wrench / scale
        way = _turned(screw, axes)
        against = -wrench.dot(way)
        across = wrench + against * way * _FORCE_ONLY
        wanted = speed * max(0.1, 1 - size(across) / (0.25 * hand.force_limit))
        braking = _CREEP + sqrt(_ACCELERATION * left)
        now = min(now + _ACCELERATION * period, now + (wanted - now) * period / (period + 0.1), braking)
        # The spare force bounds the speed through a damping that falls once it is seen to move.
        now = min(now, max(force - against, 0) / hand.damping * (1 + 8 * min(travelled / 0.02, 1)))
        forward = now + min(force - against, 0) / hand.damping
        screw += _turned(across, axes.T) * (period / (hand.damping * max(now, _CREEP) * _LEARNING_TIME))
        yield (forward * way + across / hand.damping) / scale
        travelled += (hand.position - before).dot(way[:3])
        before = hand.position
        if stall.after(travelled):
            return False
    return True


def _turned(pair: Array, rotation: Array) -> Array:
    """A twist or a wrench, (6,), with both halves rotated."""
    return pair.reshape(2, 3).dot(rotation.T).ravel()
