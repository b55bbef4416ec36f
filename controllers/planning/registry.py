"""The references that a scenario can name."""

from .joint_references import Cubic, Hold, Quintic, Step
from .poses import Poses
from .reference import Reference

REFERENCES: dict[str, type[Reference]] = {
    "cubic": Cubic,
    "hold": Hold,
    "poses": Poses,
    "quintic": Quintic,
    "step": Step,
}
