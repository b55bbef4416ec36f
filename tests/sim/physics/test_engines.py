"""What every engine promises beyond the physics: the same bits after any earlier episode, and its name in results."""

import subprocess
import sys

import gymnasium
import numpy as np
import pytest
from numpy.testing import assert_array_equal

import armrig.scenarios.envs  # noqa: F401
from armrig.scenarios import run

G = 9.81


def episode(env, seed):
    rows = [env.reset(seed=seed)[0]]
    rows += [env.step(env.unwrapped.expert_action())[0] for _ in range(45)]
    return np.array(rows)


@pytest.mark.parametrize("name", ["Door", "TwistLockInsert"])
def test_a_seed_gives_the_same_bits_after_any_earlier_episode(name, engine):
    ranges = {"masses": [0.9, 1.1], "payload": [0, 0.3]}
    used, new = (gymnasium.make(f"armrig/{name}-v0", engine=engine, randomize=ranges) for _ in range(2))
    episode(used, 1)
    assert_array_equal(episode(used, 2), episode(new, 2))


def test_a_result_names_its_engine(engine):
    assert run("scara-pd", {"duration": 0.02}).trace.meta["engine"] == engine


@pytest.mark.parametrize("mass", [0.005, 5])
def test_a_stiffness_is_in_newtons_a_metre_whatever_the_mass(mass):
    stiffness = 2000 * mass
    table = {"box": [1, 1, 0.1], "position": [0, 2, -0.05], "stiffness": stiffness, "damping": 80 * mass}
    scene = {"table": table, "ball": {"sphere": 0.05, "mass": mass, "position": [0, 2, 0.05]}}
    result = run({"robot": "scara", "controller": "position", "duration": 0.5, "scene": scene})
    assert 0.05 - result.metrics["ball.z"] == pytest.approx(mass * G / stiffness, rel=0.01)


def test_only_the_engine_that_is_asked_for_is_imported_and_a_missing_one_is_explained(engine):
    code = f"""
import sys
sys.modules["mujoco"] = None  # importing it now fails
from armrig.scenarios import run
from armrig.sim import InputError
try:
    print(run("scara-pd", {{"duration": 0.02, "engine": "{engine}"}}).metrics["outcome"])
except InputError as error:
    print(error)
"""
    printed = subprocess.check_output([sys.executable, "-c", code], text=True)
    assert ('pip install ".[mujoco]"' if engine == "mujoco" else "completed") in printed
