"""The plant: robot models, the PyBullet world, the stepping loop and its trace."""

from .errors import ArmrigError, InputError
from .model import Robot
from .robots import load_robot
from .sensors.calibration import fit_calibration
from .sensors.calibration_csv import fit_calibration_csv
from .trace import Trace, load_trace

__all__ = [
    "ArmrigError",
    "InputError",
    "Robot",
    "Trace",
    "fit_calibration",
    "fit_calibration_csv",
    "load_robot",
    "load_trace",
]
