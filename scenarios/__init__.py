"""What people run: scenario files, tasks, reports and the command line."""

from typing import TYPE_CHECKING

from .lazy import lazy_exports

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
__getattr__ = lazy_exports(__name__, _HOMES)
