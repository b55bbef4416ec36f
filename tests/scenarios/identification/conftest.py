from functools import cache

import numpy as np
import pytest

from armrig.scenarios import run
from armrig.sim import load_robot


@pytest.fixture(scope="session")
def logged():
    """t, q, dq and tau of a robot, given as hashable keys, that swings every joint in PyBullet for 12 s."""

    @cache
    def log(name, mass=0, com=(0, 0, 0), **keys):
        robot = load_robot(name, payload={"mass": mass, "com": com}, **keys)
        centre = np.where(robot.prismatic, (robot.lower + robot.upper) / 2, robot.home)
        rates = np.linspace(0.9, 2.1, robot.dof)
        reach = np.where(robot.prismatic, 0.04, 0.6)

        def reference(t):
            angles = np.array([rates * t, 1.7 * rates[::-1] * t])
            speeds, sizes = np.array([rates, 1.7 * rates[::-1]]), np.array([reach, -reach / 3])
            waves = 1 - np.cos(angles), speeds * np.sin(angles), speeds**2 * np.cos(angles)
            return [(sizes * wave).sum(axis=0) + start for wave, start in zip(waves, (centre, 0, 0))]

        trace = run({"robot": robot, "reference": reference, "controller": "position", "duration": 12}).trace
        return {key: trace[key] for key in ("t", "q", "dq", "tau")}

    return log


@pytest.fixture
def write_log(tmp_path):
    """Writes the plain spelling, with noise on all but the time."""

    def write(log, name="log.csv", noise=0.0):
        rng, dof = np.random.default_rng(1), log["q"].shape[1]
        sigmas = {"q": 1e-4, "dq": 1e-2, "tau": 0.5}
        table = [log[key] + noise * sigma * rng.normal(size=log[key].shape) for key, sigma in sigmas.items()]
        header = ["t", *(f"{key}{joint + 1}" for key in sigmas for joint in range(dof))]
        np.savetxt(
            tmp_path / name,
            np.column_stack([log["t"], *table]),
            "%.7f",
            ",",
            header=",".join(header),
            comments="",
        )
        return tmp_path / name

    return write
