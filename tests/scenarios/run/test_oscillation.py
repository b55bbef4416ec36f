"""Notes on an arm that is not at rest at the end."""

import re

import numpy as np
import pytest

from armrig.scenarios import run

IIWA = {
    "urdf": "package://pybullet_data/kuka_iiwa/model.urdf",
    "rotor_inertia": 0.3,
    "joint_stiffness": [7000] * 3 + [0] * 4,
    "joint_damping": 10,
    "backlash": [0.002] * 3 + [0] * 4,
    "encoder_counts": 4096,
}
STEP = {"type": "step", "to": [0.6, 1, 0.1], "at": 0.1}


def said(scenario, words):
    return [note for note in run(scenario).notes if words in note]


def scara(kd, **more):
    law = {"type": "inverse_dynamics", "kp": (2 * np.pi * 4) ** 2, "kd": kd}
    return {"robot": "scara", "start": [0.5, 1, 0.1], "duration": 1.5, "controller": law, **more}


@pytest.mark.parametrize(("delay", "chatters"), [("20 ms", True), (0, False)])
def test_chatter_is_noted(delay, chatters):
    scenario = {
        "robot": IIWA | {"command_delay": delay},
        "start": [0, 0.5, 0, -1, 0, 0.8, 0],
        "duration": 2,
        "controller": {"type": "pd", "kp": 300, "kd": 15},
    }
    assert bool(said(scenario, "still oscillating")) == chatters


def test_the_note_has_the_frequency_of_an_undamped_loop():
    (note,) = said(scara(0, reference=STEP), "still oscillating")
    assert float(re.search(r"about (\S+) Hz", note)[1]) == pytest.approx(4, abs=0.5)


@pytest.mark.parametrize(
    "scenario",
    [
        scara(3, reference=STEP),
        scara(
            10, reference={"type": "sine", "amplitude": [0.1, 0.1, 0], "frequency": 4}, model={"payload": 1}
        ),
        scara(
            10, disturbances=[{"type": "joint_torque", "value": [2, 0, 0], "shape": "sine", "frequency": 4}]
        ),
    ],
)
def test_a_dying_or_driven_oscillation_is_not_noted(scenario):
    result = run(scenario)
    assert np.ptp((result.trace["dq"] - result.trace["dq_ref"])[-200:]) > 0.4
    assert not any("oscillating" in note for note in result.notes)


@pytest.mark.parametrize(("elbow", "singular"), [(0, True), (1.5, False)])
def test_impedance_says_when_a_singular_pose_leaves_it_swinging(elbow, singular):
    push = {"type": "wrench", "force": [-10, 2, 0], "start": 0.5, "stop": 1.5}
    scenario = {"robot": "scara", "start": [0, elbow, 0.1], "duration": 8, "controller": "impedance"}
    result = run({**scenario, "disturbances": [push]})
    assert (np.ptp(result.trace["q"][-200:, 1]) > 0.1) == singular
    assert any("singular pose" in note for note in result.notes) == singular
