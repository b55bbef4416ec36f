"""A gripper: fingers behind the F/T sensor, which one drive moves together."""

import xml.etree.ElementTree as ET
from dataclasses import dataclass, field
from math import isfinite
from pathlib import Path

from ...assets.frames import Array
from ..errors import InputError
from .urdf.document import TOOL_LINK, Document

# A massless link that marks the whole tool's centre of mass.
CENTRE_LINK = "armrig_tool_centre"


class NoGripperError(InputError, AttributeError):
    """The robot has no gripper. It is an AttributeError too, so that a debugger can list a state's attributes."""

    def __init__(self, *_: object) -> None:
        super().__init__(
            "this robot has no gripper; give it the tool 'parallel_gripper', or name its fingers under 'robot.gripper'"
        )


def finger_name(joint: str) -> str:
    """Returns the name of a finger's joint and link in the simulated URDF. It cannot clash with the arm's names."""
    return f"armrig_finger_{joint}"


@dataclass(frozen=True, eq=False)
class Gripper:
    """A gripper of k joints. A width is the gap between the fingertips, m; a force is that of each finger, N.

    The joint values move together along a line from `closed` to `open`, both (k,). `widths` holds the gap at equal
    steps along that line. `parts` is a URDF of the tool with movable fingers. `max_speed` is the width's, m/s.
    `assumed_force` is None, unless `max_force` comes from a placeholder in the URDF. It is then the `default_force`.
    """

    joint_names: tuple[str, ...]
    max_force: float
    max_speed: float
    closed: Array = field(repr=False)
    open: Array = field(repr=False)
    widths: Array = field(repr=False)
    parts: str = field(repr=False)
    assumed_force: float | None = field(default=None, repr=False)

    @property
    def default_force(self) -> float:
        """The force of a grip that states none, N."""
        return self.assumed_force or self.max_force

    @property
    def min_width(self) -> float:
        return max(float(self.widths[0]), 0.0)

    @property
    def max_width(self) -> float:
        return float(self.widths[-1])

    @property
    def stroke(self) -> float:
        return self.max_width - self.min_width

    def within_limits(self, width: float, force: float | None = None) -> tuple[float, float]:
        """Clips a width, m, and a force, N, to the gripper's limits. A force of None means `default_force`."""
        width, force = float(width), self.default_force if force is None else float(force)
        if not (isfinite(width) and force >= 0):
            raise InputError(f"a grip needs a finite width and a force of 0 or more, not {width} and {force}")
        return min(max(width, self.min_width), self.max_width), min(force, self.max_force)

    def freed_in(self, urdf: str) -> str:
        """Returns the robot's URDF text with movable fingers in place of the rigid ones."""
        document = Document(urdf, Path())
        document.root.remove(document.links[TOOL_LINK])
        document.root.extend(ET.fromstring(self.parts))
        return document.text()
