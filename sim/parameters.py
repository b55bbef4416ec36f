"""Declared, validated parameters: the base of every section of a scenario, and the types of its values."""

from collections.abc import Collection, Mapping, Sequence
from pathlib import Path
from typing import Annotated, Any, Literal, TypeVar, get_args, get_origin

import numpy as np
from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PlainSerializer,
    PlainValidator,
    ValidationError,
    ValidationInfo,
    WithJsonSchema,
    model_validator,
)

from ..assets.frames import Array
from .errors import ParameterError, Problem, bad_value, unknown
from .files import users_path
from .spelling import folded, respelt, with_keys_respelt
from .units import Dimension, quantity


class Spec(BaseModel):
    """A section of a scenario: immutable, and strict about its keys.

    Validators find the arm in `info.context["robot"]` and the file's folder in `info.context["folder"]`.
    """

    model_config = ConfigDict(
        frozen=True,
        validate_default=True,
        arbitrary_types_allowed=True,
        defer_build=True,
        protected_namespaces=(),
    )

    @model_validator(mode="before")
    @classmethod
    def _known_keys_only(cls, data: Any) -> Any:
        data = cls._expand(with_keys_respelt(data, cls.model_fields) if isinstance(data, Mapping) else data)
        if not isinstance(data, Mapping):
            return data
        cls.require_known_keys(data)
        return {key: _choices_respelt(value, cls.model_fields[key].annotation) for key, value in data.items()}

    @classmethod
    def require_known_keys(cls, data: Mapping[Any, Any]) -> None:
        if strays := [str(key) for key in data if key not in cls.model_fields]:
            raise ParameterError(*(Problem((key,), unknown("key", key, cls.model_fields)) for key in strays))

    @classmethod
    def _expand(cls, data: Any) -> Any:
        """Turns a section's short form, if it has one, into a mapping."""
        return data


def _choices_respelt(value: Any, annotation: Any) -> Any:
    """Forgives stray case and spaces in a value that must be one of a few words."""
    if not (choices := _choices(annotation)):
        return value
    return [respelt(each, choices) for each in value] if isinstance(value, list) else respelt(value, choices)


def _choices(annotation: Any) -> list[Any]:
    if get_origin(annotation) is Literal:
        return list(get_args(annotation))
    return [choice for inner in get_args(annotation) for choice in _choices(inner)]


AnySpec = TypeVar("AnySpec", bound=Spec)


def parse(spec: type[AnySpec], data: object, **context: Any) -> AnySpec:
    """Validates `data`, or raises a ParameterError that lists every bad key."""
    try:
        return spec.model_validate(data, context=context)
    except ValidationError as failure:
        problems = []
        for error in failure.errors():
            cause = error.get("ctx", {}).get("error")
            if isinstance(cause, ParameterError):
                problems += cause.under(*error["loc"]).problems
            elif cause:
                problems.append(Problem(error["loc"], str(cause)))
            elif error["type"] == "missing":
                problems.append(Problem(error["loc"], "this key is required; add it"))
            else:
                wanted = "should be keys and values" if error["type"] == "model_type" else error["msg"]
                problems.append(
                    Problem(error["loc"], f"{wanted.removeprefix('Input ')}, not {error['input']!r}")
                )
        raise ParameterError(*problems) from None


def require_format(data: object, newest: int) -> None:
    """Checks a file's key `format` before any other, since a newer format's keys would only confuse."""
    if isinstance(data, Mapping) and (found := data.get("format", newest)) not in range(1, newest + 1):
        raise bad_value(
            "format",
            f"is {found!r}, but this armrig reads the plain numbers up to {newest}; a newer one needs an upgrade",
        )


def parameter(default: Any = ..., doc: str = "", **limits: Any) -> Any:
    """Declares a parameter: its default (none makes it required), meaning, and limits such as `gt=0`."""
    return Field(default, description=doc, **limits)


def typed_section(data: object, kinds: Collection[str]) -> dict[str, Any]:
    """A section with its key `type` spelt out. The type alone is its short form."""
    section = with_keys_respelt(data, ["type"]) if isinstance(data, Mapping) else {"type": data}
    if not isinstance(section.get("type"), str | type):
        raise ValueError(f"needs the key 'type', one of: {', '.join(sorted(kinds))}")
    return section | {"type": respelt(section["type"], kinds)}


def one_of(base: type[Spec], kinds: Mapping[str, type[Spec]]) -> Any:
    """Annotates a section whose key `type` chooses among `kinds`."""

    def choose(data: Any, info: ValidationInfo) -> Spec:
        if isinstance(data, base):
            return data
        data = typed_section(data, kinds)
        if str(data["type"]) not in kinds:
            raise bad_value("type", unknown("type", data["type"], kinds))
        return parse(kinds[data["type"]], data, **(info.context or {}))

    return BeforeValidator(choose)


_SCALAR_SCHEMA = {"type": ["number", "string"]}
_ARRAY_SCHEMA = {"type": ["array", "number", "string"], "items": _SCALAR_SCHEMA}


def _scalar(dimension: Dimension) -> Any:
    return BeforeValidator(lambda value: quantity(value, dimension), json_schema_input_type=float | str)


def read_vector(value: object, dimensions: Sequence[Dimension], spread: bool = False) -> Array:
    """A read-only array with one entry a dimension. With `spread`, one number stands for every entry."""
    if isinstance(value, np.ndarray):
        value = value.tolist()
    if not isinstance(value, list | tuple):
        if not spread:
            raise ValueError(f"expected a list of {len(dimensions)} values, not {value!r}")
        vector = np.array([quantity(value, dimension) for dimension in dimensions])
    elif len(value) != len(dimensions):
        alternative = ", or one number for all" if spread else ""
        raise ValueError(f"has {len(value)} values; give {len(dimensions)}{alternative}")
    else:
        vector = np.empty(len(value))
        for index, (entry, dimension) in enumerate(zip(value, dimensions)):
            try:
                vector[index] = quantity(entry, dimension)
            except ValueError as error:
                raise bad_value((index,), str(error)) from None
    vector.flags.writeable = False
    return vector


def _fixed(*dimensions: Dimension, spread: bool = False) -> Any:
    return PlainValidator(lambda value, _: read_vector(value, dimensions, spread))


def _per_joint(revolute: Dimension, prismatic: Dimension) -> Any:
    def read(value: Any, info: ValidationInfo) -> Array:
        robot = (info.context or {})["robot"]
        return read_vector(
            value, [prismatic if slides else revolute for slides in robot.prismatic], spread=True
        )

    return PlainValidator(read)


def _any_length(value: Any, _: ValidationInfo) -> Array:
    length = len(value) if isinstance(value, list | tuple | np.ndarray) else 1
    return read_vector(value, ("number",) * length, spread=True)


def _direction(value: Any) -> Array:
    """A unit vector from any vector, or from the word "down"."""
    vector = read_vector(
        (0, 0, -1) if isinstance(value, str) and folded(value) == "down" else value, ("number",) * 3
    )
    if not (length := float(np.linalg.norm(vector))):
        raise ValueError("must not be zero; give a vector, or 'down'")
    return vector if abs(length - 1) < 1e-12 else vector / length


def _not_negative(values: Array) -> Array:
    if (values < 0).any():
        raise ValueError(f"must not be negative, but holds {values.min():g}")
    return values


def _within_limits(q: Array, info: ValidationInfo) -> Array:
    (info.context or {})["robot"]._require_within_limits(q)
    return q


def _existing_file(path: Path, info: ValidationInfo) -> Path:
    path = users_path(str(path), Path((info.context or {}).get("folder", ".")))
    if not path.is_file():
        raise ValueError(f"there is no file {path}; a relative path starts from the scenario's folder")
    return path


NOT_NEGATIVE = AfterValidator(_not_negative)
_AS_LIST = PlainSerializer(lambda values: values.tolist())
_SCHEMA = WithJsonSchema(_ARRAY_SCHEMA)

Number = Annotated[float, _scalar("number")]
Angle = Annotated[float, _scalar("angle")]
Length = Annotated[float, _scalar("length")]
Seconds = Annotated[float, _scalar("time")]
Mass = Annotated[float, _scalar("mass")]
Force = Annotated[float, _scalar("force")]
Torque = Annotated[float, _scalar("torque")]
Speed = Annotated[float, _scalar("speed")]
AngularSpeed = Annotated[float, _scalar("angular speed")]
Frequency = Annotated[float, _scalar("frequency")]
File = Annotated[Path, AfterValidator(_existing_file)]

Position = Annotated[Array, _fixed("length", "length", "length"), _AS_LIST, _SCHEMA]
Angles = Annotated[Array, _fixed("angle", "angle", "angle"), _AS_LIST, _SCHEMA]
Forces = Annotated[Array, _fixed("force", "force", "force"), _AS_LIST, _SCHEMA]
Torques = Annotated[Array, _fixed("torque", "torque", "torque"), _AS_LIST, _SCHEMA]
Wrench = Annotated[Array, _fixed("force", "force", "force", "torque", "torque", "torque"), _AS_LIST, _SCHEMA]
PerAxis = Annotated[Array, _fixed("number", "number", "number", spread=True), _AS_LIST, _SCHEMA, NOT_NEGATIVE]
Direction = Annotated[Array, PlainValidator(_direction), _AS_LIST, _SCHEMA]
Numbers = Annotated[Array, PlainValidator(_any_length), _AS_LIST, _SCHEMA]

PerJoint = Annotated[Array, _per_joint("number", "number"), _AS_LIST, _SCHEMA]
JointEfforts = Annotated[Array, _per_joint("torque", "force"), _AS_LIST, _SCHEMA]
JointChanges = Annotated[Array, _per_joint("angle", "length"), _AS_LIST, _SCHEMA]
JointDistances = Annotated[JointChanges, NOT_NEGATIVE]
JointPositions = Annotated[JointChanges, AfterValidator(_within_limits)]
