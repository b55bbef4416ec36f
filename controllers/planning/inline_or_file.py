"""References whose steps are listed in the scenario, or read from a file."""

from abc import abstractmethod
from collections.abc import Callable
from pathlib import Path
from typing import Any, ClassVar, NamedTuple, Self

from pydantic import ValidationInfo, model_validator

from ...assets.frames import Array
from ...sim.diagnostics import Diagnostic
from ...sim.errors import InputError, Key, ParameterError, bad_value
from ...sim.input.parameters import parameter
from ...sim.input.value_types import File
from ...sim.model import Robot
from .reference import Reference, Trajectory

Locate = Callable[[ParameterError], InputError]


class Loaded(NamedTuple):
    """A file's `values`, by the reference's keys. `locate` adds the file's name and line to an error in them."""

    values: dict[str, Any]
    locate: Locate


class InlineOrFile(Reference):
    """A reference that takes its steps either from the key named by `steps_key`, or from a `file`."""

    steps_key: ClassVar[str]

    # A resolved scenario holds the steps themselves, so that it repeats without the file.
    file: File | None = parameter(
        None, "a file that holds the moves or commands, if they are not listed here", exclude=True
    )
    _locate: Locate | None = None

    @staticmethod
    @abstractmethod
    def load(path: Path, robot: Robot) -> Loaded: ...

    @abstractmethod
    def plan_steps(self, robot: Robot, start: Array) -> Trajectory:
        """Raises a ParameterError at the key of a step that cannot be made."""

    @model_validator(mode="after")
    def _read_the_file(self, info: ValidationInfo) -> Self:
        if self._locate:  # validated again, as part of a scenario
            return self
        if bool(getattr(self, self.steps_key)) == bool(self.file):
            raise ValueError(f"give either '{self.steps_key}' or a 'file'")
        if not self.file:
            return self
        values, locate = self.load(self.file, (info.context or {})["robot"])
        # Of the file's other keys, the scenario's own value wins.
        left_out = [key for key in values if key == self.steps_key or getattr(self, key) is None]
        filled = self.model_copy(update={key: values[key] for key in left_out})
        filled._locate = locate
        return filled

    def report_at(self, key: Key, diagnostic: Diagnostic) -> None:
        if self._locate and key:
            key, diagnostic = (
                (),
                diagnostic._replace(message=str(self._locate(bad_value(key, diagnostic.message)))),
            )
        super().report_at(key, diagnostic)

    def plan(self, robot: Robot, start: Array) -> Trajectory:
        try:
            return self.plan_steps(robot, start)
        except ParameterError as error:
            raise (self._locate(error) if self._locate else error) from None
