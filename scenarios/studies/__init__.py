"""Design studies. Each takes a robot and keyword options, and returns a `Study`."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .study import Study

if TYPE_CHECKING:
    from .drive_sizing import sizing
    from .reach_design import reach
    from .servo_loops import servo
    from .tolerances import accuracy
    from .working_volume import workspace

__all__ = ["Study", "accuracy", "reach", "servo", "sizing", "workspace"]

# Loaded on first use, so that one study does not wait for another's imports.
_MODULES = {
    "accuracy": "tolerances",
    "reach": "reach_design",
    "servo": "servo_loops",
    "sizing": "drive_sizing",
    "workspace": "working_volume",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f".{_MODULES[name]}", __name__), name)
