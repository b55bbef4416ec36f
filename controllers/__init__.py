"""Control laws. Subclass `Controller` to add your own."""

from ..sim.parameters import PerJoint, parameter
from ..sim.signals import State, Target
from .base import Controller

__all__ = ["Controller", "PerJoint", "State", "Target", "parameter"]
