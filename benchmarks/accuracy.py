"""100,000 samples of the study `accuracy`, beside one forward kinematics a sample by Pinocchio."""

from time import process_time

import numpy as np

from armrig.scenarios.studies import accuracy
from armrig.sim import load_robot

SAMPLES, ROUNDS = 100_000, 3


def seconds(work):
    began = process_time()
    work()
    return process_time() - began


def main():
    robot = load_robot("teaching-arm")
    poses = np.random.default_rng(0).uniform(robot.lower, robot.upper, (SAMPLES, robot.dof))
    jobs = (lambda: accuracy(robot, samples=SAMPLES), lambda: [robot.fk(q) for q in poses])
    study, loop = np.median([[seconds(job) for job in jobs] for _ in range(ROUNDS)], axis=0)
    print(f"the study: {study:.2f} s of CPU; fk in a loop: {loop:.2f} s; ratio {study / loop:.2f}")


if __name__ == "__main__":
    main()
