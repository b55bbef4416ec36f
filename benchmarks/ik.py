"""UR5 inverse kinematics, beside EAIK and the Robotics Toolbox on the same poses.

Needs: pip install eaik roboticstoolbox-python
"""

from statistics import median
from time import process_time

import numpy as np
import roboticstoolbox
from eaik.IK_DH import DhRobot

from armrig.sim import load_robot

ROUNDS = 15
ALPHA = np.array([1, 0, 0, 1, -1, 0]) * np.pi / 2
A = np.array([0, -0.425, -0.39225, 0, 0, 0])
D = np.array([0.089159, 0, 0, 0.10915, 0.09465, 0.0823])


def microseconds(solve, poses):
    began = process_time()
    solve(poses)
    return 1e6 * (process_time() - began) / len(poses)


def in_a_loop(solve):
    def loop(poses):
        for pose in poses:
            solve(pose)

    return loop


def main():
    robot, eaik = load_robot("ur5"), DhRobot(ALPHA, A, D)
    links = [roboticstoolbox.RevoluteDH(alpha=alpha, a=a, d=d) for alpha, a, d in zip(ALPHA, A, D)]
    toolbox = roboticstoolbox.DHRobot(links).ets()
    q = np.random.default_rng(0).uniform(-np.pi, np.pi, (10_000, 6))
    poses = robot.fk(q)
    np.testing.assert_allclose([eaik.fwdKin(q[0]), toolbox.eval(q[0])], [poses[0]] * 2, atol=1e-12)
    for title, ours, name, theirs, count in (
        ("batch", robot.ik, "EAIK in a loop", in_a_loop(eaik.IK), len(poses)),
        ("single call", in_a_loop(robot.ik), "ik_LM, one solution", in_a_loop(toolbox.ik_LM), 1000),
    ):
        rounds = [[microseconds(solve, poses[:count]) for solve in (ours, theirs)] for _ in range(ROUNDS)]
        our_time, their_time = np.median(rounds, axis=0)
        ratio = median(first / second for first, second in rounds)
        print(f"{title}: {our_time:.1f} µs a pose; {name}: {their_time:.1f} µs; ratio {ratio:.2f}")


if __name__ == "__main__":
    main()
