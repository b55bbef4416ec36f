"""Kinematics and dynamics of a robot. Knows no PyBullet."""

from .loading import load_robot
from .robot import Robot

__all__ = ["Robot", "load_robot"]
