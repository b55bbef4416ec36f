"""Seeded random arms, for property tests: nothing about them is square, level or ours."""

from typing import NamedTuple

import numpy as np

from armrig.sim import load_robot


class RandomArm(NamedTuple):
    """`section` is a scenario's `robot`, and `start` a pose of it that is far from limits and singularities."""

    section: dict
    start: list

    @property
    def robot(self):
        return load_robot(self.section)


def random_arm(seed, joints, rotors=True, tool=None):
    """A DH arm with a random base pose, TCP and payload. `tool` adds keys to its tool, such as a `name`."""
    rng = np.random.default_rng([seed, joints])

    def frame(reach):
        return {"position": rng.uniform(-reach, reach, 3).tolist(), "rpy": rng.uniform(-3, 3, 3).tolist()}

    rows = [
        {
            "a": rng.uniform(0.1, 0.3),
            "d": rng.uniform(-0.15, 0.15),
            "alpha": float(rng.choice([-1, 1]) * rng.uniform(0.6, 2.0)),
            "theta": rng.uniform(-3, 3),
            "mass": rng.uniform(0.5, 2),
            "max_effort": 60.0 * (joints - index),
            "max_speed": 4,
        }
        for index in range(joints)
    ]
    inertias = rng.uniform(0.02, 0.3, joints).tolist()
    section = {
        "dh": {"convention": str(rng.choice(["standard", "modified"])), "joints": rows},
        "base": frame(0.5),
        "tool": frame(0.1) | (tool or {}),
        "payload": {
            "mass": rng.uniform(0.1, 1),
            "com": rng.uniform(-0.03, 0.03, 3).tolist(),
            "inertia": 0.002,
        },
        "rotor_inertia": inertias if rotors else 0,
    }
    robot = load_robot(section)

    def handiness(q):
        jacobian = robot.jacobian(q)
        return min(np.linalg.svd(part, compute_uv=False)[-1] for part in (jacobian, jacobian[:3]))

    return RandomArm(section, max(rng.uniform(-2.5, 2.5, (40, joints)), key=handiness).tolist())
