"""A controller's own channels."""

from pathlib import Path

import numpy as np
import pytest
from scipy.io import loadmat

from armrig.controllers import PD, Controller
from armrig.scenarios import run

HOLD = {"robot": "scara", "start": [0.2, 0.5, 0.1], "duration": 0.1}
LAW = """
from armrig.controllers import PD

class Telling(PD):
    shown: float = 1

    def control(self, state, target):
        self.log("my error", self.shown * (target.q - state.q), unit="<rad>")
        return super().control(state, target)
"""


def logging(act, **more):
    def law(state, log, robot):
        act(log, state)
        return robot.gravity(state.q)

    return run({**HOLD, "controller": law, **more})


def test_a_row_goes_with_its_ticks_state():
    trace = logging(
        lambda log, state: (log("clock", state.t, unit="s"), log("angles", state.q)), substeps=4
    ).trace
    assert np.array_equal(trace["clock"], trace["t"])
    assert np.array_equal(trace["angles"], trace["q"])


def test_gaps_hold_the_last_value():
    trace = logging(lambda log, state: 0.009 < state.t < 0.016 and log("late", state.t)).trace
    assert trace["late"][:6] == pytest.approx([np.nan, np.nan, 0.01, 0.015, 0.015, 0.015], nan_ok=True)


def test_the_instances_that_probe_log_nothing():
    made = []

    class Counted(PD):
        def start(self, state):
            made.append(self)
            self.log(f"instance {len(made)}", 1)

    trace = run({**HOLD, "controller": {"type": Counted, "kp": 1, "kd": 1}}).trace
    assert len(made) > 1
    assert [name for name in trace if "instance" in name] == [f"instance {len(made)}"]


@pytest.mark.parametrize(
    ("act", "words"),
    [
        (lambda log, state: log("tau", 1), "has a channel 'tau'"),
        (lambda log, state: log("a/b", 1), "starts with a letter"),
        (lambda log, state: log("m", np.eye(2)), "shape (2, 2)"),
        (lambda log, state: log("m", "text"), "'text'"),
        (lambda log, state: log("m", [0] * (2 if state.t else 1)), "keep to one"),
    ],
)
def test_a_bad_channel_stops_the_run(act, words):
    metrics = logging(act).metrics
    assert metrics["outcome"] == "controller_error"
    assert words in metrics["message"]


def test_a_tasks_channel_name_is_taken_only_in_runs_of_that_task(tmp_path):
    class Logs(PD):
        def control(self, state, target):
            self.log("lock_angle", 1.0)
            self.log("casting_lift", 2.0)
            return super().control(state, target)

    law = {"type": Logs, "kp": 1, "kd": 1}
    assert run({**HOLD, "controller": law}, out=tmp_path).trace["casting_lift"][-1] == 2
    metrics = run({"robot": "ur5", "controller": law, "task": "twistlock", "duration": 0.02}).metrics
    assert metrics["outcome"] == "controller_error"
    assert "has a channel 'lock_angle'" in metrics["message"]


def test_a_controller_with_its_own_log_keeps_it():
    seen = []

    class Parameter(Controller):
        log: bool = False

        def control(self, state, target):
            seen.append(self.log)
            return np.zeros(3)

    class Attribute(Controller):
        def control(self, state, target):
            if not hasattr(self, "log"):
                self.log = []
            self.log.append(state.t)
            seen.append(len(self.log))
            return np.zeros(3)

    for law, last in ((Parameter, False), ({"type": Parameter, "log": True}, True), (Attribute, 21)):
        assert run({**HOLD, "controller": law}).metrics["success"]
        assert seen[-1] == last


def test_the_channel_reaches_reports_exports_comparisons_and_baselines(cli):
    def scenario(shown):
        law = f"{{type: law.py:Telling, kp: 9, kd: 1, shown: {shown}}}"
        step = "{type: step, to: [0.1, 0.1, 0.1]}"
        Path("mine.yaml").write_text(f"robot: scara\nduration: 0.3\nreference: {step}\ncontroller: {law}")

    Path("law.py").write_text(LAW)
    scenario(1)
    for command in (
        "run mine.yaml --out a",
        "run scara-pd --out b --no-report",
        "export a --out a.csv",
        "export a --out a.mat",
        "compare a b --out both",
        "regress mine.yaml --baselines kept --update",
        "regress mine.yaml --baselines kept",
    ):
        done = cli(*command.split())
        assert done.returncode == 0, done
    assert "Plot of logged" in Path("a/report.html").read_text(encoding="utf-8")
    assert "my error.1 (<rad>)" in Path("a.csv").read_text(encoding="utf-8")
    assert loadmat("a.mat")["my_error"].shape == (61, 3)
    assert list(Path("both").rglob("*my error*.png"))

    scenario(2)
    changed = cli("regress", "mine.yaml", "--baselines", "kept")
    assert (changed.returncode, "my error" in changed.stdout) == (1, True)
