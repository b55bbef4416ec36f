"""Teach and replay: records moves between joint positions as a program."""

from os import PathLike
from pathlib import Path
from typing import Any, Literal

from numpy.typing import ArrayLike

from ...assets.frames import Array
from ...sim.diagnostics import Diagnostic
from ...sim.errors import InputError, ParameterError, unknown
from ...sim.input.notes import collecting, diagnostics_of
from ...sim.input.parameters import parse
from ...sim.model import Robot
from .program_file import ProgramFile
from .sequence import last_point
from .waypoints import pose_goal


class Teacher:
    """Records a program for `robot`, from the joint positions `start`, (n,) in rad or m (left out: home).

    A move that the arm cannot make raises InputError as it is recorded, and is not kept.
    `diagnostics` holds findings on the recorded moves, such as a speed that looks like mm/s; `notes`, their texts.
    """

    def __init__(self, robot: Robot, start: ArrayLike | None = None) -> None:
        self._robot, self._via = robot, None
        self.diagnostics: list[Diagnostic] = []
        self.notes: list[str] = []
        self._moves: list[dict[str, Any]] = []
        # Where the arm is at the start, and after each move.
        self._ends = [robot.home if start is None else self._checked(start, "start")]

    def __len__(self) -> int:
        return len(self._moves)

    def record(self, move: Literal["joint", "line", "via", "arc"], q: ArrayLike, **options: Any) -> None:
        """Adds a move that ends at the joint values q, (n,) in rad or m. An arc takes two calls: "via", then "arc".

        `options` are the move's other keys, such as `speed`.
        """
        q = self._checked(q, "q")
        goal = pose_goal(self._robot, q)
        if move == "via":
            self._via = goal["to"]
            return
        goals = {"joint": {"to": q.tolist()}, "line": goal, "arc": {"via": self._via, **goal}}
        if move not in goals:
            raise InputError(unknown("move", move, [*goals, "via"]))
        if move == "arc" and self._via is None:
            raise InputError("an arc needs a point on its way; record a 'via' first")
        self._add({"type": move, **goals[move], **options})
        self._via = None

    def wait(self, duration: float) -> None:
        """Adds a pause of `duration` seconds."""
        self._add({"type": "wait", "duration": duration})

    def grip(self, width: float, force: float | None = None) -> None:
        """Adds a grip: the opening `width`, m, and each finger's `force`, N (left out: the gripper's maximum)."""
        self._add({"type": "grip", "width": width, "force": force})

    def undo(self) -> None:
        """Forgets the last thing recorded."""
        if self._via is not None:
            self._via = None
        elif self._moves:
            del self._moves[-1], self._ends[-1]

    def save(self, path: str | PathLike[str]) -> None:
        """Writes the file for a scenario's `reference: {type: program, file: ...}`."""
        parse(ProgramFile, {"start": self._ends[0], "moves": self._moves}, robot=self._robot).save(Path(path))

    def _checked(self, q: ArrayLike, name: str) -> Array:
        """A copy, since the caller may go on to jog the same array."""
        q = self._robot.chain.finite_joints(q, name).copy()
        try:
            self._robot.require_within_limits(q)
        except ParameterError as error:
            raise error.under(name) from None
        return q

    def _add(self, move: dict[str, Any]) -> None:
        with collecting() as reports:
            checked = parse(ProgramFile, {"moves": [move]}, robot=self._robot).moves[0]
        self._ends.append(last_point(checked.plan(self._robot, self._ends[-1])))
        self._moves.append(move)
        found = diagnostics_of(each._replace(key=("moves", len(self) - 1, *each.key[2:])) for each in reports)
        self.diagnostics += found
        self.notes += [each.text for each in found]
