"""What a sweep sends to a worker process for one trial, and the outcomes of a trial that gives no result.

Classes and functions travel as pickles, so that those defined in a notebook work too.
"""

import hashlib
import pickle
from base64 import b64decode, b64encode
from collections.abc import Mapping
from typing import Any, NamedTuple

import cloudpickle

from ...sim.errors import InputError
from .user_files import possible_paths

# The outcome `timeout` belongs to tasks that run out of simulated time, so a trial that hangs has another.
NO_RESULT = CRASHED, BAD_INPUT, HUNG = "crashed", "bad_input", "hung"

Label = int | str  # a trial's name in the journal


class Job(NamedTuple):
    """One trial as JSON data. Relative paths start at `folder`. `objects` has the pickles, by token.

    With `load_only`, the trial is described and not run. It is then read from `file`, if the scenario has one, so that
    an error can name the line.
    """

    scenario: dict[str, Any]
    folder: str
    overrides: dict[str, Any]
    seed: int | None
    objects: Mapping[str, str] = {}
    load_only: bool = False
    file: str = ""

    @property
    def code_files(self) -> list[str]:
        """The user's Python files that the trial names."""
        return sorted(
            {path for path in possible_paths([self.scenario, self.overrides]) if path.endswith(".py")}
        )


def failure_metrics(outcome: str, message: str) -> dict[str, Any]:
    return {"success": False, "outcome": outcome, "message": message}


def token_for(value: object, objects: dict[str, str]) -> str:
    """Returns a token: a text with the object's name and checksum. Adds its pickle to `objects`, under that token."""
    name = getattr(value, "__name__", type(value).__name__)
    try:
        data = cloudpickle.dumps(value)
    except Exception as error:
        raise InputError(
            f"{name} cannot be sent to a sweep's workers ({error}). Put it in a file, as file.py:{name}."
        ) from None
    token = f"{name} (Python object {hashlib.sha256(data).hexdigest()[:8]})"
    objects[token] = b64encode(data).decode()
    return token


def restore_objects(data: Any, objects: Mapping[str, str]) -> Any:
    """Returns a copy of the JSON `data` in which each token is replaced by its object."""
    if isinstance(data, dict):
        return {key: restore_objects(value, objects) for key, value in data.items()}
    if isinstance(data, list):
        return [restore_objects(item, objects) for item in data]
    return pickle.loads(b64decode(objects[data])) if isinstance(data, str) and data in objects else data
