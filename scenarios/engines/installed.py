"""Checks that an engine is installed, before any work is done with it."""

from ...sim.physics.engine import EngineName
from ...sim.physics.plant import engine_class


def require_engine(name: EngineName) -> None:
    """Raises InputError, with the command that installs it, if the engine is an extra that is missing."""
    if name != "pybullet":  # which is always there, and slow to import
        engine_class(name)
