"""A bound on one of a run's metrics."""

from typing import Annotated, Any, Self

from pydantic import BeforeValidator, model_validator

from ...sim.input.parameters import Spec, parameter
from ...sim.input.units import dimension_of, quantity


def _as_given(value: Any) -> Any:
    """Leaves text for `Expectation.in_units`, which knows the metric's unit."""
    return value if isinstance(value, str) else quantity(value, "number")


_Bound = Annotated[float | str, BeforeValidator(_as_given)]


class Expectation(Spec):
    """The bounds on one metric, under its name. A value equal to a bound misses it."""

    below: _Bound | None = parameter(None, "an upper bound, in the metric's unit")
    above: _Bound | None = parameter(None, "a lower bound, in the metric's unit")
    equals: bool | int | float | str | None = parameter(
        None, "the exact value: a number, a word, true or false"
    )

    @classmethod
    def _expand(cls, data: Any) -> Any:
        if isinstance(data, int | float | str):
            message = f"say which bound it is: {{below: {data}}}, {{above: {data}}} or {{equals: {data}}}"
            raise ValueError(message)
        return data

    @model_validator(mode="after")
    def _has_a_bound(self) -> Self:
        if self.below is None and self.above is None and self.equals is None:
            raise ValueError("give 'below', 'above' or 'equals'")
        return self

    def in_units(self, unit: str) -> Self:
        """The same with SI bounds, for a metric measured in `unit`."""
        dimension = dimension_of(unit)
        bounds: dict[str, object] = {"below": self.below, "above": self.above}
        if unit and isinstance(self.equals, str):  # a metric with no unit may be a word
            bounds["equals"] = self.equals
        return self.model_copy(update={k: quantity(v, dimension) for k, v in bounds.items() if v is not None})

    def met_by(self, value: object) -> bool:
        if self.equals is not None and value != self.equals:
            return False
        if self.below is None and self.above is None:
            return True
        return (
            isinstance(value, int | float)
            and (self.below is None or value < float(self.below))
            and (self.above is None or value > float(self.above))
        )

    def __str__(self) -> str:
        limits = {"above": self.above, "below": self.below}
        bounds = [f"{word} {float(limit):g}" for word, limit in limits.items() if limit is not None]
        return " and ".join(bounds if self.equals is None else [*bounds, f"equal to {self.equals}"])
