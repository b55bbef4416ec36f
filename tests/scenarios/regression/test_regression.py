"""`armrig regress` passes what has not changed, and fails, saying why, what has."""

import json
import shutil
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest

from armrig.scenarios import run
from armrig.scenarios.catalog import built_in_scenarios
from armrig.scenarios.regression.baseline import load_baseline
from armrig.scenarios.regression.differences import compare
from armrig.scenarios.regression.plots import choose_for_plots, overlay
from armrig.scenarios.regression.tolerances import baseline_from, perturbed_run
from armrig.scenarios.run.experiment import Experiment
from armrig.sim.errors import InputError
from armrig.sim.trace import Trace

BASELINES = built_in_scenarios()["scara-pd"].parent / "baselines"
SHORT = """
robot: scara
duration: 0.5
start: [0, 0.5, 0.05]
controller: {type: pd, kp: 20, kd: 10}
disturbances: [{type: joint_torque, value: [2, 2, 3], start: 0.1, stop: 0.3}]
"""


def stored(name):
    return load_baseline(BASELINES / f"{name}.npz")


def edited(result, **channels):
    """The result with channels replaced; None removes one."""
    arrays = {name: array for name, array in {**result.trace, **channels}.items() if array is not None}
    return replace(result, trace=Trace(arrays, result.trace.meta))


@pytest.mark.parametrize(
    ("name", "overrides", "cause"),
    [
        ("scara-inverse-dynamics", {"controller.kp": 1.8}, "tracking_error (rad)"),
        ("teaching-arm-track", {"controller.kp": 1080}, "tracking_error (rad)"),
        ("scara-pd", {"robot.mass_scale": [1, 1.05, 1]}, "tau (N·m)"),
        ("ur5-impedance-push", {"disturbances.0.start": 1.005}, "tau_ext (N·m)"),
    ],
)
def test_a_small_change_fails_and_its_cause_is_drawn(name, overrides, cause):
    comparison = compare(run(name, overrides), stored(name))
    assert cause.split()[0] in [gap.signal.channel for gap in choose_for_plots(comparison.gaps)]
    assert any(line.startswith(f"{cause} leaves its band") for line in comparison.moved)


@pytest.mark.parametrize("channel", ["wrench", "wrench_raw", "wrench_true"])
def test_a_flipped_wrench_fails_alone(built_in, channel):
    result = built_in("ur5-impedance-push")
    comparison = compare(edited(result, **{channel: -result.trace[channel]}), stored("ur5-impedance-push"))
    assert {gap.signal.channel for gap in choose_for_plots(comparison.gaps)} == {channel}


@pytest.mark.parametrize("name", ["teaching-arm-track", "teaching-arm-servo", "twistlock-open"])
def test_other_rounding_errors_pass(name):
    assert compare(perturbed_run(Experiment(name), seed=99), stored(name)).moved == []


def test_what_is_new_passes_and_what_is_lost_fails(built_in):
    result, baseline = built_in("scara-pd"), stored("scara-pd")
    trace = result.trace
    grown = replace(edited(result, novel=trace["t"]), metrics={**result.metrics, "score": 1.0})
    assert compare(grown, baseline).moved == []
    assert {"novel", "score"} <= set(compare(grown, baseline).added)
    assert (
        compare(edited(result, tcp_pose=trace["tcp_pose"] * [1, 1, 1, -1, -1, -1, -1]), baseline).moved == []
    )

    shorter = edited(result, **{name: array[:-1] for name, array in trace.items()})
    jammed = replace(result, metrics={**result.metrics, "outcome": "jammed", "peak_force": 1.0})
    assert "rows was 2001, and is 2000" in compare(shorter, baseline).moved
    assert compare(jammed, baseline).moved == [
        "outcome was completed, and is jammed",
        "peak_force was 0, and is 1",
    ]
    assert "ddq (rad/s²) is gone from the trace" in compare(edited(result, ddq=None), baseline).moved
    assert compare(edited(result, tau=trace["tau"] * np.nan), baseline).moved


def test_a_length_that_rounding_changes_is_warned_of(built_in):
    result = built_in("scara-pd")
    _, notes = baseline_from(
        result, [edited(result, **{name: array[:-1] for name, array in result.trace.items()})]
    )
    assert any("change its rows" in each.message for each in notes)


def test_built_in_baselines_are_small_and_each_has_a_scenario():
    files = list(BASELINES.glob("*.npz"))
    assert files and {file.stem for file in files} <= set(built_in_scenarios())
    assert max(file.stat().st_size for file in files) < 100_000


def test_a_users_scenario_from_missing_to_updated(cli):
    scenario, baseline = Path("mine/arm.yaml"), Path("mine/baselines/arm.npz")
    scenario.parent.mkdir()
    scenario.write_text(SHORT)
    missing = cli("regress", scenario)
    assert missing.returncode == 1 and "no baseline" in missing.stdout
    assert cli("regress", scenario, "--update").returncode == 0
    first = baseline.read_bytes()
    assert "arm: passed" in cli("regress", scenario, "--update").stdout

    scenario.write_text(SHORT.replace("start: 0.1,", "start: 0.105,"))
    late = cli("regress", "scara-constant-torque", scenario, "--out", "out")
    assert late.returncode == 1 and "leaves its band from 0.1 s" in late.stdout
    assert baseline.read_bytes() == first
    page, suite = (
        Path("out/index.html").read_text(encoding="utf-8"),
        ElementTree.parse("out/junit.xml").getroot()[0],
    )
    assert (suite.get("tests"), suite.get("failures")) == ("2", "1")
    assert [case.find("failure") is not None for case in suite] == [True, False]
    plots = list(Path("out/overlays").iterdir())
    assert len(plots) == page.count("<img alt") > 0 and all(f"overlays/{plot.name}" in page for plot in plots)

    updated = cli("regress", scenario, "--update")
    assert updated.returncode == 0 and "arm: updated" in updated.stdout and "moved by" in updated.stdout
    assert cli("regress", scenario, "--out", "out").returncode == 0
    assert not any(plot.exists() for plot in plots)


def test_names_stay_text_and_failures_come_first(cli, built_in):
    names = ["<script>alert(1)</script> $\\oops$ \x01", "=1+1"]
    for stem, name in zip("ab", names):
        Path(f"{stem}.yaml").write_text(f"name: {json.dumps(name)}{SHORT}")
    assert cli("regress", "a.yaml", "--update").returncode == 0
    assert cli("regress", "a.yaml", "b.yaml", "--out", "out").returncode == 1
    page = Path("out/index.html").read_text(encoding="utf-8")
    assert "<script>alert" not in page and page.index("=1+1") < page.index("&lt;script&gt;")
    cases = ElementTree.parse("out/junit.xml").iter("testcase")
    assert [case.get("name") for case in cases] == ["=1+1", names[0].replace("\x01", "\ufffd")]

    result = built_in("scara-pd")
    [title] = overlay("$=1+1$", result.trace["t"], compare(result, stored("scara-pd")).gaps[0]).texts
    assert title.get_text().startswith("$=1+1$") and not title.get_parse_math()


def test_a_crash_or_an_error_fails_one_scenario_and_is_never_stored(cli):
    for stem, body in (("crash", "os._exit(3)"), ("error", "1 / 0")):
        Path(f"{stem}.py").write_text(
            "import os\nfrom armrig.controllers import Controller\n\n"
            f"class Law(Controller):\n    def control(self, state, target):\n"
            f"        return {body} if state.t > 0.1 else 0 * state.q\n"
        )
        Path(f"{stem}.yaml").write_text(f"robot: scara\nsubsteps: 1\ncontroller: {stem}.py:Law\n")
    Path("good.yaml").write_text(SHORT)
    done = cli("regress", "crash.yaml", "error.yaml", "good.yaml", "--update")
    assert done.returncode == 1 and "crashed" in done.stdout and "ZeroDivisionError" in done.stdout
    assert [file.name for file in Path("baselines").iterdir()] == ["good.npz"]


def test_a_task_that_raises_is_neither_stored_nor_verified(cli):
    Path("job.py").write_text(
        "from armrig.scenarios import Task\n\n"
        "class Job(Task):\n    def act(self, scene, t):\n        assert t < 0.2\n"
    )
    Path("job.yaml").write_text(f"{SHORT}floor: -1\ntask: job.py:Job\n")
    done = cli("regress", "job.yaml", "--update")
    assert done.returncode == 1 and "job.py:5" in done.stdout
    assert not Path("baselines/job.npz").exists()
    assert "did not finish (task_error)" in cli("verify", "job.yaml").stdout


def test_damaged_and_newer_baselines_are_refused(cli, tmp_path):
    file, whole = tmp_path / "scara-pd.npz", (BASELINES / "scara-pd.npz").read_bytes()
    with np.load(BASELINES / "scara-pd.npz") as archive:
        arrays = dict(archive)
    for data in (b"", b"text", whole[:-100], whole[:2000] + bytes(50) + whole[2050:]):
        file.write_bytes(data)
        with pytest.raises(InputError, match="damaged"):
            load_baseline(file)
    for band in (np.array([{}]), arrays["band0"][..., 1:], arrays["band0"] * np.nan):
        np.savez(file, **{**arrays, "band0": band})
        with pytest.raises(InputError, match="damaged"):
            load_baseline(file)
    assert cli("regress", "scara-pd", "--baselines", tmp_path).returncode == 2

    np.savez(file, meta=np.array(json.dumps({"format": 2})))
    refused = cli("regress", "scara-pd", "--baselines", tmp_path, "--update")
    assert refused.returncode == 2 and "needs an upgrade" in refused.stderr


def test_nothing_of_the_users_is_overwritten(cli):
    Path("index.html").write_text("mine")
    assert cli("regress", "scara-pd", "--out", ".").returncode == 2
    assert Path("index.html").read_text() == "mine"
    Path("arm.yaml").write_text(SHORT)
    assert "--baselines" in cli("regress", "arm.yaml", "--update", "--set", "controller.kp=3").stderr
    shutil.copy("arm.yaml", "arm.yml")
    assert "would share" in cli("regress", "arm.yaml", "arm.yml", "--update").stderr
