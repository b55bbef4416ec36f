"""Gymnasium environments. Importing this package registers them."""

from gymnasium import register

from .recorder import SaveTraces

__all__ = ["SaveTraces"]

_NAMES = "Door PegInHole Reach Scenario SurfaceFollow Track TwistLock TwistLockInsert TwistLockRemove"
for _name in _NAMES.split():
    register(f"armrig/{_name}-v0", f"{__name__}.env:{_name}Env")
