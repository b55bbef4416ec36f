"""The keys of a scenario file, format 1."""

from collections.abc import Callable
from typing import Annotated, Any, Self

from pydantic import SerializeAsAny, field_validator, model_serializer, model_validator

from ...controllers.planning.reference import Reference
from ...controllers.planning.registry import REFERENCES
from ...controllers.registry import BUILT_IN
from ...sim.diagnostics import WARNING_CODES
from ...sim.errors import bad_value, unknown
from ...sim.input.notes import Report
from ...sim.input.parameters import Spec, one_of, parameter, typed_section
from ...sim.input.spelling import match_name
from ...sim.input.unit_checks import spell_out_units
from ...sim.input.value_types import Length, Seconds
from ...sim.model.joint_values import JointPositions
from ...sim.model.spec import Gravity, RobotSpec
from ...sim.physics.disturbances import DISTURBANCES, Disturbance
from ...sim.physics.engine import EngineName
from ...sim.sensors.force_torque import SensorSpec
from ..run.stability import MAX_SUBSTEPS
from ..tasks.registry import TASKS
from ..tasks.task import Task
from .expectation import Expectation

FORMAT = 1
MOST_TICKS = 5_000_000
MOST_STEPS = 200_000_000
_OTHER_NAMES = {"computed_torque": "inverse_dynamics"}


def require_few_enough(ticks: float, substeps: int, key: str | tuple[str, ...]) -> None:
    if ticks > MOST_TICKS or ticks * substeps > MOST_STEPS:
        raise bad_value(
            key,
            f"takes {ticks:.3g} ticks of {substeps} substeps, over the limit of {MOST_TICKS:,} ticks or "
            f"{MOST_STEPS:,} physics steps. Shorten it, or lengthen the period",
        )


def whole_periods(seconds: float, period: float, key: str | tuple[str, ...]) -> int:
    require_few_enough(seconds / period, 1, key)
    ticks = round(seconds / period)
    if abs(seconds / period - ticks) > 1e-6:
        message = f"must be a whole number of periods of {period:g} s; try {max(ticks, 1) * period:g}"
        raise bad_value(key, message)
    return ticks


class Scenario(Spec):
    """One experiment."""

    format: int = parameter(FORMAT, "the version of this file format")
    name: str = parameter("", "the run's name; left out: the file's", coerce_numbers_to_str=True)
    seed: int = parameter(0, "the random seed", ge=0)
    engine: EngineName = parameter("pybullet", "the physics engine; mujoco is an extra")
    robot: RobotSpec = parameter(doc="the simulated arm: a built-in name, a file, or a section")
    model: dict[str, Any] = parameter({}, "`robot` keys that differ in the controller's model")
    gravity: Gravity | None = parameter(None, "its size along −z, or a vector, m/s²; left out: the robot's")
    duration: Seconds | None = parameter(
        None, "the run's length, s; left out: the reference's, plus 1 s", gt=0
    )
    period: Seconds = parameter(0.005, "the control period (one tick), s", ge=1e-6)
    substeps: int | None = parameter(
        None, "physics steps per tick; left out: the fewest that are stable", ge=1, le=MAX_SUBSTEPS
    )
    start: JointPositions | None = parameter(
        None, "first joint positions, rad or m; left out: the reference's, or home"
    )
    reference: Annotated[SerializeAsAny[Reference], one_of(Reference, REFERENCES)] = parameter(
        "hold", "the motion to follow"
    )
    controller: dict[str, Any] = parameter(doc="its `type`, and that type's parameters")
    sensor: SensorSpec = parameter({}, "the F/T sensor's errors and filter")
    disturbances: list[Annotated[SerializeAsAny[Disturbance], one_of(Disturbance, DISTURBANCES)]] = parameter(
        [], "outside forces and torques on the arm"
    )
    scene: dict[str, dict[str, Any]] = parameter({}, "bodies by name, beside the task's own")
    floor: Length | None = parameter(None, "the floor's height, m; true is 0; left out: no floor")
    self_collision: bool = parameter(False, "whether the arm's links collide with each other")
    task: Annotated[SerializeAsAny[Task], one_of(Task, TASKS)] = parameter(
        "none", "the job, with its scene and success test"
    )
    expect: dict[str, Expectation] = parameter({}, "bounds on metrics; the run fails if it misses one")
    strict: bool = parameter(False, "whether a warning fails the run")
    allow: list[str] = parameter([], "the codes of the warnings that are expected, such as collision")
    cannot_be_repeated: str | None = parameter(
        None, "written by armrig: why a saved run that used Python objects cannot be rerun"
    )
    _large_values: tuple[Report, ...] = ()

    def with_units_from(self, reports: list[Report]) -> Self:
        """Returns a copy that, when saved, writes a unit after each unusually large value that `reports` lists."""
        copy = self.model_copy()
        copy._large_values = tuple(note._replace(place=None) for note in reports if note.unit)
        return copy

    @model_serializer(mode="wrap", when_used="json")
    def _with_units(self, write: Callable[[Self], Any]) -> Any:
        spell_out_units(data := write(self), self._large_values)
        return {key: value for key, value in data.items() if value or key != "cannot_be_repeated"}

    @classmethod
    def _expand(cls, data: Any) -> Any:
        # A section left empty means the same as one left out.
        emptied = ("model", "reference", "sensor", "disturbances", "scene", "task", "expect", "allow")
        return {key: value for key, value in data.items() if value is not None or key not in emptied}

    @field_validator("floor", mode="before")
    @classmethod
    def _at_zero(cls, height: Any) -> Any:
        return {True: 0.0, False: None}[height] if isinstance(height, bool) else height

    @field_validator("allow", mode="before")
    @classmethod
    def _known_codes(cls, given: Any) -> list[str]:
        listed = given if isinstance(given, list | tuple) else [given]
        codes = [match_name(str(code), WARNING_CODES) for code in listed]
        for code in codes:
            if code not in WARNING_CODES:
                raise ValueError(unknown("warning code", code, WARNING_CODES))
        return codes

    @field_validator("controller", mode="before")
    @classmethod
    def _typed(cls, section: Any) -> Any:
        section = typed_section(section, [*BUILT_IN, *_OTHER_NAMES])
        return section | {"type": _OTHER_NAMES.get(str(section["type"]), section["type"])}

    @model_validator(mode="after")
    def _fits_the_period(self) -> Self:
        whole_periods(self.sensor.delay, self.period, ("sensor", "delay"))
        whole_periods(self.duration or 0, self.period, "duration")
        return self
