"""The tasks that a scenario can name."""

from .task import Task
from .twistlock import TwistLockTask

TASKS: dict[str, type[Task]] = {
    "none": Task,
    "twistlock": TwistLockTask,
}
