"""Gymnasium environments. Importing this package registers them."""

from gymnasium import register

from .recorder import SaveTraces

__all__ = ["SaveTraces"]

for _name, _module in {
    "Reach": "reach",
    "SurfaceFollow": "surface",
    "Track": "track",
    "TwistLock": "twistlock",
}.items():
    register(f"armrig/{_name}-v0", f"{__name__}.{_module}:make")
