"""The door, and its controller's verdicts."""

from math import radians

import numpy as np
import pytest

from armrig.scenarios import run

IIWA = {"urdf": "package://pybullet_data/kuka_iiwa/model.urdf", "tool": "parallel_gripper"}


def door(**overrides):
    return run("ur5-door", overrides=overrides)


def test_it_opens_with_the_hinge_told_wrong():
    result = door(**{"task.hinge_error": [-0.05, 0.05, 0.05]})
    metrics, trace = result.metrics, result.trace
    assert metrics["outcome"] == metrics["controller_outcome"] == "opened"
    assert metrics["door.hinge"] > radians(60)
    # The same force another way: from the wrist's true wrench, across the TCP's own path.
    path, force = np.gradient(trace["tcp_pose"][:, :3], axis=0), trace["wrench_true"][:, :3]
    moving = (speed := np.linalg.norm(path, axis=1)) > 5e-5
    across = np.linalg.norm(np.cross(path[moving], force[moving]), axis=1) / speed[moving]
    assert across.max() == pytest.approx(metrics["peak_cross_force"], abs=2)
    assert metrics["peak_cross_force"] < 20


def test_seven_joints_lift_a_lid():
    lid = {
        "task.radius": 0.25,
        "task.position": [0.55, -0.25, 0.2],
        "task.rpy": [0, "90 deg", 0],
        "task.hinge_error": [0, 0.03, 0.03],
    }
    firmly = {"type": "door", "grip_force": 120, "lever": 0.2}  # it carries the lid's weight
    metrics = door(robot=IIWA, controller=firmly, start=[0, 0.5, 0, -1.5, 0, 1.1, 0], **lid).metrics
    assert metrics["outcome"] == metrics["controller_outcome"] == "opened"


@pytest.mark.parametrize(
    ("overrides", "outcome"),
    [({"task.friction": 100}, "jammed"), ({"task.handle_error": [0, -0.06, 0]}, "not_found")],
)
def test_it_says_why_it_failed(overrides, outcome):
    metrics = door(**overrides).metrics
    assert metrics["outcome"] == metrics["controller_outcome"] == outcome
