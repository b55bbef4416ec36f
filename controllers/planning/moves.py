"""The steps of a program."""

from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import SerializeAsAny, ValidationInfo, field_validator, model_validator

from ...assets.frames import Array, transform
from ...sim.diagnostics import note
from ...sim.errors import ParameterError, bad_value
from ...sim.input.notes import report
from ...sim.input.parameters import one_of, parameter
from ...sim.input.value_types import Angles, Force, Length, Number, Position, Seconds
from ...sim.model import Robot
from ...sim.model.collision import CollisionModel
from ...sim.model.gripper import NoGripperError
from ...sim.model.joint_values import JointPositions
from ...sim.signals import Grip
from .arm_move import ArmMove, in_base
from .cell import distances_from
from .path_ik import orientation_diagnostics
from .path_planner import DEFAULT_CLEARANCE, ik_goals, missed_clearance, plan_path, time_path
from .paths import Arc, Line
from .piecewise import quintic_moves
from .reference import Reference, SeededReference, Trajectory
from .sequence import Still
from .timing import quintic_seconds

_SQUEEZE_SECONDS = 0.1  # after the fingers' travel, for the grip force to build up
# A width or a force may be over the limit by this share, as when a rounded figure is typed.
_ROUNDING = 0.01
_TOUCH_DEPTH = 0.0009  # m; the path planner itself accepts up to 1 mm of overlap at its ends


class _PointToPoint(ArmMove):
    """A move to the joint values `to`, or to those that put the TCP at `position`."""

    to: JointPositions | None = parameter(None, "the joint positions to move to, rad or m")
    position: Position | None = parameter(None, "instead of `to`: the TCP's goal, m")
    rpy: Angles | None = parameter(
        None, "the tool's roll, pitch and yaw at `position`, rad; left out: unchanged"
    )
    pace: Number = parameter(0.5, "the fraction of the joints' rated speeds to use", gt=0, le=1)

    @field_validator("to", mode="before")
    @classmethod
    def _refuse_a_point(cls, to: Any, info: ValidationInfo) -> Any:
        if isinstance(to, list | tuple) and len(to) == 3 and (dof := (info.context or {})["robot"].dof) != 3:
            raise ValueError(f"needs {dof} values, one for each joint, not 3; for a point, use 'position'")
        return to

    @model_validator(mode="after")
    def _check_goal(self) -> Self:
        if (self.to is None) == (self.position is None) or (self.to is not None and self.rpy is not None):
            raise ValueError("give either 'to', with joint values, or 'position' and perhaps 'rpy'")
        if self.to is not None and self.frame is not None:
            raise bad_value("frame", "joint values have no frame; give a 'position' instead of 'to'")
        return self

    def points_in_base(self, frame: Array, tcp: Array) -> dict[str, Any]:
        assert self.position is not None
        return {"position": in_base(frame, self.position)}

    def _goal_pose(self, robot: Robot, start: Array) -> Array:
        pose = robot.fk(start) if self.rpy is None else transform(rpy=self.rpy)
        pose[:3, 3] = self.position
        return pose


class JointMove(_PointToPoint):
    """A rest-to-rest quintic to the joint values `to`, or to those that put the TCP at `position`."""

    rule: Literal["shortest_travel", "wrist_first"] = parameter(
        "shortest_travel", "how to choose among the inverse kinematics' solutions"
    )

    def plan_in_base(self, robot: Robot, start: Array) -> Trajectory:
        goal = self._solve(robot, start) if self.to is None else self.to
        seconds = quintic_seconds(robot, goal - start, self.pace)
        points = np.array([start, goal])
        move = Still(goal) if seconds < 1e-6 else quintic_moves(np.array([0, seconds]), points)
        if self.rpy is not None:
            move.diagnostics = orientation_diagnostics(robot, goal, self.rpy)
        return move

    def _solve(self, robot: Robot, start: Array) -> Array:
        pose = self._goal_pose(robot, start)
        orientation_is_fixed = self.rpy is not None and not robot.chain.freedom.turns
        if orientation_is_fixed and len(exact := robot.ik(pose, near=start)):
            return robot.choose(exact, start, self.rule)
        solutions = robot.inverse.nearest(pose, start, any_branch=self.rpy is not None)
        if not len(solutions):
            raise _out_of_reach(robot)
        return robot.choose(solutions, start, self.rule)


class PlannedMove(_PointToPoint, SeededReference):
    """A smooth joint path to `to` or `position` that keeps clear of the scene. It tries every IK solution."""

    clearance: Length = parameter(
        DEFAULT_CLEARANCE, "the distance to keep, m; less is allowed close to the start and the goal", ge=0
    )

    def plan_in_base(self, robot: Robot, start: Array) -> Trajectory:
        goals = self._goals(robot, start)
        cell = self._allowing_contacts(self.cell or CollisionModel(robot), start, goals)
        path = plan_path(cell, start, goals, self.clearance, np.random.default_rng(self._seed))
        if nearest := missed_clearance(cell, path, self.clearance):
            message = (
                f"the middle of the path keeps only about {1e3 * nearest.distance:.3g} mm, between {nearest.thing} and "
                f"{nearest.other}, not {1e3 * self.clearance:g} mm. The start or the goal has too little room for more."
            )
            report(note("planner_fallback", message), "clearance")
        move = time_path(robot, path, self.pace)
        missed = () if self.rpy is None else orientation_diagnostics(robot, path[-1], self.rpy)
        move.diagnostics = (*cell.diagnostics, *missed)
        return move

    def _goals(self, robot: Robot, start: Array) -> Array:
        if self.to is not None:
            return self.to[None]
        any_branch = self.rpy is not None or not robot.chain.freedom.turns or robot.chain.freedom.full
        if not len(goals := ik_goals(robot, self._goal_pose(robot, start), start, any_branch)):
            raise _out_of_reach(robot)
        return goals

    def _allowing_contacts(self, cell: CollisionModel, start: Array, goals: Array) -> CollisionModel:
        """Lets the tool and a held part into the bodies of `touch`, but only those that the start or the goal is in."""
        for name in [name for name in self.touch if name in cell.obstacles]:
            for thing in cell.carried_labels:
                gaps = [distances_from(cell, thing, q).get(name, np.inf) for q in (start, goals[0])]
                if min(gaps) < -_TOUCH_DEPTH:
                    cell = cell.allowing(thing, cell.obstacles[name].label)
        return cell


def _out_of_reach(robot: Robot) -> ParameterError:
    how = " with this orientation" if robot.chain.freedom.full else ""
    return bad_value("position", f"is out of reach{how}, within the joints' limits")


class Wait(Reference):
    """Holds the arm still for a given time."""

    duration: Seconds = parameter(doc="how long to wait, s", ge=0)

    def plan(self, robot: Robot, start: Array) -> Trajectory:
        return Still(start, self.duration)


class GripMove(Reference):
    """Closes or opens the gripper, while the arm stands still. It keeps pressing until the next grip."""

    width: Length = parameter(
        doc="the opening between the fingertips, m; to hold a part, less than its width", ge=0
    )
    force: Force | None = parameter(
        None, "the force of each finger, N; left out: the gripper's default", gt=0
    )
    duration: Seconds | None = parameter(
        None, "the time until the next move, s; left out: enough for the fingers' travel", ge=0
    )

    def plan(self, robot: Robot, start: Array) -> Trajectory:
        if not (gripper := robot.gripper):
            raise NoGripperError
        if self.width > gripper.max_width * (1 + _ROUNDING):
            message = f"is {self.width:g} m, but the gripper opens to {gripper.max_width:.4g} m"
            raise bad_value("width", message)
        if self.force and self.force > gripper.max_force * (1 + _ROUNDING):
            excess = f"is {self.force:g} N, but the gripper gives {gripper.max_force:.4g} N"
            raise bad_value("force", f"{excess}. Ask for less, or raise 'robot.gripper.max_force'")
        longest = max(self.width - gripper.min_width, gripper.max_width - self.width) / gripper.max_speed
        still = Still(start, longest + _SQUEEZE_SECONDS if self.duration is None else self.duration)
        still.grips = [Grip(0.0, self.width, self.force)]
        return still


MOVES: dict[str, type[Reference]] = {
    "arc": Arc,
    "grip": GripMove,
    "joint": JointMove,
    "line": Line,
    "plan": PlannedMove,
    "wait": Wait,
}
Move = Annotated[SerializeAsAny[Reference], one_of(Reference, MOVES)]
