"""The reference that plays given commands, and the rules that every command keeps."""

from typing import ClassVar, Self

import numpy as np
from pydantic import model_validator

from ....assets.frames import Array
from ....sim.errors import bad_value
from ....sim.input.parameters import parameter
from ....sim.input.value_types import Angle
from ....sim.model import Robot
from ....sim.model.joint_values import JointChanges
from ..inline_or_file import InlineOrFile
from ..reference import Reference
from .commands_file import load_commands
from .lattice import Lattice
from .playback import CommandSequence


class CommandLimits(Reference):
    """The base of the references made of commands: the limits on one command's size."""

    step: Angle = parameter("2 deg", "the most that one command moves a joint, rad", gt=0)
    resolution: Angle = parameter("0.1 deg", "every joint's move is a multiple of this, rad", gt=0)

    @model_validator(mode="after")
    def _check_step(self) -> Self:
        if self.step < self.resolution * (1 - 1e-9):
            raise bad_value("step", "must be at least the resolution")
        return self


class Commands(CommandLimits, InlineOrFile):
    """Plays given commands. Its `file` is a commands.csv."""

    steps_key: ClassVar[str] = "commands"

    commands: list[JointChanges] = parameter([], "a list of commands, each a change of every joint, rad")

    load = staticmethod(load_commands)

    def plan_steps(self, robot: Robot, start: Array) -> CommandSequence:
        lattice, commands = Lattice(robot, start, self.step, self.resolution), np.array(self.commands)
        if violation := _first_violation(lattice, commands):
            row, why = violation
            raise bad_value(("commands", row), why)
        moves = np.rint(commands / self.resolution).astype(int)
        return CommandSequence(lattice, np.vstack([lattice.start, moves.cumsum(axis=0)]))


def _first_violation(lattice: Lattice, commands: Array) -> tuple[int, str] | None:
    """The first of (m, n) commands, in rad, that the arm would not take, and why."""
    counts = commands / lattice.resolution
    reached = np.rint(counts).cumsum(axis=0)
    resolution, step = np.degrees([lattice.resolution, lattice.resolution * lattice.stride])
    rules = {
        f"is no multiple of the resolution, {resolution:g}°": np.abs(counts - np.rint(counts)) > 1e-4,
        f"is more than the step, {step:g}°": np.abs(np.rint(counts)) > lattice.stride,
        "takes it past its limit": (reached < lattice.lower) | (reached > lattice.upper),
    }
    violations = [(*np.argwhere(broken)[0], rule) for rule, broken in rules.items() if broken.any()]
    if not violations:
        return None
    row, joint, rule = min(violations)
    name = lattice.robot.joint_names[joint]
    return int(row), f"row {row + 1}: {np.degrees(commands[row, joint]):g}° for joint '{name}' {rule}"
