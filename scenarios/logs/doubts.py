"""Reasons not to trust a fit or a replay. A doubt fails it, and a warning does not."""

from collections.abc import Iterator

import numpy as np

from ...assets.frames import Array
from ...sim.model import Robot
from .scores import Efforts

# In per cent, over all joints and of one. Real arms' fits miss 2 to 15 over all.
_POOR, _POOR_JOINT = 25.0, 50.0
# A cosine below this is no chance.
_OPPOSED = -0.7
# A link's mass is not described wrongly by this factor.
_FAR = 2.0


def scale_doubts(robot: Robot, truth: Efforts, described: Efforts) -> Iterator[str]:
    power = np.nansum(described.values**2)
    scale = np.nansum(truth.values * described.values) / max(power, 1e-300)
    if _weighed(robot) and not 0.4 < scale < 2.5 and power > 0.01 * np.nansum(truth.values**2) * (scale > 0):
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


def fit_warnings(described: Robot, fitted: Robot, truth: Efforts, after: Efforts) -> Iterator[str]:
    for name, error in zip(described.joint_names, truth.error(after)[1]):
        if error > _POOR_JOINT:
            yield (
                f"Warning: the fit misses {error:.0f}% of the effort of {name}. "
                "Unless that is mostly noise, do not trust the joint's parameters."
            )
    # The last link may have gained a tool.
    models = described.pinocchio_model(), fitted.pinocchio_model()
    old, new = ([body.mass for body in model.inertias][1:-1] for model in models)
    far = [
        f"{name} from {before:.3g} to {now:.3g} kg"
        for name, before, now in zip(described.joint_names, old, new)
        if not before / _FAR <= now <= before * _FAR
    ]
    if far and _weighed(described):
        yield (
            f"Warning: the fit takes the link of {', and of '.join(far)}. It can match another arm's log in that "
            "way, so check that the description and the torque constants are this arm's."
        )


def payload_warnings(truth: Efforts, links_kept: Efforts, links_fitted: Efforts) -> Iterator[str]:
    kept, fitted = truth.error(links_kept)[0], truth.error(links_fitted)[0]
    if kept > 1.5 * fitted + 0.3:
        yield (
            f"Warning: fitting the links too would miss {fitted:.1f}% instead of {kept:.1f}%. So the links or the "
            "torque constants are off, and the payload may be far off with them. Identify the bare arm first."
        )


def replay_warnings(truth: Efforts, simulated: Efforts) -> Iterator[str]:
    if (error := truth.error(simulated)[0]) > _POOR:
        yield (
            f"Warning: the simulated arm misses {error:.0f}% of the efforts, so it is a poor likeness of the logged "
            "one. 'armrig identify' fits it."
        )


def _weighed(robot: Robot) -> bool:
    """Whether its masses are given, and not assumed."""
    return not any("Efforts rest on" in note for note in robot.notes)


def _cosines(first: Array, second: Array) -> Array:
    """Of the angle between each pair of columns."""
    sizes = np.sqrt(np.nansum(first**2, axis=0) * np.nansum(second**2, axis=0))
    return np.nansum(first * second, axis=0) / np.maximum(sizes, 1e-300)
