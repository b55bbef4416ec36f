"""What ten times as many resting bodies cost: to load, and to step."""

from time import perf_counter

from armrig.scenarios.run.experiment import Experiment
from armrig.scenarios.run.runner import play


def seconds(count):
    cubes = {
        f"cube{index}": {
            "box": [0.04] * 3,
            "mass": 0.2,
            "position": [1 + index // 10 / 10, index % 10 / 10, 0.02],
        }
        for index in range(count)
    }
    began = perf_counter()
    experiment = Experiment(
        {"robot": "ur5", "controller": "position", "duration": 2, "floor": 0, "scene": cubes}
    )
    with experiment.new_plant() as plant:
        loaded = perf_counter()
        play(experiment, plant)
    return loaded - began, perf_counter() - loaded


if __name__ == "__main__":
    seconds(1)
    for few in (2, 20):
        (load, step), (more_load, more_step) = (
            min((seconds(count) for _ in range(3)), key=sum) for count in (few, 10 * few - 1)
        )
        whole = (more_load + more_step) / (load + step)
        print(
            f"{10 * few - 1} bodies against {few}: {more_load / load:.1f}× to load, "
            f"{more_step / step:.1f}× to step, {whole:.1f}× in all"
        )
        print(f"  ({more_load:.2f} s and {more_step:.2f} s)")
