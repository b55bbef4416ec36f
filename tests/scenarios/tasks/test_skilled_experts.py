"""The environments whose experts are made of skills."""

import gymnasium
import pytest

import armrig.scenarios.envs  # noqa: F401 (registers them)
from armrig.sim import InputError


@pytest.mark.parametrize(
    ("name", "least"), [("PegInHole", 5), ("Door", 15), ("TwistLockRemove", 15), ("TwistLockInsert", 15)]
)
def test_the_expert_succeeds_and_earns_its_progress(name, least):
    with gymnasium.make(f"armrig/{name}-v0") as env:
        env.reset(seed=0)
        rewards, over = [], False
        while not over:
            _, reward, ended, cut, info = env.step(env.unwrapped.expert_action())
            rewards.append(reward)
            over = ended or cut
    assert info["is_success"]
    assert sum(rewards[:-1]) > least


def test_the_door_needs_a_gripper():
    with pytest.raises(InputError, match="gripper"):
        gymnasium.make("armrig/Door-v0", robot={"name": "ur5", "tool": "probe"})
