"""Kinematics and dynamics of a robot. Knows no PyBullet."""

from .robot import Robot

__all__ = ["Robot"]
