"""The annotated types of parameters. Each accepts units, checks the shape, and stores the value in SI."""

from collections.abc import Sequence
from contextvars import ContextVar
from pathlib import Path
from typing import Annotated, Any

import numpy as np
import pydantic
from pydantic import AfterValidator, BeforeValidator, PlainValidator, ValidationInfo

from ...assets.frames import Array
from ..errors import InputError, bad_value
from .files import WHERE_PATHS_START, users_path
from .spelling import normalized_name
from .unit_checks import checked_quantity
from .units import Dimension, dimension_of, dimensions_named, unit_in

# The description of the parameter being read. A type with no dimension of its own finds its unit there.
description: ContextVar[str] = ContextVar("description", default="")


def described_dimensions() -> tuple[Dimension, ...]:
    return dimensions_named(description.get())


def _scalar(dimension: Dimension | None = None) -> Any:
    return BeforeValidator(
        lambda value: checked_quantity(value, dimension or described_dimensions()[0]),
        json_schema_input_type=float | str,
    )


def read_vector(value: object, dimensions: Sequence[Dimension], spread: bool = False) -> Array:
    """Returns a read-only array in SI, with an entry for each dimension. With `spread`, one number fills it."""
    if isinstance(value, np.ndarray):
        value = value.tolist()
    if not isinstance(value, list | tuple):
        if not spread:
            raise InputError(f"expected a list of {len(dimensions)} values, not {value!r}")
        vector = np.array([checked_quantity(value, each, index) for index, each in enumerate(dimensions)])
    elif len(value) != len(dimensions):
        alternative = ", or one number for all" if spread else ""
        raise InputError(f"has {len(value)} values; give {len(dimensions)}{alternative}")
    else:
        vector = np.empty(len(value))
        for index, (entry, dimension) in enumerate(zip(value, dimensions)):
            try:
                vector[index] = checked_quantity(entry, dimension, index)
            except ValueError as error:
                raise bad_value((index,), str(error)) from None
    vector.flags.writeable = False
    return vector


def vector_of(*dimensions: Dimension) -> Any:
    return PlainValidator(lambda value, _: read_vector(value, dimensions))


def _per_axis(value: Any, _: ValidationInfo) -> Array:
    return read_vector(value, described_dimensions()[:1] * 3, spread=True)


def _any_length(value: Any, _: ValidationInfo) -> Array:
    """Reads a vector of any length. If the description names two units, each entry may have either."""
    allowed = described_dimensions()
    entries = value if isinstance(value, list | tuple | np.ndarray) else [value]
    written: list[Dimension] = [dimension_of(unit_in(entry)) for entry in entries]
    return read_vector(value, [each if each in allowed else allowed[0] for each in written], spread=True)


def _direction(value: Any) -> Array:
    """A unit vector from any vector, or from the word "down"."""
    is_down = isinstance(value, str) and normalized_name(value) == "down"
    vector = read_vector((0, 0, -1) if is_down else value, ("number",) * 3)
    if not (length := float(np.linalg.norm(vector))):
        raise InputError("must not be zero; give a vector, or 'down'")
    return vector if abs(length - 1) < 1e-12 else vector / length


def _not_negative(values: Array) -> Array:
    if (values < 0).any():
        raise InputError(f"must not be negative, but holds {values.min():g}")
    return values


def starting_folder(info: ValidationInfo) -> Path:
    """Where a relative path starts in the section being read."""
    return Path((info.context or {}).get("folder", "."))


def _existing_file(path: Path, info: ValidationInfo) -> Path:
    if not (path := users_path(str(path), starting_folder(info))).is_file():
        raise InputError(f"there is no file {path}; {WHERE_PATHS_START}")
    return path


NOT_NEGATIVE = AfterValidator(_not_negative)
AS_LIST = pydantic.PlainSerializer(lambda values: values.tolist())
_SCALAR_TYPES = ["number", "string"]
ARRAY_SCHEMA = pydantic.WithJsonSchema({"type": ["array", *_SCALAR_TYPES], "items": {"type": _SCALAR_TYPES}})

Number = Annotated[float, _scalar()]
Angle = Annotated[float, _scalar("angle")]
Length = Annotated[float, _scalar("length")]
Seconds = Annotated[float, _scalar("time")]
Mass = Annotated[float, _scalar("mass")]
Force = Annotated[float, _scalar("force")]
Torque = Annotated[float, _scalar("torque")]
Speed = Annotated[float, _scalar("speed")]
AngularSpeed = Annotated[float, _scalar("angular speed")]
Frequency = Annotated[float, _scalar("frequency")]
Stiffness = Annotated[float, _scalar("stiffness")]
Damping = Annotated[float, _scalar("damping")]
File = Annotated[Path, AfterValidator(_existing_file)]

Position = Annotated[Array, vector_of("length", "length", "length"), AS_LIST, ARRAY_SCHEMA]
Angles = Annotated[Array, vector_of("angle", "angle", "angle"), AS_LIST, ARRAY_SCHEMA]
Forces = Annotated[Array, vector_of("force", "force", "force"), AS_LIST, ARRAY_SCHEMA]
Torques = Annotated[Array, vector_of("torque", "torque", "torque"), AS_LIST, ARRAY_SCHEMA]
Wrench = Annotated[Array, vector_of(*("force",) * 3, *("torque",) * 3), AS_LIST, ARRAY_SCHEMA]
PerAxis = Annotated[Array, PlainValidator(_per_axis), AS_LIST, ARRAY_SCHEMA, NOT_NEGATIVE]
Direction = Annotated[Array, PlainValidator(_direction), AS_LIST, ARRAY_SCHEMA]
Numbers = Annotated[Array, PlainValidator(_any_length), AS_LIST, ARRAY_SCHEMA]
