"""A small sample of the lever's table, on other arms too, and the parts that make it work in any orientation."""

import gymnasium
import numpy as np
import pytest

import armrig.scenarios.envs  # noqa: F401 (registers them)
from armrig.assets.frames import transform
from armrig.controllers.twistlock.approach import route
from armrig.controllers.twistlock.lever import Lever
from armrig.scenarios import run
from armrig.scenarios.run.experiment import Experiment

DATA = "package://pybullet_data"
PANDA = {"urdf": f"{DATA}/franka_panda/panda.urdf", "tip": "panda_link8", "tool": "socket"}
IIWA = {"urdf": f"{DATA}/kuka_iiwa/model.urdf", "tool": "socket"}
TILTED = {"task.pose_error.tilt": ["3 deg", "-3 deg"]}
CASES = {
    "friction known": ("open", {"robot.name": "ur5-cb3"}),
    "friction unknown": (
        "close",
        {"robot.name": "ur5-cb3", "model": {"coulomb_friction": 0, "viscous_friction": 0}},
    ),
    "a late sensor": ("open", {"sensor.delay": "20 ms"}),
    "1 MN/m": ("open", {"task.stiffness": "1 MN/m", "substeps": 3}),
    "a low limit": ("open", {"task.force_limit": 35, "task.friction": 3.5}),
    "a Panda": ("open", {"robot": PANDA}),
    "an iiwa": ("overhead", {"robot": IIWA}),
}


@pytest.mark.parametrize("case", CASES)
def test_it_turns_the_lever_and_knows_it(case):
    name, changes = CASES[case]
    metrics = run(f"twistlock-{name}", TILTED | changes).metrics
    assert metrics["success"]
    assert metrics["controller_outcome"] == metrics["outcome"]
    assert metrics["peak_arm_force"] == 0


def test_a_lever_that_takes_more_than_the_limit_is_jammed_within_it():
    metrics = run("twistlock-open", {"task.force_limit": 35, "task.friction": 5}).metrics
    assert metrics["outcome"] == "jammed"
    assert 31 < metrics["peak_force"] < 35


def test_the_lock_hangs_and_sways_as_asked(built_in):
    trace = built_in("twistlock-overhead").trace
    assert trace["sway"] == pytest.approx(
        np.outer(np.sin(trace["t"] * np.pi / 4), [0.015, 0.01, 0]), abs=1e-5
    )
    turning = np.abs(trace["lock_angle"] - np.pi / 4) < 0.5
    from_shaft = (trace["tcp_pose"][:, :3] - trace["sway"] - (0.55, -0.15, 0.75))[turning]
    assert np.hypot(*from_shaft[:, :2].T) == pytest.approx(0.15, abs=0.002)
    assert from_shaft[:, 2] == pytest.approx(-0.106, abs=0.002)  # the knob is 9 mm inside the socket


def test_the_felt_circle_replaces_the_told_one():
    brief = {"lever_pose": transform((1, 2, 3), (2, 0.5, 1)), "lever_radius": 0.15, "turn": -np.pi / 2}
    truth = Lever(brief)
    lever = Lever({**brief, "lever_pose": brief["lever_pose"] @ transform(rpy=(0.09, -0.09, 0.26))})
    for angle in np.linspace(0, 1, 200):
        lever.track(truth.knob(angle))
    assert lever.axes == pytest.approx(truth.axes, abs=0.003)


def test_the_route_goes_round_a_lock_that_is_in_the_way():
    # From home the tool is above this hanging lock, and has to get under it.
    changes = {"task.position": [0.55, 0, 0.1], "task.sway.amplitude": [0, 0, 0]}
    experiment = Experiment("twistlock-overhead", changes)
    corners = route(experiment.model, Lever(experiment.brief), experiment.start, 0.087)

    def hardest(points):
        reference = {"type": "quintic", "times": [3 * leg for leg in range(len(points))], "points": points}
        moved = {"controller": {"type": "position"}, "reference": reference, "duration": 3 * len(points) - 3}
        metrics = run("twistlock-overhead", changes | moved).metrics
        return max(metrics["peak_force"], metrics["peak_arm_force"])

    assert hardest([experiment.start, *corners]) == 0
    assert hardest([experiment.start, corners[-1]]) > 100


def test_the_environments_expert_opens_a_swaying_lock_overhead():
    with gymnasium.make("armrig/TwistLock-v0", scenario="twistlock-overhead") as env:
        env.reset(seed=0)
        ended = False
        while not ended:
            _, _, terminated, truncated, info = env.step(env.unwrapped.expert_action())
            ended = terminated or truncated
    assert info["is_success"]
