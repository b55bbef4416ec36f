"""Control laws. Subclass `Controller` to add your own."""

from ..sim.input.parameters import parameter
from ..sim.model.joint_values import PerJoint
from ..sim.signals import State, Target
from .base import Controller

__all__ = ["Controller", "PerJoint", "State", "Target", "parameter"]
