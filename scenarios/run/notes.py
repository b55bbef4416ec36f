"""What a user should hear before trusting a run."""

from collections.abc import Iterator

import numpy as np

from ...assets.frames import Array
from ...controllers.planning.reference import Trajectory
from ..schema.scenario import Scenario


def jump_notes(scenario: Scenario, reference: Trajectory, start: Array) -> Iterator[str]:
    if scenario.reference.first_point() is None:
        return
    if (gap := np.abs(reference(np.zeros(1)).q[0] - start).max()) > 1e-3:
        yield (
            f"The reference begins {gap:.3g} rad or m from 'start', so the arm is asked to jump. "
            "Its points are joint values; leave 'start' out to begin at the first."
        )


def substep_notes(scenario: Scenario, needed: int) -> Iterator[str]:
    if scenario.substeps and needed > scenario.substeps:
        yield (
            f"Warning: these gains are unstable with a period of {scenario.period:g} s and substeps: "
            f"{scenario.substeps}. Raise 'substeps' to {needed} or more, or lower the gains."
        )
    elif not scenario.substeps and needed > 1:
        yield f"These gains need {needed} substeps a tick to stay stable, so the run takes {needed}."


def cut_off_notes(scenario: Scenario, reference: Trajectory) -> Iterator[str]:
    """On what the run is too short to hold."""
    if end := scenario.duration:
        rest = np.linspace(end + scenario.period, max(reference.end, end + scenario.period), 50)
        if np.ptp(reference(rest).q, axis=0).max() > 1e-9:
            yield f"The run ends at {end:g} s, before its reference does at {reference.end:.4g} s."
        for load in scenario.disturbances:
            if load.start >= end:
                yield f"The run ends at {end:g} s, before the disturbance at {load.start:g} s."
