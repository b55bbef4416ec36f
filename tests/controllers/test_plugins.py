"""A user's controller plugs in with no edit of ours."""

from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

from armrig.controllers import Controller
from armrig.scenarios import run
from armrig.sim import InputError

LAW = """
from armrig.controllers import Controller, PerJoint

class MyPD(Controller):
    kp: PerJoint = 1
    kd: PerJoint = 1

    def control(self, state, target):
        return self.kp * (target.q - state.q) + self.kd * (target.dq - state.dq) + self.robot.gravity(state.q)
"""


@pytest.fixture
def folder(tmp_path, monkeypatch):
    (tmp_path / "my_laws.py").write_text(LAW)
    plugin = tmp_path / "my_laws-1.0.dist-info"
    plugin.mkdir()
    (plugin / "METADATA").write_text("Metadata-Version: 2.1\nName: my-laws\nVersion: 1.0\n")
    (plugin / "entry_points.txt").write_text("[armrig.controllers]\nmy_pd = my_laws:MyPD\n")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.mark.parametrize("name", ["my_laws.py:MyPD", "my_laws:MyPD", "my_pd"])
def test_three_ways_in(folder, built_in, name):
    result = run("scara-pd", {"controller.type": name, "duration": 1})
    assert result.metrics["substeps"] == 2
    assert_allclose(result.trace["q"], built_in("scara-pd").trace["q"][:201], atol=1e-12)


def test_a_files_path_starts_from_the_scenario(folder, monkeypatch):
    (folder / "mine.yaml").write_text("{robot: scara, duration: 0.1, controller: {type: 'my_laws.py:MyPD'}}")
    monkeypatch.chdir(folder.parent)
    first = run(folder / "mine.yaml", out=folder / "deep/out", report=False)
    assert run(first.folder).metrics == first.metrics


@pytest.mark.parametrize(
    ("source", "overrides", "message"),
    [
        (LAW, {"controller.kp": "stiff"}, "controller.kp: cannot read 'stiff'"),
        (LAW.replace("MyPD", "MyPID"), {}, "Did you mean 'MyPID'"),
        (LAW.replace("def control", "def compute"), {}, "needs the method control"),
        (LAW.replace("kp: PerJoint =", "kp ="), {"controller.kp": 3}, "annotate it"),
        (LAW + "    def __init__(self): pass", {}, "Leave out __init__"),
        ("class MyPD: pass", {}, "must be a subclass"),
        ("x = 1\nimport no_such_module", {}, "law.py:2: ModuleNotFoundError"),
        ("def broken(:", {}, "SyntaxError"),
    ],
)
def test_a_broken_plugin_is_bad_input(folder, source, overrides, message):
    Path("law.py").write_text(source)
    with pytest.raises(InputError, match=message):
        run("scara-pd", {"controller.type": "law.py:MyPD", **overrides})


def test_an_array_in_the_class_does_not_carry_over_to_the_next_run():
    class Integrating(Controller):
        total = np.zeros(3)

        def control(self, state, target):
            self.total += 1e-3
            return self.total + self.robot.gravity(state.q)

    first, second = (
        run("scara-pd", {"duration": 0.1, "controller": {"type": Integrating}}) for _ in range(2)
    )
    assert first.trace["tau"][0, 0] == second.trace["tau"][0, 0] == pytest.approx(1e-3)
