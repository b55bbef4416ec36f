"""What an environment is given, and cannot use."""

from collections.abc import Collection, Iterator, Mapping
from operator import attrgetter
from typing import Any

import numpy as np

from ..schema.scenario import Scenario
from ..tasks.ranges import TASKS_OWN
from ..tasks.task import Task
from .options import Options


def unused_input(
    options: Options, named: Collection[str], scenario: Scenario, episode: Task
) -> Iterator[str]:
    """`named` are the keywords that the user gave, and `episode` is any one that has been drawn."""
    idle = episode.unused_ranges if episode.says("episode") else TASKS_OWN
    if unused := [key for key in idle if getattr(options.randomize, key)]:
        yield f"randomize: this task does not use {', '.join(unused)}"
    given = list(_dotted(options.overrides))
    if scenario.expect and ("scenario" in named or any(key.startswith("expect.") for key in given)):
        yield "expect: an environment does not check it, so 'is_success' does not depend on it"
    for key in episode.redrawn if type(episode) is type(scenario.task) else ():
        value = attrgetter(key)
        overridden = any(f"{each}.".startswith(f"task.{key}.") for each in given)
        if overridden and not np.array_equal(value(episode), value(scenario.task)):
            yield f"overrides: task.{key} has no effect, since each episode draws its own; see 'randomize'"
    limit = episode.most_force()
    if limit and episode.says("done") and "force_limit" in named and options.force_limit > limit:
        yield f"force_limit: success still needs a force under {limit:.4g} N; raise task.force_limit too"


def _dotted(section: Mapping[str, Any], above: str = "") -> Iterator[str]:
    for key, value in section.items():
        if isinstance(value, Mapping):
            yield from _dotted(value, f"{above}{key}.")
        else:
            yield f"{above}{key}"
