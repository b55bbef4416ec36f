"""Design studies. Each takes a robot and keyword options, and returns a `Study`."""

from .servo_loops import servo
from .study import Study

__all__ = ["Study", "servo"]
