"""Starts an episode with the tool at a given pose."""

from ...assets.frames import Array
from ...sim.errors import InputError
from .task import Setup


def starting_at(setup: Setup, pose: Array) -> Setup:
    """Returns the setup with a new start: the inverse kinematics of the TCP's pose, (4, 4), nearest to the old."""
    robot = setup.model
    if not len(solutions := robot.inverse.nearest(pose, setup.start)):
        x, y, z = pose[:3, 3]
        raise InputError(
            f"{robot.name} cannot reach ({x:z.3f}, {y:z.3f}, {z:z.3f}) m, facing the task; move the task's 'position'"
        )
    return setup._replace(start=robot.choose(solutions, setup.start))
