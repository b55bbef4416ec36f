"""What people run: scenario files, tasks, reports and the command line."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .result import Result
    from .runner import run
    from .sweeps.running import SweepResult, sweep
    from .verification import Verification, verify

__all__ = ["Result", "SweepResult", "Verification", "run", "sweep", "verify"]

# Imported on first use, so that `armrig --help` does not wait for the physics.
_HOMES = {
    "Verification": ".verification",
    "verify": ".verification",
    "Result": ".result",
    "run": ".runner",
    "SweepResult": ".sweeps.running",
    "sweep": ".sweeps.running",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_HOMES[name], __name__), name)
