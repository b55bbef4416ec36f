"""Trains PPO on an environment, compares it with random actions, and writes a report of one run.

pip install stable-baselines3
python examples/train.py Reach --steps 30000
"""

import argparse
import csv
from pathlib import Path

import gymnasium as gym
import numpy as np
import torch
from matplotlib.figure import Figure
from stable_baselines3 import PPO
from stable_baselines3.common.monitor import Monitor

from armrig.scenarios.envs import SaveTraces

NAMES = [spec.name for spec in gym.registry.values() if spec.namespace == "armrig"]
POLICY_FILE = '''"""The trained policy, for `controller: {type: policy, function: policy.py:act}`."""

from pathlib import Path

from stable_baselines3 import PPO

model = PPO.load(Path(__file__).with_name("policy.zip"), device="cpu")


def act(observation):
    return model.predict(observation, deterministic=True)[0]
'''


def evaluate(env, policy, episodes):
    """The number of successes and the mean return, on seeds that training does not use."""
    successes = total = 0
    for seed in range(10_000, 10_000 + episodes):
        observation, done = env.reset(seed=seed)[0], False
        while not done:
            observation, reward, terminated, truncated, info = env.step(policy(observation))
            total, done = total + reward, terminated or truncated
        successes += info["is_success"]
    return f"{successes}/{episodes} succeed, mean return {total / episodes:.1f}"


def write_report(env, policy, folder):
    """Saves one episode as a run, whose scenario.yaml names the trained policy. Returns its report."""
    (folder / "policy.py").write_text(POLICY_FILE)
    evaluate(SaveTraces(env, folder, policy=f"{folder / 'policy.py'}:act", report=True), policy, 1)
    return max(folder.glob("episode-*")) / "report.html"


def draw_curve(folder, title):
    episodes = list(csv.DictReader((folder / "monitor.csv").read_text().splitlines()[1:]))
    steps = np.cumsum([int(episode["l"]) for episode in episodes])
    curves = {
        "success rate": [episode["is_success"] == "True" for episode in episodes],
        "return": [float(episode["r"]) for episode in episodes],
    }
    figure = Figure(figsize=(8, 2.8), layout="constrained")
    for panel, (label, values) in zip(figure.subplots(1, 2), curves.items()):
        panel.plot(steps, [np.mean(values[max(0, last - 29) : last + 1]) for last in range(len(values))])
        panel.set(xlabel="environment steps", ylabel=label)
        panel.locator_params(axis="x", nbins=5)
        panel.grid(alpha=0.3)
    figure.suptitle(f"{title}: training episodes, mean of the last 30")
    figure.savefig(folder / "curve.png", dpi=100)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("name", choices=NAMES)
    parser.add_argument("--scenario", help="instead of the environment's own; Scenario needs one")
    parser.add_argument("--steps", type=int, default=30_000)
    parser.add_argument("--episodes", type=int, default=100, help="to evaluate on")
    parser.add_argument("--duration", type=float, help="the time limit of a training episode, s")
    arguments = parser.parse_args()
    if arguments.name == "Scenario" and not arguments.scenario:
        parser.error("Scenario needs --scenario")
    chosen = {"scenario": arguments.scenario} if arguments.scenario else {}
    name, folder = f"armrig/{arguments.name}-v0", Path("runs", f"train-{arguments.name}")
    folder.mkdir(parents=True, exist_ok=True)
    torch.set_num_threads(1)

    shorter = {"duration": arguments.duration} if arguments.duration else {}
    training = Monitor(gym.make(name, **chosen, **shorter), str(folder), info_keywords=("is_success",))
    settings = {"n_steps": 1024, "batch_size": 128, "learning_rate": 1e-3, "gamma": 0.97}
    model = PPO(
        "MlpPolicy", training, policy_kwargs={"log_std_init": np.log(0.5)}, seed=0, verbose=1, **settings
    )
    model.learn(arguments.steps).save(folder / "policy")
    draw_curve(folder, name)

    env = gym.make(name, **chosen)
    env.action_space.seed(0)

    def trained(observation):
        return model.predict(observation, deterministic=True)[0]

    print("trained:", evaluate(env, trained, arguments.episodes))
    print("random: ", evaluate(env, lambda seen: env.action_space.sample(), arguments.episodes))
    print(f"files: {folder / 'policy.zip'}, {folder / 'curve.png'}")
    print(f"report: {write_report(env, trained, folder)}")
