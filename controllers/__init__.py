"""Control laws. Subclass `Controller` to add your own."""

from ..sim.parameters import parameter
from ..sim.signals import State, Target
from ..sim.value_types import PerJoint
from .base import Controller

__all__ = ["Controller", "PerJoint", "State", "Target", "parameter"]
