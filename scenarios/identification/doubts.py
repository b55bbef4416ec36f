"""Reasons not to trust a fit or a replay. A doubt fails it. A warning marks a fit as doubtful, but it may be right."""

from collections.abc import Iterator, Sequence

import numpy as np
from scipy.spatial import KDTree

from ...assets.frames import Array
from ...sim.model import Robot
from ...sim.model.urdf.inertias import STAND_IN_MASS
from .fit import Fit, links_of
from .motion import Stretch
from .scores import Efforts

# In per cent, over all joints and of one. Real arms' fits miss 2 to 15 over all.
_POOR, _POOR_JOINT = 25.0, 50.0
# A cosine below this is no chance.
_OPPOSED = -0.7
# Factors between the log and the description: on one link's mass, that is suspect; on the whole arm, that is wrong.
_FAR, _ANOTHER_ARM = 2.0, 2.5
# And on all links together, that is suspect; and that spoils a payload. Real arms' logs give up to 1.04.
_HEAVIER, _SPOILS_A_PAYLOAD = 1.2, 1.1
# Rows are alike if their positions and speeds differ by less than this, RMS, in standard deviations of the log's.
_SAME_STATE = 0.05


def scale_doubts(robot: Robot, truth: Efforts, described: Efforts) -> Iterator[str]:
    power = np.nansum(described.values**2)
    scale = np.nansum(truth.values * described.values) / max(power, 1e-300)
    # An arm that carries little of its own weight may need ten times as much for friction that is not described.
    friction_may_rule = scale > 0 and power <= 0.01 * np.nansum(truth.values**2)
    if _has_masses(robot) and power and not friction_may_rule and not 1 / _ANOTHER_ARM < scale < _ANOTHER_ARM:
        yield (
            f"The log's efforts are {scale:.2g} times the description's. Check their sign and unit, the arm and its "
            "base. If they are currents, give --torque-constants."
        )


def fit_doubts(robot: Robot, truth: Efforts, before: Efforts, after: Efforts, speeds: Array) -> Iterator[str]:
    """`speeds` are the joints', at the efforts' rows."""
    yield from scale_doubts(robot, truth, before)
    described, (fitted, each) = truth.error(before)[0], truth.error(after)
    if fitted > _POOR:
        yield (
            f"The fit misses {fitted:.0f}% of the efforts. Check the arm, the joints' order, zeros and directions, "
            "the base, and that nothing was touched."
        )
        return
    if fitted > 1.1 * described + 0.5:
        yield "The fit does worse than the description on data that it did not see. Log a richer motion."
    # A wrist's efforts are too small to show in the whole. Reversed, its friction drives it or its weight lifts it.
    opposed = np.minimum(_cosines(truth.values - after.values, speeds), _cosines(truth.values, before.values))
    for name, error, cosine in zip(robot.joint_names, each, opposed):
        if error > _POOR_JOINT and cosine < _OPPOSED:
            yield (
                f"The fit misses {error:.0f}% of the effort of {name}, which seems to have the wrong sign. "
                "Check that joint's direction and its torque constant."
            )


def link_doubts(robot: Robot, whole_arm: Fit, only_payload: bool) -> Iterator[str]:
    """A wrong factor on the efforts can leave a small error, since the payload or the links make up for it."""
    if only_payload and (finding := _links_off(whole_arm, _SPOILS_A_PAYLOAD)):
        yield f"The payload is wrong: {finding}. Check the torque constants, and identify the bare arm first."
    elif _has_masses(robot) and (finding := _links_off(whole_arm, _ANOTHER_ARM)):
        yield f"This seems to be another arm: {finding}. Check the description and the torque constants."


def link_warnings(described: Robot, whole_arm: Fit) -> Iterator[str]:
    if not _has_masses(described):
        return
    # The last link may have gained a tool.
    far = [
        f"{link.name} from {link.described[0]:.3g} to {body.mass:.3g} kg"
        for link, body in zip(links_of(described)[:-1], whole_arm.bodies)
        if link.described[0] and not 1 / _FAR <= body.mass / link.described[0] <= _FAR
    ]
    if far:
        yield (
            f"Warning: the fit takes the link of {', and of '.join(far)}. It can match another arm's log in that "
            "way, so check that the description and the torque constants are this arm's."
        )
    if finding := _links_off(whole_arm, _HEAVIER):
        yield f"Warning: {finding}. If the torque constants are off by that, so is all the fit."


def joint_notes(robot: Robot, truth: Efforts, after: Efforts) -> Iterator[str]:
    for name, error in zip(robot.joint_names, truth.error(after)[1]):
        if error > _POOR_JOINT:
            yield (
                f"Warning: the fit misses {error:.0f}% of the effort of {name}. "
                "Unless that is mostly noise, do not trust the joint's parameters."
            )


def payload_warnings(truth: Efforts, links_kept: Efforts, links_fitted: Efforts) -> Iterator[str]:
    kept, fitted = truth.error(links_kept)[0], truth.error(links_fitted)[0]
    if kept > 1.5 * fitted + 0.3:
        yield (
            f"Warning: fitting the links too would miss {fitted:.1f}% instead of {kept:.1f}%. So the links or the "
            "torque constants are off, and the payload may be far off with them. Identify the bare arm first."
        )


def replay_doubts(truth: Efforts, simulated: Efforts) -> Iterator[str]:
    if (error := truth.error(simulated)[0]) > _POOR:
        yield (
            f"The simulated arm misses {error:.0f}% of the efforts, so it is a poor likeness of the logged "
            "one. 'armrig identify' fits it."
        )


def replay_notes(robot: Robot, truth: Efforts, simulated: Efforts) -> Iterator[str]:
    for name, error in zip(robot.joint_names, truth.error(simulated)[1]):
        if error > _POOR_JOINT:
            yield f"Warning: the simulated arm misses {error:.0f}% of the effort of {name}."


def repeat_notes(seen: Sequence[Stretch], scored: Sequence[Stretch]) -> Iterator[str]:
    """A periodic motion comes round again, so rows that were kept back may be no news to the fit."""
    known, judged = (np.vstack([np.hstack([each.q, each.dq]) for each in part]) for part in (seen, scored))
    spread = known.std(axis=0).clip(min=0.01) * np.sqrt(known.shape[1])
    distances = KDTree(known / spread).query(judged[::10] / spread, distance_upper_bound=_SAME_STATE)[0]
    if (share := np.isfinite(distances).mean()) > 0.5:
        yield (
            f"{share:.0%} of the scored motion repeats motion that was fitted, so expect more error on another. "
            "To measure that, give --validate a log of another motion, such as 'armrig excite --seed 1' plans."
        )


def _links_off(whole_arm: Fit, factor: float) -> str:
    """The finding, if the links are off by over this factor, and by more than chance."""
    scale, sigma = whole_arm.link_scale
    if 1 / factor < scale < factor or abs(scale - 1) < 4 * sigma:
        return ""
    return f"the log's efforts are those of links {scale:.2f} times as heavy as described"


def _has_masses(robot: Robot) -> bool:
    """Whether most links' masses are given: one that is not is 0, or a stand-in."""
    masses = np.array([link.described[0] for link in links_of(robot)]).round(9)
    return bool(np.isin(masses, (0, STAND_IN_MASS)).mean() < 0.5)


def _cosines(first: Array, second: Array) -> Array:
    """Of the angle between each pair of columns."""
    sizes = np.sqrt(np.nansum(first**2, axis=0) * np.nansum(second**2, axis=0))
    return np.nansum(first * second, axis=0) / np.maximum(sizes, 1e-300)
