"""The references that plan a command sequence."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import model_validator

from ....assets.frames import Array
from ....sim.diagnostics import note
from ....sim.errors import InputError, bad_value
from ....sim.input.parameters import parameter
from ....sim.input.value_types import NOT_NEGATIVE, Direction, Length, Position, Seconds
from ....sim.model import Robot
from ....sim.model.collision import CollisionModel
from ....sim.model.joint_values import JointPositions, PerJoint
from . import following, goals
from .aiming import Aim
from .clearance import Clearance, LinkShape
from .lattice import Lattice
from .planning_problem import PlanningProblem
from .playback import CommandSequence, Seam, Stop
from .polyline import Polyline
from .replay import CommandLimits
from .seams import crack, curve_through, weld_seam
from .travel import Avoidance, Cost, Destination, avoid_obstacles, best_direct, straight_tip_path


class _PlannedCommands(CommandLimits):
    """The base of the references that plan commands. They avoid the obstacles in the task's brief, and the `cell`."""

    weights: Annotated[PerJoint, NOT_NEGATIVE] = parameter(1, "the relative cost of moving each joint")
    avoidance: Avoidance = parameter("backward", "the planner to use where the direct move would collide")
    safe_path: list[JointPositions] = parameter(
        [], "for `avoidance: safe_path`: the joint positions to pass through, rad"
    )
    link_radius: Length = parameter(0.004, "the radius of the capsules that model the links, m", gt=0)
    tip_radius: Length | None = parameter(
        None, "the radius that the last link tapers to, m; left out: no taper", ge=0
    )
    tip_gap: Length = parameter(0, "the length at the tool's tip that is not checked for collision, m", ge=0)
    margin: Length = parameter(0.0005, "the clearance to keep around the capsules, m", ge=0)
    time_limit: Seconds = parameter(60, "the wall-clock time allowed for planning, s", gt=0)
    _brief: Mapping[str, Any] = {}
    _seed: int = 0

    def with_brief(self, brief: Mapping[str, Any], seed: int) -> Self:
        copy = self.model_copy()
        copy._brief, copy._seed = brief, seed
        return copy

    def _problem(self, robot: Robot, start: Array) -> PlanningProblem:
        if not self.weights.all():
            raise bad_value("weights", "must be above 0")
        tip_radius = self.link_radius if self.tip_radius is None else self.tip_radius
        shape = LinkShape(self.link_radius, tip_radius, self.tip_gap)
        obstacles, floor = self._brief.get("obstacles", ()), self._brief.get("floor")
        bodies = self.cell.obstacles.values() if self.cell else ()
        scene = CollisionModel(robot, bodies, self_collision=False) if bodies else None
        clearance = Clearance(robot, shape, obstacles, floor, self.margin, scene)
        lattice, rng = Lattice(robot, start, self.step, self.resolution), np.random.default_rng(self._seed)
        problem = PlanningProblem(lattice, clearance, self.weights, rng, self.time_limit)
        if problem.clearances(start[None])[0] <= 0:
            message = "the arm starts in collision, or within the margin; move 'start' or the obstacle"
            raise InputError(message)
        return problem

    def _travel(
        self, problem: PlanningProblem, here: Array, to: Destination, cost: Cost = "commands"
    ) -> Array:
        if (direct := best_direct(problem, here, to, cost)) is not None:
            return direct
        return avoid_obstacles(problem, here, to, self.avoidance, self.safe_path)


class Reach(_PlannedCommands):
    """Plans commands that put the tip on a point, or on several in turn."""

    target: Position | None = parameter(None, "the tip's goal in the base frame, m")
    targets: list[Position] = parameter([], "instead of `target`: several goals, visited in order, m")
    direction: Direction | None = parameter(
        None, "the direction of the tool's z axis at a goal, as a vector or `down`; left out: free"
    )
    method: goals.Method = parameter(
        "minmax", "how the final joint positions are [found](../welding.md#methods)"
    )
    cost: Cost = parameter("commands", "what to minimise")
    tolerance: Length = parameter(0.0005, "the tip's largest allowed distance from a goal, m", gt=0)
    come_back: bool = parameter(False, "whether to return to the start afterwards")

    @model_validator(mode="after")
    def _check_goal(self) -> Self:
        if (self.target is None) != bool(self.targets):
            raise ValueError("give either 'target' or 'targets'")
        if self.method == "closed_form" and self.direction is None:
            raise bad_value("method", "'closed_form' needs the tool's 'direction'")
        return self

    def plan(self, robot: Robot, start: Array) -> CommandSequence:
        problem = self._problem(robot, start)
        path, stops = problem.lattice.start[None], []
        for point in self.targets if self.target is None else [self.target]:
            aim = Aim(point, self.direction)
            path = np.vstack([path, self._leg(problem, path[-1], aim)[1:]])
            stops.append(Stop(len(path) - 1, aim.point))
        if self.come_back:
            # Planned outwards, as the avoidance methods and a safe path expect, and then reversed.
            path = np.vstack([path, self._travel(problem, path[0], Destination(path[-1:]))[-2::-1]])
        diagnostics = list(dict.fromkeys(problem.diagnostics))
        return CommandSequence(problem.lattice, path, stops, diagnostics=diagnostics)

    def _leg(self, problem: PlanningProblem, here: Array, aim: Aim) -> Array:
        ends = goals.goal_points(problem, here, aim, self.method, self.tolerance, self.cost == "joint_motion")
        if self.method == "pseudo_inverse":
            try:
                if problem.is_free(path := straight_tip_path(problem, here, aim, self.tolerance)):
                    return path
                message = "The straight way collides, so the plan takes another."
            except InputError as error:
                message = f"On the straight way, {error}. The plan takes another."
            problem.diagnostics.append(note("planner_fallback", message))
        return self._travel(problem, here, Destination(ends, aim, self.tolerance), self.cost)


class Follow(_PlannedCommands):
    """Plans commands that take the tip to a curve, and along the longest part of it that is within reach."""

    curve: Literal["crack"] | None = parameter(None, "a built-in curve: the workpiece's `crack`")
    points: list[Position] = parameter(
        [], "instead of `curve`: points in the base frame to fit a spline through, m"
    )
    direction: Direction | None = parameter(
        "down", "the direction of the tool's z axis, as a vector or `down`; null: free"
    )
    method: following.Method = parameter(
        "adaptive", "how the steps along the curve are [chosen](../welding.md#methods)"
    )
    sag: Length = parameter(0.0003, "how far the tip may leave the curve during one command, m", gt=0)
    spacing: Length = parameter(
        0.005, "for `method: fixed`: the distance between points on the curve, m", gt=0
    )

    @model_validator(mode="after")
    def _check_goal(self) -> Self:
        if bool(self.curve) == (len(self.points) > 1):
            raise ValueError("give either 'curve: crack' or two or more 'points'")
        return self

    def plan(self, robot: Robot, start: Array) -> CommandSequence:
        problem = self._problem(robot, start)
        curve = crack() if self.curve else curve_through(np.array(self.points))
        weld = weld_seam(problem, curve, self.direction, self._along)
        approach = self._travel(problem, problem.lattice.start, Destination(weld.path[:1]))
        path = np.vstack([approach, weld.path[1:]])
        seam = Seam(len(approach) - 1, len(path) - 1, weld.curve)
        return CommandSequence(problem.lattice, path, (), seam, weld.figures, problem.diagnostics)

    def _along(self, problem: PlanningProblem, curve: Polyline, start: Array) -> Array:
        follower = following.CurveFollower(problem, curve, self.direction, self.sag)
        if self.method == "fixed":
            return follower.fixed(start, self.spacing)
        return follower.adaptive(start) if self.method == "adaptive" else follower.differential(start)
