"""A tick stepped by hand, beside one of `run`. Each is timed from its first tick to its last."""

from statistics import median
from time import perf_counter

from armrig.scenarios import Simulation
from armrig.scenarios.run.experiment import Experiment


def by_hand(name):
    with Simulation(name) as sim:
        start = perf_counter()
        while not sim.done:
            sim.step()
        return perf_counter() - start


def in_one_go(name):
    experiment = Experiment(name)
    with experiment.new_plant() as plant:
        loop = experiment.new_loop(plant)
        start = perf_counter()
        loop.advance(experiment.ticks + 1)
        return perf_counter() - start


if __name__ == "__main__":
    for name, rounds in (("ur5-quintic", 31), ("scara-pd", 15), ("twistlock-open", 7)):
        print(f"{name}: {median(by_hand(name) / in_one_go(name) for _ in range(rounds)):.2f}×")
