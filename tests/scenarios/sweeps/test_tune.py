"""Tuning: on formulas whose optimum is known, and on real runs."""

import json
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

from armrig.controllers import Controller
from armrig.scenarios import run, tune
from armrig.scenarios.run.experiment import Experiment
from armrig.scenarios.sweeps.job import failure_metrics
from armrig.scenarios.sweeps.minimization import Minimization, Score
from armrig.scenarios.sweeps.paired_comparison import compare_pairs
from armrig.scenarios.sweeps.pool import TrialPool
from armrig.scenarios.sweeps.space import Space
from armrig.sim import InputError

STEP = {
    "robot": "scara",
    "duration": 0.8,
    "period": 0.004,
    "start": [0, 0, 0.1],
    "reference": {"type": "step", "to": [0, 0, 0.101], "at": 0},
    "controller": {"type": "inverse_dynamics", "kp": 144, "kd": 50},
}


def minimized(score, dimensions, seed, budget=240):
    """`score` takes a point, and a condition from 0 to 1. The first four conditions are the mild ones."""
    conditions, runs = [0.125, 0.375, 0.625, 0.875, 0, 1], []

    def evaluate(batch):
        runs.extend(batch)
        return [score(np.nan_to_num(point, nan=0.1), conditions[index]) for point, index in batch]

    search = Minimization(evaluate, np.full(dimensions, 0.1), 4, 2, budget, seed)
    best = search.candidates[search.run()]
    assert len(runs) <= budget
    return best


@pytest.mark.parametrize("seed", range(5))
def test_the_optimum_over_the_conditions_is_found(seed):
    best = minimized(lambda x, c: Score(True, (x[0] - c) ** 2 + (x[1] - 0.8) ** 2), 2, seed)
    assert best == pytest.approx([0.5, 0.8], abs=0.05)


@pytest.mark.parametrize("seed", range(5))
def test_no_success_is_lost_even_in_the_hardest_condition(seed):
    (best,) = minimized(lambda x, c: Score(x[0] < 1 - 0.4 * c, -x[0]), 1, seed)
    assert 0.57 < best < 0.6


def test_the_comparison_is_a_paired_t_test():
    before, noise = np.random.default_rng(0).normal(size=(2, 20))

    def compared(after, success=True):
        return compare_pairs([Score(True, x) for x in before], [Score(success, x) for x in after])

    interval = stats.ttest_rel(before + noise, before).confidence_interval()
    assert compared(before + noise).interval == pytest.approx(tuple(interval))
    verdicts = [compared(before + noise + shift).verdict for shift in (-2, 0, 2)]
    assert verdicts == ["better", "within_noise", "worse"]
    assert compared(before - 2, success=False).verdict == "lost_successes"


def test_one_more_success_is_within_the_noise_unless_nothing_is_random():
    def verdict(gained, **options):
        before = [Score(index >= gained, 1.0) for index in range(20)]
        return compare_pairs(before, [Score(True, 1.0)] * 20, **options).verdict

    assert [verdict(1), verdict(8)] == ["within_noise", "more_successes"]
    assert verdict(1, exact=True) == "more_successes"


def test_only_a_key_that_refuses_fractions_is_searched_in_whole_numbers():
    class Law(Controller):
        gain: float = 1
        count: int = 1

        def control(self, state, target):
            return 0 * state.q

    scenario = STEP | {"controller": {"type": Law}}
    params = {"controller.gain": "1..4", "controller.count": "1..4", "substeps": "1..4"}
    space = Space(scenario, {}, Experiment(scenario, probe=False), params, parameters=True)
    assert list(space.values(np.full(3, 0.4)).values()) == [2.2, 2, 2]


def test_successes_with_warnings_never_look_clean(monkeypatch, tmp_path):
    def results(pool, trials):
        gains = [overrides.get("controller.kd[0]", 50) for overrides, _ in trials]
        clean = {"success": True, "outcome": "completed", "message": ""}
        return [clean | {"rms_joint_error": kd, "warning_codes": "oscillation" * (kd < 50)} for kd in gains]

    monkeypatch.setattr(TrialPool, "run", results)
    result = tune(STEP, {"controller.kd": "1..9"}, "rms_joint_error", trials=20, out=tmp_path)
    assert "WITH WARNINGS" in result.conclusion and "WITH WARNINGS" in (tmp_path / "tuned.yaml").read_text()
    assert [each.code for each in result.diagnostics if each.level == "warning"] == ["trial_warnings"]
    assert json.loads((tmp_path / "tune.json").read_text())["warning_codes"] == {"oscillation": 3}


def test_the_metric_is_not_blamed_if_every_trial_hangs(monkeypatch):
    monkeypatch.setattr(TrialPool, "run", lambda _, trials: [failure_metrics("hung", "slow") for _ in trials])
    with pytest.raises(InputError, match=r"no trial gave a result.*slow"):
        tune(STEP, {"controller.kd": "1..9"}, "rms_joint_error", trials=20)


def test_ranges_have_units_log_scales_and_elements():
    params = {"controller.kp": "10..1000", "controller.kd[1]": "1..3", "sensor.delay": "0ms..20ms"}
    space = Space(STEP, {}, Experiment(STEP), params, parameters=True)
    scenario = Experiment(STEP, space.overrides(np.array([0.5, 0.5, 0.45]))).scenario.model_dump(mode="json")
    assert (scenario["controller"]["kp"], scenario["controller"]["kd"]) == ([100] * 3, [50, 2, 50])
    assert scenario["sensor"]["delay"] == pytest.approx(0.008)


def test_the_command_finds_the_damping_ratio_of_least_square_error(cli):
    """For ë + kd ė + kp e = 0, ∫e² is least at kd = √kp."""
    Path("step.yaml").write_text(json.dumps(STEP))
    done = cli(
        "tune",
        "step.yaml",
        "--param=controller.kd=1..100",
        "--minimize=rms_joint_error",
        "--trials=50",
        "--workers=1",
        "--out=out",
    )
    assert done.returncode == 0 and "are better" in done.stdout and "end of its range" not in done.stdout, (
        done
    )
    summary = json.loads(Path("out/tune.json").read_text())
    assert summary["values"]["controller.kd"] == pytest.approx(12, rel=0.05)
    assert summary["format"] == 1 and summary["trials"] <= 50
    assert run("out/tuned.yaml").metrics["rms_joint_error"] == pytest.approx(summary["comparison"]["after"])
    assert "are better" in Path("out/report.html").read_text()


def test_the_answer_is_the_same_on_two_workers_and_after_an_interruption(tmp_path):
    def interrupt(finished):
        if finished > 12:
            raise KeyboardInterrupt

    brief = STEP | {"duration": 0.1}
    arguments = brief, {"controller.kp": "100..400"}, "final_joint_error", {"controller.kd": "40..60"}, 50
    one = tune(*arguments, workers=1)
    with pytest.raises(KeyboardInterrupt):
        tune(*arguments, workers=2, out=tmp_path, on_progress=interrupt)
    two = tune(*arguments, workers=2, out=tmp_path)
    assert (one.values, one.comparison) == (two.values, two.comparison)
    assert "on_bound" in [each.code for each in one.diagnostics]


@pytest.mark.parametrize(
    ("params", "metric", "words"),
    [
        ({"controller.kd": "1..9"}, "rms_eror", "unknown metric"),
        ({"controller.kd": "1..9"}, "outcome", "no number"),
        ({"controller.kd": [1, 9]}, "overshoot", "give a range"),
        ({"controller.kd": "9..1"}, "overshoot", "--param controller.kd"),
    ],
)
def test_bad_input_is_refused(params, metric, words):
    with pytest.raises(InputError, match=words):
        tune(STEP, params, metric, workers=1)
