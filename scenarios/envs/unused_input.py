"""Finds the keywords and scenario keys that an environment ignores."""

from collections.abc import Collection, Iterator, Mapping
from operator import attrgetter
from typing import Any

import numpy as np

from ...sim.diagnostics import Diagnostic, note
from ..schema.scenario import Scenario
from ..tasks.lifecycle import overrides_hook
from ..tasks.ranges import TASK_RANGES
from ..tasks.task import Task
from .options import Options


def unused_input(
    options: Options, named: Collection[str], scenario: Scenario, episode: Task, used_ranges: Collection[str]
) -> Iterator[Diagnostic]:
    """`named` are the keywords that the user gave, and `episode` is the task of any one episode."""
    if unused := [key for key in TASK_RANGES if key not in used_ranges and getattr(options.randomize, key)]:
        own = "".join(
            f"; for its own key, write 'task.{key}'" for key in unused if key in type(episode).model_fields
        )
        yield note("unused_input", f"randomize: this task does not use {', '.join(unused)}{own}")
    given = list(_dotted(options.overrides))
    if scenario.expect and ("scenario" in named or any(key.startswith("expect.") for key in given)):
        message = "expect: an environment does not check it, so 'is_success' does not depend on it"
        yield note("unused_input", message)
    for key in episode.redrawn if type(episode) is type(scenario.task) else ():
        value = attrgetter(key)
        overridden = any(f"{each}.".startswith(f"task.{key}.") for each in given)
        if overridden and not np.array_equal(value(episode), value(scenario.task)):
            message = f"task.{key} has no effect, since each episode draws its own; see 'randomize'"
            yield note("unused_input", f"overrides: {message}")
    limit = episode.most_force()
    if limit and overrides_hook(episode, "done") and "force_limit" in named and options.force_limit > limit:
        message = f"force_limit: success still needs a force under {limit:.4g} N; raise task.force_limit too"
        yield note("unused_input", message)


def _dotted(section: Mapping[str, Any], above: str = "") -> Iterator[str]:
    for key, value in section.items():
        if isinstance(value, Mapping):
            yield from _dotted(value, f"{above}{key}.")
        else:
            yield f"{above}{key}"
