"""Checks that an engine is installed, before any work is done with it."""

from importlib import import_module

from ...sim.physics.engine import EngineName


def require_engine(name: EngineName) -> None:
    """Raises InputError, with the command that installs it, if the engine is an extra that is missing."""
    if name == "mujoco":
        import_module("...sim.model.mujoco_library", __package__)
