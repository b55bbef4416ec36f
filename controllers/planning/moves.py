"""The steps of a program."""

from typing import Annotated, Literal, Self

import numpy as np
from pydantic import SerializeAsAny, model_validator

from ...assets.frames import Array, transform
from ...sim.errors import bad_value
from ...sim.input.parameters import one_of, parameter
from ...sim.input.value_types import Angles, Number, Position, Seconds
from ...sim.model import Robot
from ...sim.model.joint_values import JointPositions
from .paths import Arc, Line
from .piecewise import quintic_moves
from .reference import Reference, Trajectory
from .sequence import Still
from .timing import quintic_seconds
from .tracing import orientation_notes


class JointMove(Reference):
    """A rest-to-rest quintic to the joint values `to`, or to those that put the TCP at `position`."""

    to: JointPositions | None = parameter(None)
    position: Position | None = parameter(None, "base frame")
    rpy: Angles | None = parameter(None, "the tool's orientation there; left out, as it is now")
    rule: Literal["shortest_travel", "wrist_first"] = parameter("shortest_travel", "among the IK's solutions")
    pace: Number = parameter(0.5, "the share of the joints' rated speeds", gt=0, le=1)

    @model_validator(mode="after")
    def _one_goal(self) -> Self:
        if (self.to is None) == (self.position is None) or (self.to is not None and self.rpy is not None):
            raise ValueError("give either 'to', with joint values, or 'position' and perhaps 'rpy'")
        return self

    def plan(self, robot: Robot, start: Array) -> Trajectory:
        goal = self._solve(robot, start) if self.to is None else self.to
        seconds = quintic_seconds(robot, goal - start, self.pace)
        move = (
            Still(goal) if seconds < 1e-6 else quintic_moves(np.array([0, seconds]), np.array([start, goal]))
        )
        if self.rpy is not None:
            move.notes = orientation_notes(robot, goal, self.rpy)
        return move

    def _solve(self, robot: Robot, start: Array) -> Array:
        pose = robot.fk(start) if self.rpy is None else transform(rpy=self.rpy)
        pose[:3, 3] = self.position
        if (
            self.rpy is not None
            and not robot.chain.freedom.turns
            and len(exact := robot.ik(pose, near=start))
        ):
            return robot.choose(exact, start, self.rule)
        solutions = robot.inverse.nearest(pose, start, any_branch=self.rpy is not None)
        if not len(solutions):
            how = " with this orientation" if robot.chain.freedom.full else ""
            raise bad_value("position", f"is out of reach{how}, within the joints' limits")
        return robot.choose(solutions, start, self.rule)


class Wait(Reference):
    """Stand still."""

    duration: Seconds = parameter(ge=0)

    def plan(self, robot: Robot, start: Array) -> Trajectory:
        return Still(start, self.duration)


MOVES: dict[str, type[Reference]] = {"arc": Arc, "joint": JointMove, "line": Line, "wait": Wait}
Move = Annotated[SerializeAsAny[Reference], one_of(Reference, MOVES)]
