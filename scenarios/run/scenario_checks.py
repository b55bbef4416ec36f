"""The diagnostics that follow from a scenario alone, before it is run."""

from collections.abc import Iterator

import numpy as np

from ...assets.frames import Array
from ...controllers.planning.reference import Trajectory
from ...sim.diagnostics import Diagnostic, note, warning
from ...sim.model import Robot
from ...sim.model.operational_space import effective_joint_inertia
from ..schema.scenario import Scenario
from .stability import MAX_SUBSTEPS, SubstepNeeds

# kg·m² or kg: less than the geared rotor of a small industrial wrist.
_LIGHT = 0.02

DONE_AT_START = warning(
    "done_at_start",
    "the task is done before the arm moves, so a controller that only holds still may succeed.",
)
STATEFUL_FUNCTION = warning(
    "stateful_function",
    "the controller's function gives two answers to one reading, so it has a memory or draws random numbers. "
    "It is called outside the run too, which spoils a memory. Write it as a Controller class, and set up in start().",
)


def jump_notes(scenario: Scenario, reference: Trajectory, start: Array) -> Iterator[Diagnostic]:
    """Reports a reference whose first point is away from the arm's start, (n,)."""
    if scenario.reference.first_point() is None:
        return
    if (gap := np.abs(reference(np.zeros(1)).q[0] - start).max()) > 1e-3:
        yield note(
            "reference_jump",
            f"The reference begins {gap:.3g} rad or m from 'start', so the arm is asked to jump. "
            "Its points are joint values; leave 'start' out to begin at the first.",
        )


def substep_notes(
    scenario: Scenario, robot: Robot, start: Array, needs: SubstepNeeds
) -> Iterator[Diagnostic]:
    """Warns if the scenario sets too few substeps. If armrig chose their number, a note gives the reason."""
    taken, automatic = scenario.substeps or max(needs), not scenario.substeps
    cause = missing_rotor_hint(robot, start) if max(needs.gains, needs.loads) > 1 else ""
    if needs.gains > taken:
        yield warning(
            "substeps",
            f"these gains are unstable with a period of {scenario.period:g} s and substeps: "
            f"{taken}. Raise 'substeps' to {needs.gains} or more, or lower the gains.{cause}",
        )
    elif automatic and needs.gains == taken > 1:
        message = f"These gains need {taken} substeps a tick to stay stable, so the run takes {taken}."
        yield note("substeps", message + cause)
    if needs.loads > taken:
        message = "a disturbance can fling a joint faster than a controller can answer."
        yield warning("substeps", f"{message} Raise 'substeps' to {needs.loads} or more.{cause}")
    elif automatic and taken == needs.loads > needs.gains:
        message = f"A disturbance would fling a joint at a longer step, so the run takes {taken} substeps."
        yield note("substeps", message + cause)
    if needs.scene_joints > taken:
        message = "a spring or damper of the scene is too stiff for this step."
        yield warning("substeps", f"{message} Raise 'substeps' to {needs.scene_joints}.")
    elif automatic and taken > max(needs.gains, needs.loads):
        what = "The flexible joints" if taken == needs.flexible_joints else "The scene's springs and contacts"
        message = f"{what} need {taken} substeps a tick, so the run takes {min(taken, MAX_SUBSTEPS)}."
        yield note("substeps", message)
    if needs.flexible_joints > min(taken, MAX_SUBSTEPS):
        yield warning(
            "substeps",
            f"the flexible joints need {needs.flexible_joints} substeps a tick. Raise 'substeps', shorten 'period', "
            "or make the lightest links' joints rigid.",
        )


def missing_rotor_hint(robot: Robot, q: Array, lead: str = "The cause") -> str:
    """Returns advice if the joint with the least inertia at q is very light and has no rotor inertia."""
    inertia = effective_joint_inertia(robot, q)
    if robot.rotor_inertia[joint := int(inertia.argmin())] or inertia[joint] > _LIGHT:
        return ""
    return (
        f" {lead} is that joint '{robot.joint_names[joint]}' has no rotor inertia, and so moves only "
        f"{inertia[joint]:.2g} {'kg' if robot.prismatic[joint] else 'kg·m²'}. "
        "Set 'robot.rotor_inertia' to each motor's inertia times its gear ratio squared."
    )


def moves_between(reference: Trajectory, start: float, stop: float) -> bool:
    """Returns whether the reference changes between these two times, s."""
    return bool(np.ptp(reference(np.linspace(start, stop, 50)).q, axis=0).max() > 1e-9)


def cut_off_notes(scenario: Scenario, reference: Trajectory) -> Iterator[Diagnostic]:
    """Reports a reference or a disturbance that the scenario's duration cuts off."""
    if end := scenario.duration:
        if moves_between(reference, end + scenario.period, max(reference.end, end + scenario.period)):
            message = f"The run ends at {end:g} s, before its reference does at {reference.end:.4g} s."
            yield note("cut_short", message)
        for load in scenario.disturbances:
            if load.start >= end:
                message = f"The run ends at {end:g} s, before the disturbance at {load.start:g} s."
                yield note("cut_short", message)
