"""The references that a scenario can name."""

from .joint_references import Cubic, Hold, Quintic, Step
from .paths import Arc, Line
from .poses import Poses
from .program import Program
from .reference import Reference

REFERENCES: dict[str, type[Reference]] = {
    "arc": Arc,
    "cubic": Cubic,
    "hold": Hold,
    "line": Line,
    "poses": Poses,
    "program": Program,
    "quintic": Quintic,
    "step": Step,
}
