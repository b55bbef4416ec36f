"""The plant: robot models, the PyBullet world, the stepping loop and its trace."""

from .calibration import fit_calibration
from .calibration_csv import fit_calibration_csv
from .errors import ArmrigError, InputError
from .loading import load_robot
from .model import Robot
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
