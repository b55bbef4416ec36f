"""The tasks that a scenario can name."""

from .calibration import SensorCalibration
from .door import DoorTask
from .peg_in_hole import PegInHoleTask
from .pull_test import PullTest
from .quay import InsertTask, RemoveTask
from .reach import Reach
from .surface import Surface
from .task import Task
from .track import Track
from .twistlock import TwistLockTask
from .weld import Weld

TASKS: dict[str, type[Task]] = {
    "door": DoorTask,
    "ft_calibration": SensorCalibration,
    "none": Task,
    "peg_in_hole": PegInHoleTask,
    "pull_test": PullTest,
    "reach": Reach,
    "surface": Surface,
    "track": Track,
    "twistlock": TwistLockTask,
    "twistlock_insert": InsertTask,
    "twistlock_remove": RemoveTask,
    "weld": Weld,
}
