"""A robot with other masses and friction, made without reading its URDF again."""

from copy import copy

from ...assets.frames import Array, pin
from .robot import Robot
from .urdf.inertias import scaled


def varied(robot: Robot, mass_scale: Array, payload: float, viscous_friction: float) -> Robot:
    """Each joint's link is scaled, `payload` kg is added at the tool's centre of mass, and friction is added.

    Its `urdf` is still the original's: `Plant.reset` brings PyBullet into line.
    """
    other, tool = copy(robot), robot._tool.inertia
    other._model = model = robot._model.copy()
    loaded = pin.Inertia(tool.mass + payload, tool.lever, tool.inertia)
    mount = model.frames[robot._sensor_frame].placement
    for joint, factor in enumerate(mass_scale, start=1):
        model.inertias[joint] = scaled(model.inertias[joint], factor)
    # Pinocchio holds the tool as part of the last link, so the scaled tool is swapped for the loaded one.
    last = model.inertias[robot.dof].toDynamicParameters()
    last += mount.act(loaded).toDynamicParameters() - mass_scale[-1] * mount.act(tool).toDynamicParameters()
    model.inertias[robot.dof] = pin.Inertia.FromDynamicParameters(last)
    other._tool = robot._tool._replace(inertia=loaded)
    other.viscous_friction = robot.viscous_friction + viscous_friction
    other._has_friction = robot._has_friction or viscous_friction > 0
    return other
