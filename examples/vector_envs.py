"""Two environments in two processes, under random actions."""

import gymnasium as gym

import armrig.scenarios.envs  # noqa: F401 (registers the environments)

if __name__ == "__main__":
    envs = gym.make_vec("armrig/Reach-v0", 2, "async", robot="scara", randomize={"payload": [0, 0.5]})
    observations, infos = envs.reset(seed=0)
    for _ in range(100):
        observations, rewards, terminations, truncations, infos = envs.step(envs.action_space.sample())
    print("distances to the goals, m:", infos["distance"])
    envs.close()
