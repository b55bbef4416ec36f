"""The tasks that a scenario can name."""

from .calibration import SensorCalibration
from .pull_test import PullTest
from .surface import Surface
from .task import Task
from .twistlock import TwistLockTask
from .weld import Weld

TASKS: dict[str, type[Task]] = {
    "ft_calibration": SensorCalibration,
    "none": Task,
    "pull_test": PullTest,
    "surface": Surface,
    "twistlock": TwistLockTask,
    "weld": Weld,
}
