"""All that makes a reference: trajectories, paths and command sequences."""

from .teacher import Teacher

__all__ = ["Teacher"]
