"""From logs to a robot file's keys, and how well those do on data that the fit did not see."""

from collections.abc import Callable, Sequence
from itertools import compress
from typing import Any, NamedTuple

import numpy as np

from ...assets.frames import Array
from ...sim.errors import InputError
from ...sim.input.notes import collecting
from ...sim.input.parameters import parse
from ...sim.model import Robot
from ...sim.model.spec import RobotSpec
from ...sim.robots import load_spec
from .doubts import fit_doubts, joint_notes, link_doubts, link_warnings, payload_warnings, repeat_notes
from .fit import DRIVE_PARTS, Fit, ball, fit, links_of, payload_of
from .motion import RATE, Stretch
from .regression import Samples, samples_of
from .scores import Efforts, efforts_along, measured, predicted

# A parameter is determined if the log takes this share off its σ.
_DETERMINED = 0.5
_FEWEST_SECONDS = 3


class Identification(NamedTuple):
    """`section` holds the fitted robot's keys. The three efforts are on data that the scored fit did not see.

    `doubts` fail it, and `warnings` make it doubtful. The `notes` include the warnings.
    """

    section: dict[str, Any]
    robot: Robot
    fit: Fit
    measured: Efforts
    before: Efforts
    after: Efforts
    notes: list[str]
    warnings: list[str]
    doubts: list[str]

    @property
    def undetermined(self) -> list[str]:
        return [name for name, left in self.fit.left.items() if left > 1 - _DETERMINED]


def identify(
    robot: Robot,
    logs: Sequence[Sequence[Stretch]],
    validation: Sequence[Stretch] = (),
    only_payload: bool = False,
    on_progress: Callable[[int], object] = lambda done: None,
) -> Identification:
    """Without `validation`, the score is that of a fit to each log's first two thirds, on the last third."""
    everything = [stretch for log in logs for stretch in log]
    if (seconds := sum(len(stretch.t) for stretch in everything) / RATE) < _FEWEST_SECONDS:
        raise InputError(
            f"the arm moves for only {seconds:.1f} s, which excites too little. Log a longer motion, "
            "such as that of 'armrig excite'."
        )

    def fitted(stretches: Sequence[Stretch], samples: Samples) -> tuple[Fit, dict[str, Any], list[str]]:
        return _payload(robot, stretches, samples) if only_payload else (*_whole_arm(robot, samples), [])

    # The regressor depends on the geometry alone, so it serves every fit to these stretches.
    found, keys, notes = fitted(everything, samples := samples_of(robot, everything))
    on_progress(1)
    section = {**robot.spec.model_dump(mode="json"), **keys}
    scored = arm = _loaded(section)
    seen = everything
    if not validation:
        seen, validation = ([each for part in parts for each in part] for parts in zip(*map(thirds, logs)))
        if not (seen and validation):
            raise InputError("its pieces are too short to keep one back for the score. Give --validate.")
        scored = _loaded(section | fitted(seen, samples_of(robot, seen))[1])
    on_progress(2)
    notes += repeat_notes(seen, validation)
    efforts = measured(validation), predicted(robot, validation), predicted(scored, validation)
    still = np.ptp(np.concatenate([stretch.q for stretch in everything]), axis=0) < 0.02
    if names := list(compress(robot.joint_names, still)):
        notes.append(f"{', '.join(names)} hardly move, so the log says little of them.")
    speeds = efforts_along((stretch, stretch.dq) for stretch in validation).values
    whole_arm, link_keys = _whole_arm(arm, samples) if only_payload else (found, keys)
    doubts = [*fit_doubts(robot, *efforts, speeds)] or [*link_doubts(robot, whole_arm, only_payload)]
    warnings: list[str] = []
    if not doubts:
        if only_payload:
            rivals = (predicted(each, everything) for each in (arm, _loaded(section | link_keys)))
            warnings += payload_warnings(measured(everything), *rivals)
        else:
            warnings += link_warnings(robot, whole_arm)
        notes += [*joint_notes(robot, efforts[0], efforts[2]), *warnings]
    return Identification(section, arm, found, *efforts, notes, warnings, doubts)


def thirds(log: Sequence[Stretch]) -> tuple[list[Stretch], list[Stretch]]:
    """The first two, and the last; without pieces of under a second."""
    left, first, last = 2 * sum(len(stretch.t) for stretch in log) // 3, [], []
    for stretch in log:
        first.append(stretch.rows(slice(max(left, 0))))
        last.append(stretch.rows(slice(max(left, 0), None)))
        left -= len(stretch.t)
    return [each for each in first if len(each.t) >= RATE], [each for each in last if len(each.t) >= RATE]


def _loaded(section: dict[str, Any]) -> Robot:
    with collecting():  # its description has had its notes
        return load_spec(parse(RobotSpec, section))


def _whole_arm(robot: Robot, samples: Samples) -> tuple[Fit, dict[str, Any]]:
    found = fit(robot, samples, links_of(robot))
    links = {
        name: {
            **_mass_and_centre(body),
            "inertia": _digits(body.inertia[[0, 1, 2, 0, 0, 1], [0, 1, 2, 1, 2, 2]]),
        }
        for name, body in zip(robot.joint_names, found.bodies)
    }
    return found, {"mass_scale": [1.0], "links": links, **_drive_keys(found)}


def _payload(
    robot: Robot, stretches: Sequence[Stretch], samples: Samples
) -> tuple[Fit, dict[str, Any], list[str]]:
    """Wrong friction would pass for a part of the payload, so it is fitted too if the log shows it to be wrong."""
    bare = _loaded({**robot.spec.model_dump(mode="json"), "payload": 0})
    truth = measured(stretches)

    def candidate(free: Sequence[str]) -> tuple[float, Fit, dict[str, Any]]:
        found = _fit_payload(bare, samples, free)
        (body,) = found.bodies
        keys = {"payload": {**_mass_and_centre(body), "inertia": _digits(body.inertia.diagonal())}}
        keys |= _drive_keys(found) if free else {}
        arm = _loaded({**bare.spec.model_dump(mode="json"), **keys})
        return truth.error(predicted(arm, stretches))[0], found, keys

    (error, found, keys), better, notes = candidate(()), candidate(DRIVE_PARTS), []
    if better[0] < 0.8 * error - 0.01:
        _, found, keys = better
        notes.append(
            "The described friction, rotors and offsets do not fit this log, so they are fitted too."
        )
    if (spread := found.spread["payload: mass"]) > max(0.2, 0.2 * found.bodies[0].mass):
        raise InputError(
            f"the log excites too little: it tells the payload's mass only to ±{spread:.2g} kg. "
            "Move the arm further, as 'armrig excite' does."
        )
    return found, keys, notes


def _fit_payload(robot: Robot, samples: Samples, free: Sequence[str]) -> Fit:
    """The second guess is a ball of the mass that the first fit found."""
    (body,) = fit(robot, samples, [payload_of(robot, ball(1, 0.2))], free).bodies
    centre = body.lever if np.linalg.norm(body.lever) < 0.5 else np.zeros(3)
    return fit(robot, samples, [payload_of(robot, ball(body.mass, 0.05, centre))], free)


def _mass_and_centre(body: Any) -> dict[str, Any]:
    return {"mass": _digits([body.mass])[0], "com": _digits(body.lever)}


def _drive_keys(found: Fit) -> dict[str, Any]:
    return dict(zip(DRIVE_PARTS, map(_digits, found.drives.T))) | {
        "friction_exponent": found.exponents.tolist()
    }


def _digits(values: Sequence[float] | Array) -> list[float]:
    return [float(f"{value:.6g}") for value in values]
