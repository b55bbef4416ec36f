"""Warns of a controller that did not finish its job, though the run did not fail."""

import re
from collections.abc import Iterator

from ...controllers.skills.controller import SkillController
from ...sim.diagnostics import Diagnostic, warning
from ...sim.signals import ControlLaw
from .experiment import Experiment

# An outcome is the user's own word, so only its wording can tell that it names a failure.
_FAILURE_WORDS = re.compile(
    r"(^|[_ -])((no|not|never|cannot|too|false|lost|stuck|miss(ed|ing)?)([_ -]|$)"
    r"|fail|error|abort|g[ai]ve[_ -]?up|timed?[_ -]?out|stall|jam|blocked|bump|dropped|slipped|unreach)",
    re.IGNORECASE,
)


def completion_warnings(experiment: Experiment, controller: ControlLaw, end: float) -> Iterator[Diagnostic]:
    """Warns of a script that was still running at the `end`, s, and of a failure that nothing judges."""
    claim, script = controller.outcome, controller if isinstance(controller, SkillController) else None
    if script and claim is None and not script._script_has_ended:
        phase = f", in the phase '{controller.phase}'" if controller.phase else ""
        message = f"the controller's script was still running when the run ended at {end:g} s{phase}."
        yield warning("unfinished", f"{message} Give the scenario a longer 'duration'.", end)
    elif script and claim is None and controller.phase == "give_up":
        yield warning(
            "unfinished", "the controller was giving up, over its force limit, when the run ended.", end
        )
    elif experiment.task_judges or "outcome" in experiment.scenario.expect:
        return
    elif script and script._script_has_failed:
        yield warning(
            "ended_early", "the controller's script returned False, as a skill does that has failed.", end
        )
    elif claim is not None and _FAILURE_WORDS.search(str(claim)):
        yield warning(
            "ended_early",
            f"at t = {end:g} s, the controller ended the run with '{claim}', which reads as a failure. "
            "Say which outcome is right, with 'expect: {outcome: {equals: ...}}'.",
            end,
        )
