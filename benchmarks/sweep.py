"""How much faster two workers are than one, start-up included: python benchmarks/sweep.py [TRIALS]"""

import resource
import sys
import time

from armrig.scenarios import sweep


def timed(trials, workers):
    """The seconds that passed, and those for which the workers had a core."""
    began, used = time.perf_counter(), sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    sweep("twistlock-open", {"task.friction": "1..5"}, trials, workers=workers)
    return time.perf_counter() - began, sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - used


if __name__ == "__main__":
    trials = int(sys.argv[1]) if sys.argv[1:] else 20
    (one, one_busy), (two, two_busy) = timed(trials, 1), timed(trials, 2)
    print(f"one worker   {one:.1f} s, {one_busy / one:.2f} cores busy")
    print(f"two workers  {two:.1f} s, {two_busy / two:.2f} cores busy")
    print(f"speed-up     {one / two:.2f}×")
