"""The peg's fit, and its controller's verdicts."""

import numpy as np
import pytest

from armrig.assets.frames import transform
from armrig.controllers.peg_in_hole import facing
from armrig.controllers.skills import SkillController, move_to, press, touch, wait
from armrig.scenarios import run

MOUTH = np.array([0.5, 0.1, 0.25])
IIWA = {"urdf": "package://pybullet_data/kuka_iiwa/model.urdf", "tool": "peg"}


def peg(**overrides):
    return run("ur5-peg-in-hole", overrides=overrides)


class Gauge(SkillController):
    """Lowers the peg 8 mm into the told hole, and leans on either wall."""

    def script(self, hand):
        mouth = facing(self.brief["hole_pose"], hand.pose)
        yield from move_to(hand, mouth @ transform((0, 0, -0.001)))
        yield from wait(hand, 0.2)
        if (yield from touch(hand, (0, 0, -1), 0.009)):
            yield from press(hand, (0, 0, -1), 0.009)
            return "stopped"
        for side in (1, -1):
            yield from press(hand, (side, 0, 0), 0.002, force=1)
            yield from wait(hand, 0.1)
        return "entered"


def gauged(offset):
    return peg(controller={"type": Gauge}, sensor={}, **{"task.pose_error": {"position": [offset, 0, 0]}})


def test_the_hole_has_its_clearance():
    result = gauged(0.00012)
    assert result.metrics["controller_outcome"] == "entered"
    inside = result.trace["tcp_pose"][result.trace["tcp_pose"][:, 2] < MOUTH[2] - 0.005]
    assert np.ptp(inside[:, 0]) == pytest.approx(0.0003, abs=0.00003)


def test_neither_part_has_a_hidden_chamfer():
    """With 0.15 mm of overlap it stays on the rim, though it is free to slide."""
    metrics = gauged(0.0003).metrics
    assert metrics["controller_outcome"] == "stopped"
    assert metrics["depth"] < 0.0001


@pytest.mark.parametrize(
    "overrides",
    [
        {"task.pose_error": {"position": [0.003, -0.003, 0.003], "rpy": ["1 deg", "1 deg", 0]}},
        {"task.position": [0.7, 0.1, 0.4], "task.rpy": [0, "-90 deg", 0], "sensor.delay": 0.02},
        {"robot": IIWA, "start": [0, 0.5, 0, -1.5, 0, 1.1, 0], "task.position": [0.58, 0, 0.25]},
    ],
    ids=["worst error", "on a wall, with delay", "seven joints"],
)
def test_it_goes_home(overrides):
    metrics = peg(**overrides).metrics
    assert metrics["outcome"] == metrics["controller_outcome"] == "inserted"
    assert metrics["depth"] > 0.024
    assert metrics["peak_force"] < 30


def test_it_does_not_claim_a_hole_with_a_chip_in_it():
    chip = {"box": [0.008, 0.008, 0.0015], "position": (MOUTH - (0, 0, 0.02425)).tolist(), "stiffness": 1e5}
    metrics = peg(scene={"chip": chip}).metrics
    assert metrics["outcome"] == metrics["controller_outcome"] == "jammed"


def test_it_does_not_claim_a_hole_that_is_elsewhere():
    metrics = peg(**{"task.pose_error": {"position": [0.03, 0, 0]}}).metrics
    assert metrics["outcome"] == metrics["controller_outcome"] == "not_found"


def test_stiff_position_control_needs_the_true_pose():
    assert peg(controller={"type": "peg_position"}).metrics["outcome"] == "too_much_force"
    assert peg(controller={"type": "peg_position"}, **{"task.pose_error": {}}).metrics["depth"] > 0.024


@pytest.mark.parametrize(
    "plate", [{"position": [1, 1, 0]}, {"motion": {"times": [0, 0.1], "offsets": [[0, 0, 0], [0, 0, -0.1]]}}]
)
def test_it_is_judged_where_the_scene_puts_the_plate(plate):
    metrics = peg(controller="peg_position", task="peg_in_hole", scene={"plate": plate}).metrics
    assert (metrics["success"], metrics["depth"]) == (False, 0)
