"""Python objects in a scenario, and a result in Python."""

from dataclasses import dataclass

import numpy as np
import pytest
from matplotlib import pyplot

from armrig.controllers import PD, InverseDynamics
from armrig.scenarios import run, sweep
from armrig.sim import InputError, load_robot

HOLD = {"robot": "scara", "start": [0.2, 0.5, 0.1], "duration": 0.3}


def test_a_loaded_robot_is_its_section(tmp_path):
    arm = load_robot("scara", payload=0.7)
    arm.viscous_friction = np.array([1.0, 2, 3])
    named = {"name": "scara", "payload": 0.7, "viscous_friction": [1, 2, 3]}
    by_object = run("scara-pd", {"robot": arm}, out=tmp_path / "run", report=False)
    assert np.array_equal(by_object.trace["q"], run("scara-pd", {"robot": named}).trace["q"])
    assert np.array_equal(by_object.trace["q"], run(by_object.folder).trace["q"])


def test_a_function_is_a_law_with_parameters():
    def law(q, dq, target, robot, kp=1):
        return kp * (target.q - q) + 2 * (target.dq - dq) + robot.gravity(q)

    ours = run("scara-pd", {"controller": {"type": law, "kp": 30}}).trace["q"]
    assert ours == pytest.approx(run("scara-pd", {"controller": {"type": PD, "kp": 30, "kd": 2}}).trace["q"])


@pytest.mark.parametrize("ki", [0, 20])
def test_a_function_with_a_memory_is_warned_of(ki):
    @dataclass
    class Law:  # which cannot be hashed
        total: float = 0

        def __call__(self, q, dq, target, robot):
            self.total = self.total + 0.005 * (target.q - q)
            return robot.gravity(q) + 5 * (target.q - q) - dq + ki * self.total

    assert ("has a memory" in str(run({**HOLD, "controller": Law()}).notes)) == bool(ki)


def test_a_function_that_raises_is_named_with_its_line():
    message = run({**HOLD, "controller": lambda state: 1 / 0}).metrics["message"]
    assert "ZeroDivisionError at test_objects.py:" in message


def test_a_function_of_time_matches_the_sine():
    amplitude, scenario = np.array([0.2, 0.1, 0.02]), {**HOLD, "controller": InverseDynamics}
    sine = run({**scenario, "reference": {"type": "sine", "amplitude": amplitude, "frequency": 1}}).trace
    own = run({**scenario, "reference": lambda t: HOLD["start"] + amplitude * np.sin(2 * np.pi * t)}).trace
    assert own["dq_ref"] == pytest.approx(sine["dq_ref"], abs=1e-5)
    assert own["q"] == pytest.approx(sine["q"], abs=1e-4)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"reference": lambda t: [t, t]}, "3 finite joint values"),
        ({"reference": lambda t: [0, 0, 0.1], "duration": None}, "no end"),
        ({"controller": lambda state, gain, q: q}, "argument 'gain'"),
        ({"reference": {"type": "sine", "amplitude": [0, 0, 1], "frequency": 1}}, "past its limit"),
        ({"gravity": -9.81}, "write 9.81"),
    ],
)
def test_bad_objects_are_refused(keys, words):
    with pytest.raises(InputError, match=words):
        run({**HOLD, "controller": "idle", **keys})


def test_a_local_class_sweeps_on_workers_and_its_saved_run_says_that_it_cannot_be_repeated(tmp_path):
    load = np.array([0, 0, 0.5])

    class Local(PD):
        def control(self, state, target):
            return super().control(state, target) + load

    scenario = {**HOLD, "controller": {"type": Local, "kp": 50, "kd": 5}, "duration": 2}
    table = sweep(scenario, {"controller.kp": [50, 100]}, workers=2).rows
    assert [row["final_joint_error"] for row in table] == pytest.approx([0.01, 0.005], rel=0.01)

    saved = run(scenario, out=tmp_path / "run", report=False)
    assert "cannot be repeated" in saved.notes[-1]
    with pytest.raises(InputError, match="no other process finds it"):
        run(saved.folder)


@pytest.mark.parametrize(("gravity", "vector"), [(1.62, [0, 0, -1.62]), (0, [0, 0, 0]), ([1, 0, 2],) * 2])
def test_gravity_acts_on_the_arm_the_model_and_the_scene(gravity, vector):
    scene = {"ball": {"sphere": 0.02, "mass": 1, "position": [2, 0, 2]}}
    trace = run({**HOLD, "gravity": gravity, "controller": "position", "scene": scene}).trace
    assert np.abs(trace["q"] - HOLD["start"]).max() < 1e-9
    assert trace["tau"][-1, 2] == pytest.approx(
        load_robot("scara").gravity(HOLD["start"])[2] * vector[2] / -9.81
    )
    assert trace["ball.pose"][-1, :3] - [2, 0, 2] == pytest.approx(np.multiply(vector, 0.3**2 / 2), rel=0.02)


def test_pd_without_its_gravity_term_sags_by_g_over_kp():
    law = {"type": "pd", "kp": 100, "kd": 5, "gravity_compensation": False}
    rest = run({**HOLD, "controller": law, "duration": 2}).trace["q"][-1]
    assert HOLD["start"] - rest == pytest.approx(load_robot("scara").gravity(rest) / 100, rel=1e-3, abs=1e-9)


def test_a_result_plots_its_channels(built_in):
    result = built_in("scara-pd")
    figure = result.plot("q", "tau")
    assert [axes.get_ylabel() for axes in figure.axes] == ["q (rad)", "q (m)", "tau (N·m)", "tau (N)"]
    assert np.array_equal(figure.axes[1].lines[0].get_ydata(), result.trace["q"][:, 2])
    pyplot.close(figure)
    with pytest.raises(InputError, match="tau_ext"):
        result.plot("tau_ex")


def test_a_result_shows_itself_and_a_name_stays_text():
    page = run(
        {**HOLD, "name": "a<b>", "controller": "position", "expect": {"duration": {"below": 0}}}
    )._repr_html_()
    assert all(words in page for words in ("a&lt;b&gt;", "FAILED", "data:image/png"))
