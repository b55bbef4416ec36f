"""Declared, validated parameters: the base of every section of a scenario."""

from collections.abc import Collection, Mapping
from contextlib import suppress
from typing import Any, Literal, TypeVar, get_args, get_origin

import pydantic
from pydantic import BaseModel, Field, ValidationError, ValidationInfo, ValidatorFunctionWrapHandler

from ..errors import BadValue, ParameterError, bad_value, unknown
from .notes import Report, collecting, forward, under
from .orientations import OTHER_FORMS, with_rpy
from .spelling import match_name, with_matched_keys
from .value_types import description


class Spec(BaseModel):
    """A section of a scenario: immutable, and strict about its keys.

    Validators find the arm in `info.context["robot"]` and the file's folder in `info.context["folder"]`.
    A section with the key `rpy` takes a rotation vector or a quaternion in its place.
    """

    model_config = pydantic.ConfigDict(
        frozen=True,
        validate_default=True,
        arbitrary_types_allowed=True,
        defer_build=True,
        protected_namespaces=(),
    )

    @pydantic.model_validator(mode="before")
    @classmethod
    def _known_keys_only(cls, data: Any) -> Any:
        data = cls._expand(with_matched_keys(data, cls.known_keys()) if isinstance(data, Mapping) else data)
        if not isinstance(data, Mapping):
            return data
        cls.require_known_keys(data)
        if "rpy" in cls.model_fields:
            data = with_rpy(data)
        return {key: _choices_respelt(value, cls.model_fields[key].annotation) for key, value in data.items()}

    @pydantic.field_validator("*", mode="wrap")
    @classmethod
    def _validate_field(cls, value: Any, read: ValidatorFunctionWrapHandler, info: ValidationInfo) -> Any:
        """Validates one field. Its description is made available to its type, and its name to any report."""
        name, reports = str(info.field_name), []
        token = description.set(cls.model_fields[name].description or "")
        try:
            with under(name), collecting() as reports:
                result = read(value)
                if reports and isinstance(result, list | dict):
                    reports[:] = _reports_by_entry(value, read) or reports
            return result
        finally:
            description.reset(token)
            forward(reports)

    @classmethod
    def known_keys(cls) -> list[str]:
        return [*cls.model_fields, *(OTHER_FORMS if "rpy" in cls.model_fields else ())]

    @classmethod
    def require_known_keys(cls, data: Mapping[Any, Any]) -> None:
        known = cls.known_keys()
        if unknown_keys := [str(key) for key in data if key not in known]:
            raise ParameterError(*(BadValue((key,), unknown("key", key, known)) for key in unknown_keys))

    @classmethod
    def _expand(cls, data: Any) -> Any:
        """Turns a section's short form, if it has one, into a mapping."""
        return data


def _reports_by_entry(entries: Any, read: ValidatorFunctionWrapHandler) -> list[Report]:
    """Validates each entry of a list or mapping alone, so that its reports get its index, which Pydantic hides."""
    singles: dict[Any, Any] = {}
    if isinstance(entries, Mapping):
        singles = {name: {name: entry} for name, entry in entries.items()}
    elif isinstance(entries, list | tuple):
        singles = {index: [entry] for index, entry in enumerate(entries)}
    with collecting() as reports:
        for key, single in singles.items():
            with under(key), suppress(ValidationError):
                read(single)
    return reports


def _choices_respelt(value: Any, annotation: Any) -> Any:
    """Corrects case and spaces in a value whose type is a Literal of words."""
    if not (choices := _choices(annotation)):
        return value
    if isinstance(value, list):
        return [match_name(each, choices) for each in value]
    return match_name(value, choices)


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
                problems.append(BadValue(error["loc"], str(cause)))
            elif error["type"] == "missing":
                problems.append(BadValue(error["loc"], "this key is required; add it"))
            else:
                wanted = "should be keys and values" if error["type"] == "model_type" else error["msg"]
                message = f"{wanted.removeprefix('Input ')}, not {error['input']!r}"
                problems.append(BadValue(error["loc"], message))
        raise ParameterError(*problems) from None


def parameter(default: Any = ..., doc: str = "", **limits: Any) -> Any:
    """Declares a parameter: its default (none makes it required), meaning, and limits such as `gt=0`."""
    return Field(default, description=doc, **limits)


def typed_section(data: object, kinds: Collection[str]) -> dict[str, Any]:
    """Returns a section as a mapping with the key `type`. The short form "pd" becomes {"type": "pd"}."""
    section = with_matched_keys(data, ["type"]) if isinstance(data, Mapping) else {"type": data}
    if not (isinstance(kind := section.get("type"), str) or callable(kind)):
        if hasattr(kind, "control"):
            message = f"give the class, {type(kind).__name__}, and its parameters: each run makes its own"
            raise ValueError(message)
        raise ValueError(f"needs the key 'type', one of: {', '.join(sorted(kinds))}")
    return section | {"type": match_name(section["type"], kinds)}


def one_of(base: type[Spec], kinds: Mapping[str, type[Spec]]) -> Any:
    """Returns a validator for a section whose key `type` chooses its class among `kinds`."""

    def choose(data: Any, info: ValidationInfo) -> Spec:
        if isinstance(data, base):
            return data
        data = typed_section(data, kinds)
        if str(data["type"]) not in kinds:
            raise bad_value("type", unknown("type", data["type"], kinds))
        return parse(kinds[data["type"]], data, **(info.context or {}))

    return pydantic.BeforeValidator(choose)
