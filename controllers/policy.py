"""The parameters of the controller `policy`. armrig.scenarios.episodes runs it, since a task makes its observation."""

from typing import Any, Literal

from ..sim.input.parameters import parameter
from ..sim.input.value_types import Force
from .base import Controller

ActionMode = Literal["torque", "joint_target", "admittance", "impedance", "residual"]


class Policy(Controller):
    """A function `act(observation) -> action`, which acts as it does in the scenario's Gymnasium environment."""

    function: Any = parameter(
        None, "the policy, as file.py:name of a function or of a class with callable objects"
    )
    actions: str | None = parameter(
        None, "instead of `function`: a .npy file of actions to replay, one row for each step"
    )
    action_mode: ActionMode | None = parameter(None, "what an action means; left out: the environment's")
    ticks_per_step: int | None = parameter(
        None,
        "the control periods for which an action is held; left out: 2 for torques, and 10 otherwise",
        ge=1,
    )
    force_limit: Force | None = parameter(
        None, "a force above this ends the run, N; left out: the task's", gt=0
    )
    base: Any = parameter(None, "the controller that the action mode `residual` corrects")
    randomize: dict[str, Any] | None = parameter(
        None, "ranges of scenario keys to sample, in addition to the environment's own"
    )
    redraw: bool | None = parameter(
        None,
        "whether samples replace the task's keys that the scenario gives; left out: only with `randomize`",
    )
    options: dict[str, Any] = parameter(
        {}, "fixed values that replace sampled ones, like the options of `reset`"
    )
    random_state: dict[str, Any] | None = parameter(
        None, "written by armrig: a saved episode's random generator; left out: made from `seed`"
    )

    def control(self, state: Any, target: Any) -> Any:
        raise TypeError("a policy needs a task's observation, so it runs only as a scenario's controller")
