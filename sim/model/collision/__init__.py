"""Distances and collisions between an arm, a part that it holds and obstacles, by coal. It needs no physics engine."""

from .model import Collision, CollisionModel, Nearest
from .shapes import Obstacle

__all__ = ["Collision", "CollisionModel", "Nearest", "Obstacle"]
