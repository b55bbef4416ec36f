"""The keywords of `gymnasium.make`."""

from typing import Any, Literal

from ...controllers.policy import ActionMode
from ...sim.input.parameters import Spec, parameter
from ...sim.input.value_types import Force, Seconds
from ...sim.physics.engine import EngineName
from ..tasks.ranges import Ranges


class Options(Spec):
    """Each environment has its own defaults for those that have none here."""

    scenario: Any = parameter(doc="a built-in name, a file or a mapping")
    robot: Any = parameter(None, "instead of the scenario's")
    engine: EngineName | None = parameter(None, "instead of the scenario's")
    overrides: dict[str, Any] = parameter({}, "dotted keys of the scenario")
    action_mode: ActionMode = parameter()
    reward: Literal["dense", "sparse"] = parameter("dense")
    ticks_per_step: int | None = parameter(
        None,
        "the control periods for which an action is held; left out: 2 for torques, and 10 otherwise",
        ge=1,
    )
    duration: Seconds | None = parameter(None, "the time limit; left out: the scenario's", gt=0)
    force_limit: Force = parameter(60, "a true force above this ends the episode", gt=0)
    randomize: Ranges = parameter({})
    render_mode: Literal["human", "rgb_array"] | None = parameter(None)
