"""The plant: robot models, the PyBullet world, the stepping loop and its trace."""

from .errors import ArmrigError, InputError
from .model import Robot, load_robot
from .trace import Trace, load_trace

__all__ = ["ArmrigError", "InputError", "Robot", "Trace", "load_robot", "load_trace"]
