"""Checks that PyBullet and Pinocchio read the same dynamics from a robot's URDF."""

import numpy as np

from ....assets.frames import Array
from ...errors import InputError
from ...model import Robot
from .client import bullet
from .world import World

_POSES = 3
_STEP = 1e-4
_TOLERANCE = 1e-4


def require_agreement(robot: Robot) -> None:
    """Refuses, with the link's name, a robot whose plant does not move as its model says.

    At a few poses the plant gets τ = M a + g for one step from rest. Its acceleration a′ leaves the
    residual M (a′ − a), which is zero at every joint beyond the last link that the two read differently.
    """
    rng = np.random.default_rng(0)
    centre = np.clip(0, robot.lower, robot.upper)
    lower, upper = np.maximum(robot.lower, centre - 2), np.minimum(robot.upper, centre + 2)
    with World(_STEP, robot.spec.gravity, visible=False) as world:
        body = world.load(robot.urdf)
        joints = [body.joints[name] for name in robot.joint_names]
        links = [body.link_names[joint] for joint in joints]
        for _ in range(_POSES):
            q = lower + (upper - lower) * rng.uniform(0.2, 0.8, robot.dof)
            # The rotors are added outside PyBullet.
            mass, gravity = robot.mass_matrix(q) - np.diag(robot.rotor_inertia), robot.gravity(q)
            _require_inertia(mass, links)
            wanted = rng.uniform(5, 10, robot.dof) * rng.choice([-1, 1], robot.dof)
            for joint, position, effort in zip(joints, q, mass @ wanted + gravity):
                body.place_joint(joint, position)
                body.push_joint(joint, effort)
            bullet.stepSimulation(world.client)
            speeds = np.array(
                [state[1] for state in bullet.getJointStates(body.handle, joints, world.client)]
            )
            errors = abs(mass @ (speeds / _STEP - wanted)) / (abs(mass) @ abs(wanted) + abs(gravity))
            if len(wrong := np.flatnonzero(~(errors < _TOLERANCE))):
                raise InputError(
                    f"PyBullet and Pinocchio differ by {errors[wrong[-1]]:.2%} on the effort that moves link "
                    f"'{links[wrong[-1]]}'. Check its mass and inertia, and those of the links fixed to it."
                )


def _require_inertia(mass: Array, links: list[str]) -> None:
    values, motions = np.linalg.eigh(mass)
    if values[0] <= 1e-13 * values[-1]:
        link = links[np.flatnonzero(abs(motions[:, 0]) > 1e-3)[0]]
        raise InputError(
            f"link '{link}' can move without moving any inertia, so the least effort would spin it away. "
            "Give it a mass, and an inertia about its joint's axis."
        )
