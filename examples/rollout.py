"""One episode of the scripted expert, saved as a trace. Add the argument `human` to watch it."""

import sys

import gymnasium as gym

from armrig.scenarios.envs import SaveTraces

render_mode = "human" if "human" in sys.argv else None
with SaveTraces(gym.make("armrig/TwistLock-v0", render_mode=render_mode), "runs/episodes") as env:
    observation, info = env.reset(seed=0)
    terminated = truncated = False
    while not (terminated or truncated):
        action = env.unwrapped.expert_action()  # your policy(observation) goes here
        observation, reward, terminated, truncated, info = env.step(action)
print(f"{info['outcome']}, with a peak force of {info['peak_force']:.0f} N")
