"""Reads the `controller` section, whose keys depend on the class that it names."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from ...controllers.base import Controller, parameters_of
from ...controllers.registry import find_controller
from ...sim.diagnostics import note
from ...sim.errors import InputError, bad_value
from ...sim.input.notes import report, revising
from ...sim.input.parameters import parse
from ...sim.input.spelling import with_matched_keys
from ...sim.model import Robot
from .source import Source


class ControllerChoice(NamedTuple):
    """A controller's class and validated parameters. `section` holds both as a saved scenario writes them."""

    law: type[Controller]
    parameters: dict[str, Any]
    section: dict[str, Any]


def read_controller(
    source: Source, section: Mapping[str, Any], model: Robot, brief: Mapping[str, Any]
) -> ControllerChoice:
    with source.locating("controller"):
        try:
            law, name = find_controller(section["type"], source.folder_for("controller", "type"))
        except InputError as error:
            raise bad_value("type", str(error)) from None
        given = given_parameters(source, section, law)
        parameters = parse(parameters_of(law), given, robot=model, folder=source.folder)
        try:
            # It reads its parameters again, now without their units.
            with revising(lambda each: None if each.unit else each):
                law(model, brief, **parameters.model_dump())
        except InputError:
            raise
        except Exception as error:
            raise InputError(
                f"{law.__name__} cannot be made: {type(error).__name__}: {error}. "
                "Leave out __init__, and set up in start(self, state)"
            ) from error
    saved = {"type": name, **parameters.model_dump(mode="json")}
    return ControllerChoice(law, parameters.model_dump(), saved)


def given_parameters(source: Source, section: Mapping[str, Any], law: type[Controller]) -> dict[str, Any]:
    """The section's keys that are meant for this law, not yet validated."""
    section = with_matched_keys(section, declared := parameters_of(law).known_keys())
    # A law swapped in by an override takes those of the file's parameters that it knows.
    swapped = source.is_overridden(("controller", "type"))
    given = {
        key: value
        for key, value in section.items()
        if key != "type" and (key in declared or not swapped or source.is_overridden(("controller", key)))
    }
    if dropped := [str(key) for key in section if key not in (*given, "type")]:
        message = f"{law.__name__} has no {', '.join(dropped)}, so the file's are not used."
        report(note("unused_input", message))
    for key in given.keys() - set(declared):
        if key in vars(law):
            raise bad_value(key, f"to make it a parameter, annotate it in the class: '{key}: float = ...'")
    return given
