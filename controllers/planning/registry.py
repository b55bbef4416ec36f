"""The references that a scenario can name."""

from .commands.references import Follow, Reach
from .commands.replay import Commands
from .joint_references import Cubic, Hold, Quintic, Step, Stops
from .moves import PlannedMove
from .paths import Arc, Line
from .program import Program
from .reference import Reference
from .waves import Chirp, Sine

REFERENCES: dict[str, type[Reference]] = {
    "arc": Arc,
    "chirp": Chirp,
    "commands": Commands,
    "cubic": Cubic,
    "follow": Follow,
    "hold": Hold,
    "line": Line,
    "plan": PlannedMove,
    "program": Program,
    "quintic": Quintic,
    "reach": Reach,
    "sine": Sine,
    "step": Step,
    "stops": Stops,
}
