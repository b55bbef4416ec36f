"""How far rounding errors move each built-in scenario, and how much of its stored bands they take.

    python benchmarks/regression_margins.py [NUDGES] [SCENARIO]...

The nudges are not those that set the bands. Prints the largest change at any tick, in SI units.
"""

import sys

import numpy as np

from armrig.scenarios.regression.differences import compare
from armrig.scenarios.regression.signals import signals_of
from armrig.scenarios.regression.suite import find_cases
from armrig.scenarios.regression.tolerances import perturbed_run
from armrig.scenarios.run.experiment import Experiment
from armrig.scenarios.run.runner import simulate

nudges = int(sys.argv[1]) if sys.argv[1:] else 3
for case in find_cases(sys.argv[2:], None, {}, update=False):
    experiment = Experiment(case.scenario)
    own, moves, used, failures = signals_of(simulate(experiment).trace), {}, 0.0, 0
    for seed in range(1000, 1000 + nudges):
        comparison = compare(perturbed_run(experiment, seed), case.baseline)
        failures += bool(comparison.moved)
        for gap in comparison.gaps:
            run, twin = own[gap.name].values, gap.signal.values
            move = np.abs(run[: len(twin)] - twin[: len(run)]).max()
            moves[gap.signal.channel] = max(moves.get(gap.signal.channel, 0.0), move)
            used = max(used, gap.used.max())
    print(f"{case.name}: {failures} of {nudges} fail; at most {used:.2f} of a band")
    print("  " + ", ".join(f"{channel} {move:.0e}" for channel, move in sorted(moves.items())), flush=True)
