"""`armrig list`, `armrig show` and `armrig schema`: the commands that help to write a scenario."""

import json

from ..catalog import built_in_scenarios, summary
from .options import ScenarioArgument


def list_scenarios() -> None:
    """List the built-in scenarios."""
    catalog = built_in_scenarios()
    width = max(map(len, catalog))
    for name, path in catalog.items():
        print(f"{name:{width}}  {summary(path)}")


def show(scenario: ScenarioArgument) -> None:
    """Print a scenario's file, to start your own from."""
    from ...sim.input.files import read_text
    from ..schema.source import find_scenario

    print(read_text(find_scenario(scenario)), end="")


def schema() -> None:
    """Print the JSON Schema of a scenario file, for editors."""
    from ..schema.json_schema import scenario_schema

    print(json.dumps(scenario_schema(), indent=1))
