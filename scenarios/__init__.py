"""What people run: scenario files, tasks, reports and the command line."""

from importlib import import_module
from typing import TYPE_CHECKING

from .lazy import lazy_exports

if TYPE_CHECKING:
    from .linear.closed_loop import Linearization, linearize
    from .run.result import Result
    from .run.runner import run
    from .run.simulation import Simulation
    from .sweeps.stress import stress
    from .sweeps.sweep import SweepResult, sweep
    from .sweeps.tune import tune
    from .tasks.task import Task
    from .verification import Verification, verify

__all__ = [
    "Linearization",
    "Result",
    "Simulation",
    "SweepResult",
    "Task",
    "Verification",
    "linearize",
    "run",
    "stress",
    "sweep",
    "tune",
    "verify",
]

# Imported on first use, so that `armrig --help` does not wait for the physics.
_HOMES = {
    "Verification": ".verification",
    "verify": ".verification",
    "Task": ".tasks.task",
    "Linearization": ".linear.closed_loop",
    "linearize": ".linear.closed_loop",
    "Simulation": ".run.simulation",
    "Result": ".run.result",
    "run": ".run.runner",
    "SweepResult": ".sweeps.sweep",
    "sweep": ".sweeps.sweep",
    "stress": ".sweeps.stress",
    "tune": ".sweeps.tune",
}
__getattr__ = lazy_exports(__name__, _HOMES)

# Python binds a folder's name here on its first import. Have that over with, so that `run` stays the function.
import_module(".run", __name__)
del globals()["run"]
