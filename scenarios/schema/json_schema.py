"""The scenario file as a JSON Schema, for editors. It checks keys and shapes; `armrig check` checks the rest."""

from collections.abc import Mapping
from typing import Any

from pydantic.json_schema import models_json_schema

from ...controllers.base import parameters_of
from ...controllers.planning.commands.obstacles import OBSTACLES
from ...controllers.planning.moves import MOVES
from ...controllers.planning.registry import REFERENCES
from ...controllers.registry import BUILT_IN, find_controller
from ...sim.input.orientations import OTHER_FORMS
from ...sim.input.parameters import Spec
from ...sim.physics.disturbances import DISTURBANCES
from ...sim.physics.scene.spec import BodySpec
from ..tasks.registry import TASKS
from .scenario import Scenario

_SHORT_FORMS = {
    "RobotSpec": ["string"],
    "Tool": ["string"],
    "Payload": ["string", "number"],
    "Calibration": ["string"],
}


def scenario_schema() -> dict[str, Any]:
    laws = {name: parameters_of(find_controller(name)[0]) for name in BUILT_IN}
    families = {
        "Reference": REFERENCES,
        "Move": MOVES,
        "Disturbance": DISTURBANCES,
        "Obstacle": OBSTACLES,
        "Task": TASKS,
        "Controller": laws,
    }
    members = [spec for kinds in families.values() for spec in kinds.values()]
    specs = dict.fromkeys([Scenario, BodySpec, *members])
    links, whole = models_json_schema([(spec, "validation") for spec in specs])
    definitions = whole["$defs"]

    def definition(spec: type[Spec]) -> dict[str, Any]:
        return definitions[links[spec, "validation"]["$ref"].rpartition("/")[2]]

    for each in definitions.values():
        each["additionalProperties"] = False
        if "rpy" in each.get("properties", ()):
            for key, text in OTHER_FORMS.items():
                each["properties"][key] = {"type": ["array", "object"], "description": text}
    for name, forms in _SHORT_FORMS.items():
        definitions[name]["type"] = ["object", *forms]
    definition(REFERENCES["program"])["properties"]["moves"]["items"] = {"$ref": "#/$defs/Move"}
    root = definition(Scenario)
    root["properties"]["controller"] = {"$ref": "#/$defs/Controller"}
    root["properties"]["scene"]["additionalProperties"] = {"$ref": "#/$defs/BodySpec"}
    root["properties"]["floor"]["anyOf"].append({"type": "boolean"})

    kept = {
        family: {name: definition(spec) for name, spec in kinds.items()} for family, kinds in families.items()
    }
    moved = [id(each) for kinds in kept.values() for each in kinds.values()] + [id(root)]
    definitions = {name: each for name, each in definitions.items() if id(each) not in moved}
    for family, kinds in kept.items():
        definitions[family] = _by_type(kinds, closed=family not in ("Controller", "Task"))
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **root, "$defs": definitions}


def _by_type(kinds: Mapping[str, dict[str, Any]], closed: bool) -> dict[str, Any]:
    """A section whose `type` says which other keys it takes. The type alone is its short form."""
    names = {"enum": list(kinds)} if closed else {"type": "string", "examples": list(kinds)}
    cases = [
        {
            "if": {"properties": {"type": {"const": name}}},
            "then": {**each, "properties": {**each["properties"], "type": names}},
        }
        for name, each in kinds.items()
    ]
    section = {"type": "object", "required": ["type"], "properties": {"type": names}, "allOf": cases}
    return {"anyOf": [names, section]}
