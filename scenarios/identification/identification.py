"""Identifies a robot from its logs, and scores the fit on validation data that the fit did not use."""

from collections.abc import Callable, Sequence
from itertools import chain, compress
from typing import Any, NamedTuple

import numpy as np

from ...assets.frames import Array
from ...sim.diagnostics import Diagnostic, note
from ...sim.errors import InputError
from ...sim.input.notes import collecting
from ...sim.input.parameters import parse
from ...sim.model import Robot
from ...sim.model.spec import RobotSpec
from ...sim.robots import load_spec
from . import checks
from .fit import DRIVE_PARTS, Fit, ball, fit, links_of, payload_of
from .motion import RATE, Segment
from .regressor import Samples, samples_of
from .scores import Efforts, efforts_along, measured, predicted
from .unmodelled import (
    Delay,
    coupling_warning,
    delay_diagnostics,
    estimate_delay,
    find_coupling,
    without_delay,
)

# A parameter counts as determined if the fit lowers its σ by at least this share.
_DETERMINED = 0.5
_FEWEST_SECONDS = 3


class _Fitted(NamedTuple):
    fit: Fit
    keys: dict[str, Any]  # those of a robot file that the fit sets
    notes: Sequence[Diagnostic] = ()


class Identification(NamedTuple):
    """A fitted `robot`, and the keys of its robot file in `section`. It has failed if there are `failures`.

    On the validation data, `measured` are the logged efforts, `before` the description's, and `after` the fit's.
    `delays` has the delay that was taken out of each fitted log.
    """

    section: dict[str, Any]
    robot: Robot
    fit: Fit
    measured: Efforts
    before: Efforts
    after: Efforts
    diagnostics: list[Diagnostic]
    failures: list[str]
    delays: Sequence[Delay] = ()

    @property
    def only_payload(self) -> bool:
        return "payload: mass" in self.fit.sigma

    @property
    def undetermined(self) -> list[str]:
        return [name for name, ratio in self.fit.sigma_ratio.items() if ratio > 1 - _DETERMINED]


def identify(
    robot: Robot,
    logs: Sequence[Sequence[Segment]],
    validation: Sequence[Segment] = (),
    only_payload: bool = False,
    on_progress: Callable[[int], object] = lambda done: None,
) -> Identification:
    """Fits the links and drives of `robot` to the logs, or only its payload. `on_progress` gets 1, then 2.

    Without `validation`, the score is that of a second fit to each log's first two thirds, on the last third.
    """
    if (seconds := sum(len(segment.t) for segment in chain(*logs)) / RATE) < _FEWEST_SECONDS:
        raise InputError(
            f"the arm moves for only {seconds:.1f} s, which excites too little. Log a longer motion, "
            "such as that of 'armrig excite'."
        )

    delays, diagnostics = [estimate_delay(robot, log) for log in logs], []
    for number, delay in enumerate(delays, 1):
        diagnostics += delay_diagnostics(delay, f"log {number}" if len(logs) > 1 else "the log")
    logs = [without_delay(log, delay) for log, delay in zip(logs, delays)]
    all_segments = [segment for log in logs for segment in log]
    if validation:
        validation = without_delay(validation, delay := estimate_delay(robot, validation))
        diagnostics += delay_diagnostics(delay, "the validation log")
    delay_sigma = max(delay.sigma for delay in delays)
    if coupling := find_coupling(robot, all_segments):
        diagnostics.append(coupling_warning(robot, coupling))

    def fitted(segments: Sequence[Segment], samples: Samples) -> _Fitted:
        if only_payload:
            return _identify_payload(robot, segments, samples, delay_sigma)
        return _fit_whole_arm(robot, samples, delay_sigma)

    # The regressor depends on the geometry alone, so it serves every fit to these segments.
    found, keys, notes = fitted(all_segments, samples := samples_of(robot, all_segments))
    on_progress(1)
    if only_payload and not coupling:  # a coupled wrist is the better explanation
        _require_known_mass(found)
    section = {**robot.spec.model_dump(mode="json"), **keys}
    scored = arm = _load_robot(section)
    training = all_segments
    if not validation:
        firsts, lasts = zip(*map(split_for_validation, logs))
        training, validation = list(chain(*firsts)), list(chain(*lasts))
        if not (training and validation):
            raise InputError("its pieces are too short to keep one back for the score. Give --validate.")
        scored = _load_robot(section | fitted(training, samples_of(robot, training)).keys)
    on_progress(2)
    diagnostics += [*notes, *checks.repeat_notes(training, validation)]
    efforts = measured(validation), predicted(robot, validation), predicted(scored, validation)
    still = np.ptp(np.concatenate([segment.q for segment in all_segments]), axis=0) < 0.02
    if names := list(compress(robot.joint_names, still)):
        message = f"{', '.join(names)} hardly move, so the log says little of them."
        diagnostics.append(note("poor_excitation", message))
    diagnostics += checks.sampling_diagnostics(robot, all_segments, found)
    speeds = efforts_along((segment, segment.dq) for segment in validation).values
    whole_arm, link_keys = _fit_whole_arm(arm, samples)[:2] if only_payload else (found, keys)
    failures = [*checks.fit_failures(robot, *efforts, speeds, coupling[:2] if coupling else ())]
    failures = failures or [*checks.link_failures(robot, whole_arm, only_payload)]
    if not failures:
        advice = " Unless that is mostly noise, do not trust the joint's parameters."
        diagnostics += checks.joint_warnings(robot, efforts[0].error(efforts[2])[1], "the fit", advice)
        if only_payload:
            both_fits = (predicted(each, all_segments) for each in (arm, _load_robot(section | link_keys)))
            diagnostics += checks.payload_warnings(measured(all_segments), *both_fits)
        else:
            diagnostics += checks.link_warnings(robot, whole_arm)
    return Identification(section, arm, found, *efforts, diagnostics, failures, delays)


def split_for_validation(log: Sequence[Segment]) -> tuple[list[Segment], list[Segment]]:
    """Splits a log into its first two thirds and its last third. Segments shorter than a second are dropped."""
    remaining, first, last = 2 * sum(len(segment.t) for segment in log) // 3, [], []
    for segment in log:
        first.append(segment.rows(slice(max(remaining, 0))))
        last.append(segment.rows(slice(max(remaining, 0), None)))
        remaining -= len(segment.t)
    return [each for each in first if len(each.t) >= RATE], [each for each in last if len(each.t) >= RATE]


def _load_robot(section: dict[str, Any]) -> Robot:
    with collecting():  # the description's diagnostics were shown when it was first loaded
        return load_spec(parse(RobotSpec, section))


def _fit_whole_arm(robot: Robot, samples: Samples, delay_sigma: float = 0.0) -> _Fitted:
    found, links = fit(robot, samples, links_of(robot), delay_sigma=delay_sigma), {}
    for name, body in zip(robot.joint_names, found.bodies):
        inertia = body.inertia[[0, 1, 2, 0, 0, 1], [0, 1, 2, 1, 2, 2]]  # xx, yy, zz, xy, xz, yz
        links[name] = _body_keys(body, inertia)
    return _Fitted(found, {"mass_scale": [1.0], "links": links, **_drive_keys(found)})


def _identify_payload(
    robot: Robot, segments: Sequence[Segment], samples: Samples, delay_sigma: float
) -> _Fitted:
    """Fits the payload, and the drives too if that is clearly better: wrong friction would bias the payload."""
    bare = _load_robot({**robot.spec.model_dump(mode="json"), "payload": 0})
    logged = measured(segments)

    def candidate(free: Sequence[str]) -> tuple[float, Fit, dict[str, Any]]:
        found = _fit_payload(bare, samples, free, delay_sigma)
        (body,) = found.bodies
        keys = {"payload": _body_keys(body, body.inertia.diagonal())}
        keys |= _drive_keys(found) if free else {}
        arm = _load_robot({**bare.spec.model_dump(mode="json"), **keys})
        return logged.error(predicted(arm, segments))[0], found, keys

    (error, found, keys), better, notes = candidate(()), candidate(DRIVE_PARTS), []
    if better[0] < 0.8 * error - 0.01:
        _, found, keys = better
        message = "The described friction, rotors and offsets do not fit this log, so they are fitted too."
        notes.append(note("drives_fitted", message))
    return _Fitted(found, keys, notes)


def _require_known_mass(found: Fit) -> None:
    if (sigma := found.sigma["payload: mass"]) > max(0.2, 0.2 * found.bodies[0].mass):
        raise InputError(
            f"the log excites too little: it tells the payload's mass only to ±{sigma:.2g} kg. "
            "Move the arm further, as 'armrig excite' does."
        )


def _fit_payload(robot: Robot, samples: Samples, free: Sequence[str], delay_sigma: float) -> Fit:
    """Fits twice. The second fit's prior is a small ball with the mass and centre that the first fit found."""
    (body,) = fit(robot, samples, [payload_of(robot, ball(1, 0.2))], free).bodies
    centre = body.lever if np.linalg.norm(body.lever) < 0.5 else np.zeros(3)
    return fit(robot, samples, [payload_of(robot, ball(body.mass, 0.05, centre))], free, delay_sigma)


def _body_keys(body: Any, inertia: Array) -> dict[str, Any]:
    return {"mass": _rounded([body.mass])[0], "com": _rounded(body.lever), "inertia": _rounded(inertia)}


def _drive_keys(found: Fit) -> dict[str, Any]:
    drives = dict(zip(DRIVE_PARTS, map(_rounded, found.drives.T)))
    return drives | {"friction_exponent": found.exponents.tolist()}


def _rounded(values: Sequence[float] | Array) -> list[float]:
    return [float(f"{value:.6g}") for value in values]
