"""The keys of a scenario file, format 1."""

from typing import Annotated, Any, Self

from pydantic import SerializeAsAny, field_validator, model_validator

from ...controllers.planning.reference import Reference
from ...controllers.planning.registry import REFERENCES
from ...sim.errors import bad_value
from ...sim.model.spec import RobotSpec
from ...sim.parameters import JointPositions, Seconds, Spec, one_of, parameter
from ...sim.physics.disturbances import DISTURBANCES, Disturbance
from ...sim.physics.sensor import SensorSpec
from ...sim.stability import MAX_SUBSTEPS
from ..tasks.registry import TASKS
from ..tasks.task import Task
from .expectation import Expectation

FORMAT = 1


def whole_periods(seconds: float, period: float, key: str | tuple[str, ...]) -> int:
    ticks = round(seconds / period)
    if abs(seconds / period - ticks) > 1e-6:
        raise bad_value(
            key, f"must be a whole number of periods of {period:g} s; try {max(ticks, 1) * period:g}"
        )
    return ticks


class Scenario(Spec):
    """One experiment."""

    format: int = parameter(FORMAT, "the version of this file format")
    name: str = parameter("", "left out: the file's name", coerce_numbers_to_str=True)
    seed: int = parameter(0, "of all randomness", ge=0)
    robot: RobotSpec = parameter(doc="the plant")
    model: dict[str, Any] = parameter({}, "the keys of `robot` that the controller believes otherwise")
    duration: Seconds | None = parameter(None, "left out: the reference's length and 1 s more", gt=0)
    period: Seconds = parameter(0.005, "of one tick", ge=1e-6)
    substeps: int | None = parameter(None, "left out: the fewest that are stable", ge=1, le=MAX_SUBSTEPS)
    start: JointPositions | None = parameter(None, "left out: the reference's first point, or home")
    reference: Annotated[SerializeAsAny[Reference], one_of(Reference, REFERENCES)] = parameter("hold")
    controller: dict[str, Any] = parameter(doc="its `type`, and that type's parameters")
    sensor: SensorSpec = parameter({})
    disturbances: list[Annotated[SerializeAsAny[Disturbance], one_of(Disturbance, DISTURBANCES)]] = parameter(
        []
    )
    task: Annotated[SerializeAsAny[Task], one_of(Task, TASKS)] = parameter("none")
    expect: dict[str, Expectation] = parameter({}, "bounds on metrics; the run fails if it misses one")

    @classmethod
    def _expand(cls, data: Any) -> Any:
        # A section left empty means the same as one left out.
        emptied = ("model", "reference", "sensor", "disturbances", "task", "expect")
        return {key: value for key, value in data.items() if value is not None or key not in emptied}

    @field_validator("controller", mode="before")
    @classmethod
    def _typed(cls, section: Any) -> Any:
        section = {"type": section} if isinstance(section, str | type) else section
        if not isinstance(section, dict) or "type" not in section:
            raise ValueError("needs the key 'type', as in {type: pd, kp: 10, kd: 2}")
        return section

    @model_validator(mode="after")
    def _fits_the_period(self) -> Self:
        whole_periods(self.sensor.delay, self.period, ("sensor", "delay"))
        whole_periods(self.duration or 0, self.period, "duration")
        return self
