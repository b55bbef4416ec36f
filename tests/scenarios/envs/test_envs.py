"""The Gymnasium environments."""

import copy
import pickle
import warnings

import gymnasium as gym
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env
from numpy.testing import assert_allclose, assert_array_equal

from armrig.scenarios.envs import SaveTraces
from armrig.sim import InputError, load_robot, load_trace

NAMES = ["Reach", "Track", "TwistLock", "SurfaceFollow"]
MODES = ["torque", "joint_target", "admittance", "impedance", "residual"]
ALL_DRAWN = {
    "payload": [0, 0.2],
    "masses": [0.9, 1.1],
    "noise": [0.5, 2],
    "delay": [0, 0.01],
    "joint_friction": [0, 1],
}


def make(name, **keywords):
    return gym.make(f"armrig/{name}-v0", **keywords)


def episode(env, seed, policy=None, most_steps=10_000):
    """Every observation, and the last step's reward, flags and info. The expert acts unless `policy` is given."""
    observations = [env.reset(seed=seed)[0]]
    for _ in range(most_steps):
        observation, *last = env.step(policy() if policy else env.unwrapped.expert_action())
        observations.append(observation)
        if last[1] or last[2]:
            break
    return np.array(observations), *last


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("name", NAMES)
def test_gymnasiums_checker_has_no_complaint(name, mode, monkeypatch):
    monkeypatch.setattr("armrig.scenarios.envs.episodes.has_display", lambda: False)
    with make(name, action_mode=mode) as env, warnings.catch_warnings():
        warnings.simplefilter("error")
        check_env(env.unwrapped, skip_render_check=mode != "admittance")


@pytest.mark.parametrize(
    ("name", "keywords"),
    [
        *(("Reach", {"robot": robot}) for robot in ("ur5", "scara", "teaching-arm")),
        *(("Reach", {"action_mode": mode}) for mode in MODES),
        ("Track", {}),
        ("Track", {"action_mode": "joint_target"}),
        ("TwistLock", {"overrides": {"task.goal": "close"}}),
        ("TwistLock", {"action_mode": "residual"}),
        ("SurfaceFollow", {"duration": 7}),
    ],
)
def test_the_expert_succeeds(name, keywords):
    _, reward, terminated, truncated, info = episode(make(name, **keywords), 0)
    assert info["is_success"]
    assert (terminated, truncated) == ((True, False) if name in ("Reach", "TwistLock") else (False, True))
    assert reward == sum(info["reward_terms"].values())


@pytest.mark.parametrize(("name", "steps"), [("TwistLock", 70), ("SurfaceFollow", 50), ("Track", 100)])
def test_a_seed_gives_the_same_bits_after_any_history(name, steps):
    env = make(name, randomize=ALL_DRAWN)
    fresh, *_, info = episode(env, 3, most_steps=steps)
    assert info["peak_force"] > 5
    env.action_space.seed(0)
    for seed in (1, 2):
        episode(env, seed, lambda: np.minimum(env.action_space.sample(), 0.3), 30)
    assert_array_equal(episode(env, 3, most_steps=steps)[0], fresh)
    assert not np.array_equal(env.reset(seed=4)[0], fresh[0])


def test_too_much_force_terminates_and_time_truncates():
    env = make("TwistLock", action_mode="impedance", duration=2, reward="sparse")
    _, reward, terminated, truncated, info = episode(env, 0, lambda: [0, 0, -1, 1, 1, 1])
    assert (reward, terminated, truncated, info["outcome"]) == (0, True, False, "too_much_force")
    observations, reward, terminated, truncated, info = episode(env, 0, lambda: np.zeros(6))
    assert (reward, terminated, truncated, info["outcome"]) == (0, False, True, "time_limit")
    assert len(observations) == 41
    with pytest.raises(gym.error.ResetNeeded):
        env.step(np.zeros(6))


def test_observations_do_not_leak_the_truth():
    # Same told lever, different true levers: until the tool touches, the agent cannot tell them apart.
    seen, info = make("TwistLock", randomize={"yaw_error": 0}).reset(seed=0)
    position = np.array([0.64, 0.05, -0.03]) + info["drawn"]["pose_error"]
    second = make(
        "TwistLock", randomize={"pose_error": 0, "yaw_error": 0}, overrides={"task.position": position}
    )
    other, other_info = second.reset(seed=0)
    assert_allclose(other, seen, atol=1e-6)
    assert other_info["distance"] != pytest.approx(info["distance"], abs=1e-4)


def test_drawn_masses_are_the_plants_and_not_the_controllers(tmp_path):
    ranges = {"masses": 1.1, "payload": 0.5, "joint_friction": 2}
    with SaveTraces(make("Reach", action_mode="torque", randomize=ranges, duration=0.2), tmp_path) as env:
        episode(env, 0, lambda: np.zeros(6))
    trace = load_trace(tmp_path / "episode-0001")
    truth = load_robot("ur5", mass_scale=1.1, payload=0.5, viscous_friction=2)
    assert_allclose(trace["tau"][0], load_robot("ur5").gravity(trace["q"][0]))
    needed = [truth.inverse_dynamics(*row) for row in zip(trace["q"], trace["dq"], trace["ddq"])]
    assert_allclose(trace["tau"], needed, atol=1e-4)
    assert trace["wrench_raw"][0, 2] == pytest.approx(0.5 * 9.81, abs=1.2)


def test_episodes_are_saved_as_ordinary_traces(tmp_path):
    with SaveTraces(make("TwistLock", duration=0.5), tmp_path) as env:
        episode(env, 7)
        episode(env, 8, most_steps=2)
    whole, cut_short = (load_trace(folder) for folder in sorted(tmp_path.iterdir()))
    assert (len(whole["t"]), whole.meta["seed"], whole.meta["outcome"]) == (100, 7, "time_limit")
    assert cut_short["lock_angle"].shape == (20,)


def test_a_users_scenario_becomes_an_environment(tmp_path):
    (tmp_path / "mine.yaml").write_text(
        "robot: scara\ncontroller: inverse_dynamics\n"
        "reference: {type: quintic, times: [0, 1], points: [[0, 1, 0.05], [1, 1.5, 0.1]]}"
    )
    env = make("Track", scenario=tmp_path / "mine.yaml", action_mode="joint_target")
    assert env.action_space.shape == (3,)
    assert episode(env, 0)[-1]["is_success"]


@pytest.mark.parametrize(("mode", "context"), [("sync", None), ("async", "fork"), ("async", "spawn")])
@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_vector_environments(mode, context):
    envs = gym.make_vec("armrig/Reach-v0", 2, mode, {"context": context} if context else {}, duration=0.1)
    observations, _ = envs.reset(seed=[5, 6])
    assert_array_equal(observations[1], make("Reach").reset(seed=6)[0])
    truncations = [envs.step(np.zeros((2, 6)))[3].all() for _ in range(3)]
    envs.close()
    assert truncations == [False, True, False]


def test_a_picture_shows_the_arm_move():
    env = make("Reach", render_mode="rgb_array")
    env.reset(seed=0)
    before = env.render()
    for _ in range(3):
        env.step(np.ones(6))
    assert (before.shape, before.dtype) == ((360, 480, 3), np.uint8)
    assert (before != env.render()).any(axis=2).mean() > 0.01


@pytest.mark.parametrize(
    ("action", "message"), [([0, np.nan, 0], "NaN"), ([0, 0], r"shape \(3,\)"), ("up", "3 numbers")]
)
def test_a_bad_action_is_refused(action, message):
    env = make("Reach", action_mode="admittance").unwrapped
    env.reset(seed=0)
    with pytest.raises(InputError, match=message):
        env.step(action)


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"action_mod": "torque"}, "Did you mean 'action_mode'"),
        ({"randomize": {"friction": [3, 1]}}, "low ≤ high"),
        ({"scenario": "scara-pd"}, "needs a scenario with"),
    ],
)
def test_a_bad_keyword_is_refused(keywords, message):
    with pytest.raises(InputError, match=message):
        make("TwistLock", **keywords)


def test_frames_are_collected_in_a_list():
    with make("Reach", robot="scara", render_mode="rgb_array_list") as env:
        env.reset(seed=0)
        env.step(env.action_space.sample())
        assert [frame.shape for frame in env.render()] == [(360, 480, 3)] * 2


def test_a_closed_environment_refuses_and_leaves_the_next_alone():
    closed = make("Reach", robot="scara").unwrapped
    closed.reset(seed=0)
    closed.close()
    with make("Reach", robot="scara") as env:
        alone = episode(env, 1, most_steps=3)[0]

        def meddling():
            for call in (closed.reset, closed.render, closed.expert_action, lambda: closed.step(np.ones(3))):
                with pytest.raises(gym.error.ClosedEnvironmentError):
                    call()
            closed.close()
            return env.unwrapped.expert_action()

        assert_array_equal(episode(env, 1, meddling, 3)[0], alone)


@pytest.mark.parametrize("clone", [copy.deepcopy, lambda env: pickle.loads(pickle.dumps(env))])
def test_a_copy_is_a_new_environment_with_the_same_settings(clone, tmp_path):
    with SaveTraces(make("Reach", robot="scara", randomize=ALL_DRAWN), tmp_path) as env:
        first = episode(env, 3, most_steps=3)[0]
        other = clone(env)
    with other:
        assert_array_equal(episode(other, 3, most_steps=3)[0], first)


def test_options_set_one_episodes_draws():
    with make("SurfaceFollow", randomize={"noise": 0}) as env:
        light, drawn = env.reset(seed=0)
        heavy, info = env.reset(seed=0, options={"payload": "500 g"})
        assert np.linalg.norm(20 * (heavy - light)[12:15]) == pytest.approx(0.5 * 9.81, rel=0.01)
        assert_array_equal(info["drawn"]["pose_error"], drawn["drawn"]["pose_error"])
        np.testing.assert_equal(env.reset(seed=7, options=info["drawn"])[1]["drawn"], info["drawn"])
        assert_array_equal(env.reset(seed=0)[0], light)
        for options, message in (({"paylod": 1}, "'payload'"), ({"masses": [1, 2]}, "6 factors")):
            with pytest.raises(InputError, match=message):
                env.reset(options=options)


def test_a_blow_on_a_link_ends_the_episode():
    env, struck = gym.make("armrig/SurfaceFollow-v0", action_mode="torque"), []
    for seed in range(12):
        env.reset(seed=seed)
        action, ended = np.random.default_rng(seed).uniform(-1, 1, 6), False
        while not ended and env.unwrapped._loop.tick < 300:
            *_, ended, _, info = env.step(action)
            assert ended or info["peak_arm_force"] <= 60
        if info["peak_arm_force"] > 60 > info["peak_force"]:
            struck.append(info["outcome"])
    assert set(struck) == {"too_much_force"}


def test_a_range_that_the_task_does_not_use_is_noted():
    with pytest.warns(UserWarning, match="does not use yaw_error$"):
        gym.make("armrig/Reach-v0", randomize={"yaw_error": 0.1, "pose_error": 0.01}).close()
