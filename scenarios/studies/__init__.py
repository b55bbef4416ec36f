"""Design studies. Each takes a robot and keyword options, and returns a `Study`."""

from typing import TYPE_CHECKING

from ..lazy import lazy_exports
from .study import Study

if TYPE_CHECKING:
    from .drive_sizing import sizing
    from .reach_design import reach
    from .servo_loops import servo
    from .tolerances import accuracy
    from .working_volume import workspace

__all__ = ["Study", "accuracy", "reach", "servo", "sizing", "workspace"]

# Loaded on first use, so that one study does not wait for another's imports.
_HOMES = {
    "accuracy": ".tolerances",
    "reach": ".reach_design",
    "servo": ".servo_loops",
    "sizing": ".drive_sizing",
    "workspace": ".working_volume",
}
__getattr__ = lazy_exports(__name__, _HOMES)
