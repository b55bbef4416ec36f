"""The base of the moves whose target may be in a body's frame, and which may be meant to touch bodies."""

from abc import abstractmethod
from typing import Any

from ...assets.frames import Array, rpy_of, transform
from ...sim.input.parameters import parameter
from ...sim.model import Robot
from .cell import require_body
from .reference import Reference, Trajectory


class ArmMove(Reference):
    """A move of the arm from rest to rest. A subclass has the key `rpy`."""

    frame: str | None = parameter(
        None, "the body in whose frame the points and `rpy` are given; left out: the base frame"
    )
    touch: list[str] = parameter([], "the bodies that this move is meant to touch")

    @abstractmethod
    def points_in_base(self, frame: Array, tcp: Array) -> dict[str, Any]:
        """Its points by key, converted from `frame`, (4, 4), to the base frame. The TCP starts at `tcp`, (3,)."""

    @abstractmethod
    def plan_in_base(self, robot: Robot, start: Array) -> Trajectory:
        """The trajectory of a move whose target is in the base frame."""

    def plan(self, robot: Robot, start: Array) -> Trajectory:
        move = self
        names_base = self.frame == "base" and not (self.cell and "base" in self.cell.obstacles)
        if self.frame is not None and not names_base:
            frame = require_body(self.cell, self.frame, "frame").pose_of(self.frame, start)
            converted = self.points_in_base(frame, robot.fk(start)[:3, 3])
            if (rpy := getattr(self, "rpy", None)) is not None:
                converted["rpy"] = rpy_of(frame @ transform(rpy=rpy))
            move = self.model_copy(update=converted)
        trajectory = move.plan_in_base(robot, start)
        trajectory.intended_contacts = [(0.0, trajectory.end, body) for body in self.touch]
        return trajectory


def in_base(frame: Array, point: Array) -> Array:
    """A point, (3,), of the frame with this pose, (4, 4), in the base frame."""
    return frame[:3, :3] @ point + frame[:3, 3]
