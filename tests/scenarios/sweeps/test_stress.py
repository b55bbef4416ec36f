"""The search for failures: on formulas whose failures are known, and on real runs."""

import json
from pathlib import Path

import numpy as np
import pytest

from armrig.scenarios import run, stress
from armrig.scenarios.sweeps.falsification import Falsification, Observation
from armrig.scenarios.sweeps.job import failure_metrics
from armrig.scenarios.sweeps.pool import TrialPool
from armrig.scenarios.sweeps.scenario_file import write_scenario
from armrig.sim import InputError, load_robot

SHARE = 0.002
RADIUS = (SHARE * 3 / (4 * np.pi)) ** (1 / 3)
# The SCARA's sliding joint sags by F / kp under a load F, so it passes 10 mm at F = 20 N.
SAG = {
    "robot": "scara",
    "duration": 0.4,
    "start": [0, 0, 0.1],
    "controller": {"type": "pd", "kp": [50, 50, 2000], "kd": [5, 2, 100]},
    "disturbances": [{"type": "joint_torque", "value": [0, 0, 5]}],
    "expect": {"final_joint_error": {"below": 0.01}},
}
LOAD = "disturbances[0].value[2]"


def ball(x):
    """The margin to a ball in three of five keys. A wide, shallow decoy lies elsewhere."""
    return min(np.linalg.norm(x[:3] - [0.7, 0.25, 0.8]) - RADIUS, 0.1 + 0.7 * np.linalg.norm(x - 0.1))


def corner(x):
    return (1 - x).max() - SHARE ** (1 / 5)


def searched(margins, seed, budget=200, guided=True):
    def evaluate(cases):
        values = [{k: f(np.nan_to_num(case.point, nan=0.5)) for k, f in margins.items()} for case in cases]
        return [
            Observation(tuple(k for k in each if each[k] <= 0), each if guided else {}) for each in values
        ]

    search = Falsification(evaluate, np.full(5, 0.5), budget, seed)
    search.run()
    assert len(search.cases) + len(search.counterexamples) <= budget
    return search


def keys_of(search, kind):
    found = search.counterexamples.get(kind)
    return found and np.flatnonzero(~np.isnan(search.cases[found.trial].point)).tolist()


@pytest.mark.parametrize(
    ("margin", "guided", "keys"), [(ball, True, 3), (corner, True, 5), (corner, False, 5)]
)
def test_a_rare_failure_is_found_and_its_keys_are_named(margin, guided, keys):
    named = [keys_of(searched({"rare": margin}, seed, guided=guided), "rare") for seed in range(10)]
    assert named.count(list(range(keys))) >= 9


def test_a_common_failure_does_not_hide_a_rare_one():
    search = searched({"common": lambda x: 0.8 - x[4], "rare": ball}, 0)
    assert (keys_of(search, "common"), keys_of(search, "rare")) == ([4], [0, 1, 2])


def test_a_small_budget_is_kept_and_the_shrinking_is_called_unfinished():
    assert not searched({"common": lambda x: 0.6 - x[4]}, 0, budget=12).counterexamples["common"].fully_shrunk


def test_the_command_writes_a_file_that_fails_at_the_closed_form_load(cli):
    Path("law.py").write_text("from armrig.controllers import PD\nclass Law(PD): pass\n")
    Path("sag.yaml").write_text(json.dumps(SAG | {"controller": SAG["controller"] | {"type": "law.py:Law"}}))
    vary = [f"{LOAD}=0N..30N", "sensor.delay=0ms..5ms", "controller.kd[0]=[4, 6]"]
    done = cli(
        "stress", "sag.yaml", *(f"--vary={each}" for each in vary), "--trials=40", "--workers=1", "--out=out"
    )
    assert done.returncode == 1 and "checked: it fails" in done.stdout, done
    summary = json.loads(Path("out/stress.json").read_text())
    (failure,) = summary["failures"]
    assert summary["format"] == 1 and summary["trials"] <= 40 and list(failure["values"]) == [LOAD]
    assert float(failure["values"][LOAD].removesuffix(" N")) == pytest.approx(20, abs=1)
    assert "../../law.py:Law" in Path("out", failure["file"]).read_text()
    assert run("out/failures/final_joint_error_too_high.yaml").metrics["outcome"] == "expectation_missed"


def test_the_answer_is_the_same_on_two_workers_and_after_an_interruption(tmp_path):
    def interrupt(finished):
        if finished > 12:
            raise KeyboardInterrupt

    arguments = SAG, {LOAD: "0..30", "controller.kp[0]": "40..60"}, 30
    stress(*arguments, workers=1, out=tmp_path / "one")
    with pytest.raises(KeyboardInterrupt):
        stress(*arguments, workers=2, out=tmp_path / "two", on_progress=interrupt)
    assert stress(*arguments, workers=2, out=tmp_path / "two").failures
    assert (tmp_path / "one/stress.json").read_text() == (tmp_path / "two/stress.json").read_text()


def test_no_failure_is_no_proof():
    result = stress(SAG, {LOAD: "0..10"}, 12, workers=1)
    assert not result.failures and "does not prove" in result.conclusion
    assert "against a limit of 0.01" in result.conclusion


def test_real_runs_that_warn_never_look_clean():
    # PyBullet's friction is too weak along a diagonal, so a block on this slope gets a warning.
    tilt = {"rpy": [0, "25 deg", "45 deg"]}
    ramp = {"box": [0.6, 0.6, 0.04], "position": [1.5, 0, 0.3], "friction": 0.5, **tilt}
    block = {"box": [0.04, 0.04, 0.02], "mass": 0.1, "position": [1.5089651, 0.0089651, 0.3271892], **tilt}
    slope = {
        "robot": "scara",
        "controller": "inverse_dynamics",
        "duration": 0.6,
        "scene": {"ramp": ramp, "block": block},
    }
    result = stress(slope, trials=10, workers=1)
    assert not result.failures and "9 of them succeeded WITH WARNINGS" in result.conclusion
    assert any(each.level == "warning" and "friction_direction 9" in each.text for each in result.diagnostics)


@pytest.mark.parametrize("outcome", ["hung", "crashed"])
def test_a_trial_with_no_result_is_a_failure_with_a_note(monkeypatch, outcome):
    def results(pool, trials):
        fine, lost = {"success": True, "outcome": "completed", "message": ""}, failure_metrics(outcome, "")
        return [lost if overrides.get(LOAD, 5) > 20 else fine for overrides, _ in trials]

    monkeypatch.setattr(TrialPool, "run", results)
    result = stress(SAG, {LOAD: "0..30"}, 30)
    (failure,) = result.failures
    assert (failure.name, failure.values[LOAD]) == (outcome, pytest.approx(20, abs=1))
    assert "no_result" in [each.code for each in result.diagnostics]


def test_a_scenario_that_fails_by_itself_is_not_searched():
    result = stress(SAG, {"controller.kp[0]": "40..60"}, overrides={LOAD: 25}, workers=1)
    assert result.trials == 2 and "its own values" in result.conclusion
    assert [(each.values, each.confirmed) for each in result.failures] == [({}, True)]


@pytest.mark.parametrize(
    ("vary", "words"),
    [
        ({"controller.kq": "1..2"}, "kq"),
        ({"sensor.delay": "0.2ms..0.4ms"}, "no multiple"),
        ({LOAD: "1..1"}, "both ends"),
        ({"controller.kp": "1..2", "controller.kp[0]": "1..2"}, "same value"),
    ],
)
def test_bad_ranges_are_refused(vary, words):
    with pytest.raises(InputError, match=words):
        stress(SAG, vary)


def test_a_short_search_drops_the_seed_and_says_that_it_is_unfinished(tmp_path):
    events, vary = [], {LOAD: "5..60", "start[0]": "0..0.1"}
    result = stress(SAG, vary, 10, out=tmp_path, workers=1, on_stage=events.append, on_failure=events.append)
    (failure,) = result.failures
    assert "seed" not in failure.values and failure.confirmed
    assert "The trials ran out" in failure.file.read_text()
    assert events[-2].name == failure.name and events[-1].startswith("checking")


def test_a_robot_object_among_the_overrides_is_written_to_the_scenario_file(tmp_path):
    path, overrides = tmp_path / "case.yaml", {"robot": load_robot("scara", payload=0.5)}
    assert write_scenario(path, SAG, overrides, "A case.") is None
    assert np.array_equal(run(path).trace["q"], run(SAG, overrides).trace["q"])
