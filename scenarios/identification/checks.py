"""Checks on a fit or a replay. A `_failures` function yields reasons why the result fails; the others, diagnostics.

In all of them, `logged` are the efforts in the log. `before` and `after` are the efforts that the robot's
description and the fitted robot predict for the same motion.
"""

from collections.abc import Iterator, Sequence
from itertools import compress

import numpy as np
from scipy.spatial import KDTree

from ...assets.frames import Array
from ...sim.diagnostics import Diagnostic, note, warning
from ...sim.model import Robot
from ...sim.model.urdf.inertias import ASSUMED_MASS
from .fit import COVERAGE_FACTOR, DRIVE_PARTS, Fit, links_of
from .motion import CUTOFF, STILL, Segment
from .scores import Efforts

# The largest acceptable error in the efforts, %: over all joints, and of one. Fits of real arms give 2 to 15 over all.
_MAX_ERROR, _MAX_JOINT_ERROR = 25.0, 50.0
# Two signals whose cosine is below this have opposite signs.
_OPPOSED = -0.7
# Ratios of fitted to described mass. One link's gives a warning; that of all links together fails the fit.
_LINK_RATIO_WARNING, _ARM_RATIO_FAILURE = 2.0, 2.5
# The ratio of all links also gives a warning, or fails a payload's fit, beyond these. Real logs give up to 1.04.
_ARM_RATIO_WARNING, _PAYLOAD_RATIO_FAILURE = 1.2, 1.1
# Two samples are the same state if q and dq differ by less than this, RMS, in the log's standard deviations.
_SAME_STATE = 0.05
# The codes of the warnings that mark a whole fit as doubtful.
UNRELIABLE_FIT_CODES = ("link_mass", "payload_uncertain", "coupled_wrist", "effort_delay", "held_samples")


def scale_failures(robot: Robot, logged: Efforts, described: Efforts) -> Iterator[str]:
    """Fails if the least-squares factor from the described efforts to the logged ones is far from 1."""
    sum_of_squares = np.nansum(described.values**2)
    scale = np.nansum(logged.values * described.values) / max(sum_of_squares, 1e-300)
    # An arm that carries little of its own weight may need ten times as much for friction that is not described.
    friction_dominates = scale > 0 and sum_of_squares <= 0.01 * np.nansum(logged.values**2)
    plausible = 1 / _ARM_RATIO_FAILURE < scale < _ARM_RATIO_FAILURE
    if _has_masses(robot) and sum_of_squares and not friction_dominates and not plausible:
        yield (
            f"The log's efforts are {scale:.2g} times the description's. Check their sign and unit, the arm and its "
            "base. If they are currents, give --torque-constants."
        )


def fit_failures(
    robot: Robot, logged: Efforts, before: Efforts, after: Efforts, speeds: Array, coupled: Sequence[int] = ()
) -> Iterator[str]:
    """Checks the fit's error on the validation data. `speeds`, (N, n), are the joints' at the efforts' times.

    `coupled` has the indices of joints that share a motor, which explains a large error in them.
    """
    yield from scale_failures(robot, logged, before)
    described, (fitted, each) = logged.error(before)[0], logged.error(after)
    if fitted > _MAX_ERROR:
        cause = "A coupled wrist is a likely cause. " if coupled else ""
        yield (
            f"The fit misses {fitted:.0f}% of the efforts. {cause}Check the arm, the joints' order, "
            "zeros and directions, the base, and that nothing was touched."
        )
        return
    if fitted > 1.1 * described + 0.5:
        yield "The fit does worse than the description on data that it did not see. Log a richer motion."
    # A wrist's efforts are too small to show in the total error. If its sign is reversed, the residual opposes
    # its speed (friction seems to drive it), or its logged effort opposes the described one.
    residuals = logged.values - after.values
    opposed = np.minimum(_cosines(residuals, speeds), _cosines(logged.values, before.values))
    for joint, (name, error, cosine) in enumerate(zip(robot.joint_names, each, opposed)):
        if error > _MAX_JOINT_ERROR and joint in coupled:
            yield f"The fit misses {error:.0f}% of the effort of {name}. A coupled wrist is the likely cause."
        elif error > _MAX_JOINT_ERROR and cosine < _OPPOSED:
            yield (
                f"The fit misses {error:.0f}% of the effort of {name}, which seems to have the wrong sign. "
                "Check that joint's direction and its torque constant."
            )


def link_failures(robot: Robot, whole_arm: Fit, only_payload: bool) -> Iterator[str]:
    """Checks the links' masses: a fit can absorb a wrong factor on the efforts, and still have a small error."""
    if only_payload and (mismatch := _mass_mismatch(whole_arm, _PAYLOAD_RATIO_FAILURE)):
        yield f"The payload is wrong: {mismatch}. Check the torque constants, and identify the bare arm first."
    elif _has_masses(robot) and (mismatch := _mass_mismatch(whole_arm, _ARM_RATIO_FAILURE)):
        yield f"This seems to be another arm: {mismatch}. Check the description and the torque constants."


def link_warnings(described: Robot, whole_arm: Fit) -> Iterator[Diagnostic]:
    """Warns if the fit changed one link's mass, or all the links' masses together, by a suspicious factor."""
    if not _has_masses(described):
        return
    # The last link may have gained a tool.
    changed = [
        f"{link.name} from {link.described[0]:.3g} to {body.mass:.3g} kg"
        for link, body in zip(links_of(described)[:-1], whole_arm.bodies)
        if link.described[0]
        and not 1 / _LINK_RATIO_WARNING <= body.mass / link.described[0] <= _LINK_RATIO_WARNING
    ]
    if changed:
        yield warning(
            "link_mass",
            f"the fit takes the link of {', and of '.join(changed)}. It can match another arm's log in that "
            "way, so check that the description and the torque constants are this arm's.",
        )
    if mismatch := _mass_mismatch(whole_arm, _ARM_RATIO_WARNING):
        yield warning("link_mass", f"{mismatch}. If the torque constants are off by that, so is all the fit.")


def joint_warnings(
    robot: Robot, errors: Sequence[float], model: str, advice: str = ""
) -> Iterator[Diagnostic]:
    """Warns of each joint whose error, in %, is large. `model` names what made the efforts, such as "the fit"."""
    for name, error in zip(robot.joint_names, errors):
        if error > _MAX_JOINT_ERROR:
            yield warning("poor_fit", f"{model} misses {error:.0f}% of the effort of {name}.{advice}")


def payload_warnings(logged: Efforts, links_kept: Efforts, links_fitted: Efforts) -> Iterator[Diagnostic]:
    """Warns if a fit of the links too explains the log much better than the fit of the payload alone."""
    kept, fitted = logged.error(links_kept)[0], logged.error(links_fitted)[0]
    if kept > 1.5 * fitted + 0.3:
        yield warning(
            "payload_uncertain",
            f"fitting the links too would miss {fitted:.1f}% instead of {kept:.1f}%. So the links or the "
            "torque constants are off, and the payload may be far off with them. Identify the bare arm first.",
        )


def sampling_diagnostics(robot: Robot, segments: Sequence[Segment], found: Fit) -> Iterator[Diagnostic]:
    """Warns if a slow log leaves the payload or the friction imprecise, and notes joints that hardly reverse."""
    coulomb = DRIVE_PARTS.index("coulomb_friction")
    friction, widths = found.drives[:, coulomb], COVERAGE_FACTOR * found.drive_sigma[:, coulomb]
    mass_width = COVERAGE_FACTOR * found.sigma.get("payload: mass", 0)
    imprecise = (widths > 0.1 * friction).any() or mass_width > 0.03 * found.bodies[0].mass
    if imprecise and any(segment.bandwidth < CUTOFF for segment in segments):
        yield warning(
            "held_samples",
            "the log's samples are held or slow, and too few to tell a payload within 3% and Coulomb friction "
            "within 10%. See the intervals. Log faster, or for longer.",
        )
    is_held = any(segment.effort_times and segment.bandwidth < CUTOFF for segment in segments)
    changed = (abs(found.exponents - robot.friction_exponent) > 0.1) & (widths > 0)
    if is_held and (names := ", ".join(compress(robot.joint_names, changed))):
        yield warning(
            "held_samples",
            f"the fit changes the friction exponent of {names}, which held efforts can cause by blurring a "
            "reversal. Coulomb and viscous friction may then be far outside their intervals. Log faster.",
        )
    speeds = np.vstack([segment.dq for segment in segments])
    forwards, backwards = (speeds > STILL).mean(axis=0), (speeds < -STILL).mean(axis=0)
    one_way = (np.minimum(forwards, backwards) < 0.05 * np.maximum(forwards, backwards)) & (widths > 0)
    if names := ", ".join(compress(robot.joint_names, one_way)):
        message = f"The log moves {names} mostly one way, so it cannot tell Coulomb friction from an offset."
        yield note("poor_excitation", message)


def replay_failures(logged: Efforts, simulated: Efforts) -> Iterator[str]:
    if (error := logged.error(simulated)[0]) > _MAX_ERROR:
        yield (
            f"The simulated arm misses {error:.0f}% of the efforts, so it is a poor likeness of the logged "
            "one. 'armrig identify' fits it."
        )


def repeat_notes(training: Sequence[Segment], validation: Sequence[Segment]) -> Iterator[Diagnostic]:
    """Notes if the validation motion repeats the training motion, as a periodic one does: it then tests little."""
    trained = np.vstack([np.hstack([each.q, each.dq]) for each in training])
    tested = np.vstack([np.hstack([each.q, each.dq]) for each in validation])
    spread = trained.std(axis=0).clip(min=0.01) * np.sqrt(trained.shape[1])
    distances = KDTree(trained / spread).query(tested[::10] / spread, distance_upper_bound=_SAME_STATE)[0]
    if (share := np.isfinite(distances).mean()) > 0.5:
        yield note(
            "repeated_motion",
            f"{share:.0%} of the scored motion repeats motion that was fitted, so expect more error on another. "
            "To measure that, give --validate a log of another motion, such as 'armrig excite --seed 1' plans.",
        )


def _mass_mismatch(whole_arm: Fit, factor: float) -> str:
    """Describes the links' common mass ratio if it is beyond `factor` and 4σ from 1. Otherwise returns ""."""
    scale, sigma = whole_arm.link_scale
    if 1 / factor < scale < factor or abs(scale - 1) < 4 * sigma:
        return ""
    return f"the log's efforts are those of links {scale:.2f} times as heavy as described"


def _has_masses(robot: Robot) -> bool:
    """Whether the description gives most links' masses. A missing mass is 0, or `ASSUMED_MASS`."""
    masses = np.array([link.described[0] for link in links_of(robot)]).round(9)
    return bool(np.isin(masses, (0, ASSUMED_MASS)).mean() < 0.5)


def _cosines(first: Array, second: Array) -> Array:
    """Returns the cosine of the angle between each column of `first` and the same column of `second`."""
    sizes = np.sqrt(np.nansum(first**2, axis=0) * np.nansum(second**2, axis=0))
    return np.nansum(first * second, axis=0) / np.maximum(sizes, 1e-300)
