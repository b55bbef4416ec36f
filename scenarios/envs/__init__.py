"""Gymnasium environments. Importing this package registers them."""

from gymnasium import register

from .recorder import SaveTraces

__all__ = ["SaveTraces"]

for _name in (
    "Door",
    "PegInHole",
    "Reach",
    "Scenario",
    "SurfaceFollow",
    "Track",
    "TwistLock",
    "TwistLockInsert",
    "TwistLockRemove",
):
    register(f"armrig/{_name}-v0", f"{__name__}.env:{_name}Env")
