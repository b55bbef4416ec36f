"""What a user should hear before trusting a run."""

from collections.abc import Iterator

import numpy as np

from ...assets.frames import Array
from ...controllers.planning.reference import Trajectory
from ...sim.model import Robot
from ...sim.model.free_inertia import free_inertia
from ..schema.scenario import Scenario
from .stability import MAX_SUBSTEPS, Needs

# kg·m² or kg: less than the geared rotor of a small industrial wrist.
_LIGHT = 0.02

DONE_AT_START = (
    "Warning: the task is done before the arm moves, so a controller that only holds still may succeed."
)
MEMORY_NOTE = (
    "Warning: the controller's function gives two answers to one reading, so it has a memory or draws random numbers. "
    "It is called outside the run too, which spoils a memory. Write it as a Controller class, and set up in start()."
)


def jump_notes(scenario: Scenario, reference: Trajectory, start: Array) -> Iterator[str]:
    if scenario.reference.first_point() is None:
        return
    if (gap := np.abs(reference(np.zeros(1)).q[0] - start).max()) > 1e-3:
        yield (
            f"The reference begins {gap:.3g} rad or m from 'start', so the arm is asked to jump. "
            "Its points are joint values; leave 'start' out to begin at the first."
        )


def substep_notes(scenario: Scenario, robot: Robot, start: Array, needs: Needs) -> Iterator[str]:
    taken, (needed, for_loads, _, for_joints, for_gears) = scenario.substeps or max(needs), needs
    cause = _bare_joint(robot, start) if max(needed, for_loads) > 1 else ""
    if needed > taken:
        yield (
            f"Warning: these gains are unstable with a period of {scenario.period:g} s and substeps: "
            f"{taken}. Raise 'substeps' to {needed} or more, or lower the gains.{cause}"
        )
    elif not scenario.substeps and needed == taken > 1:
        yield f"These gains need {needed} substeps a tick to stay stable, so the run takes {taken}.{cause}"
    if for_loads > taken:
        yield (
            "Warning: a disturbance can fling a joint faster than a controller can answer. "
            f"Raise 'substeps' to {for_loads} or more.{cause}"
        )
    elif not scenario.substeps and taken == for_loads > needed:
        yield f"A disturbance would fling a joint at a longer step, so the run takes {taken} substeps.{cause}"
    if for_joints > taken:
        yield f"Warning: a spring or damper of the scene is too stiff for this step. Raise 'substeps' to {for_joints}."
    elif not scenario.substeps and taken > max(needed, for_loads):
        what = "The flexible joints" if taken == for_gears else "The scene's springs and contacts"
        yield f"{what} need {taken} substeps a tick, so the run takes {min(taken, MAX_SUBSTEPS)}."
    if for_gears > min(taken, MAX_SUBSTEPS):
        yield (
            f"Warning: the flexible joints need {for_gears} substeps a tick. Raise 'substeps', shorten 'period', "
            "or make the lightest links' joints rigid."
        )


def _bare_joint(robot: Robot, q: Array) -> str:
    """A sentence on the lightest joint, if it is so light for want of a rotor."""
    inertia = free_inertia(robot, q)
    if robot.rotor_inertia[joint := int(inertia.argmin())] or inertia[joint] > _LIGHT:
        return ""
    return (
        f" The cause is that joint '{robot.joint_names[joint]}' has no rotor inertia, and so moves only "
        f"{inertia[joint]:.2g} {'kg' if robot.prismatic[joint] else 'kg·m²'}. "
        "Set 'robot.rotor_inertia' to each motor's inertia times its gear ratio squared."
    )


def moves_between(reference: Trajectory, start: float, stop: float) -> bool:
    return bool(np.ptp(reference(np.linspace(start, stop, 50)).q, axis=0).max() > 1e-9)


def cut_off_notes(scenario: Scenario, reference: Trajectory) -> Iterator[str]:
    """On what the run is too short to hold."""
    if end := scenario.duration:
        if moves_between(reference, end + scenario.period, max(reference.end, end + scenario.period)):
            yield f"The run ends at {end:g} s, before its reference does at {reference.end:.4g} s."
        for load in scenario.disturbances:
            if load.start >= end:
                yield f"The run ends at {end:g} s, before the disturbance at {load.start:g} s."
