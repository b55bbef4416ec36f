"""`armrig verify`, and the warning ahead of an unstable run."""

import numpy as np
import pytest
import scara_equations as scara

from armrig.controllers import Controller
from armrig.scenarios import run, verify
from armrig.sim import InputError


def test_it_finds_the_impedance_steps_gap_at_one_step_a_tick():
    overrides = {"substeps": 1, "duration": 2}
    found = verify("scara-impedance", overrides, tolerance=0.2)
    assert found.error == pytest.approx(0.54, abs=0.01)
    assert found.tried
    trace = run("scara-impedance", overrides | {"substeps": found.enough_substeps}).trace
    assert np.abs(trace["q"] - scara.integrate(scara.impedance, trace["t"])).max() < 0.2


def test_its_gap_is_the_one_that_the_closed_form_gives(built_in):
    found, trace = verify("scara-pd"), built_in("scara-pd").trace
    assert found.error == pytest.approx(
        np.abs(trace["q"] - scara.integrate(scara.pd, trace["t"])).max(), rel=0.01
    )
    assert found.error < 0.001
    assert found.enough_substeps == found.substeps == 2
    assert set(found.gaps) == {"q", "dq", "ddq", "tau", "tcp_pose", "tcp_twist"}


def test_a_push_on_the_tool_is_part_of_the_equation():
    found = verify("ur5-impedance-push", {"duration": 2}, tolerance=1)
    assert "continuous" in found.method
    assert found.error < 0.002


@pytest.mark.parametrize(
    ("name", "overrides", "reason"),
    [
        ("twistlock-open", {"duration": 2.2}, "contact"),
        ("ur5-quintic", {"duration": 1, "controller.type": "position"}, "memory"),
        ("teaching-arm-track", {"duration": 1}, "stick"),
    ],
)
def test_otherwise_it_halves_the_step(name, overrides, reason):
    found = verify(name, overrides)
    assert "half the physics step" in found.method
    assert reason in found.method
    assert 0 < found.error == 2 * found.gaps["q"][0] < 0.01
    assert "wrench_true" in found.gaps


class Switching(Controller):
    def control(self, state, target):
        return np.sign(target.q + 1e-5 - state.q - state.dq) + self.robot.gravity(state.q)


def test_a_law_that_the_solver_cannot_get_through_is_judged_by_half_the_step():
    scenario = {"robot": "scara", "controller": {"type": Switching}, "start": [0, 1, 0.1], "duration": 0.05}
    assert "not smooth enough" in verify(scenario, {"substeps": 1}).method


def test_a_step_that_cannot_be_halved_is_not_called_exact():
    with pytest.raises(InputError, match="at most 500"):
        verify("teaching-arm-track", {"duration": 0.005, "substeps": 1000})


def test_the_command(cli):
    done = cli("verify", "scara-inverse-dynamics", "--set", "duration=2", "--tolerance", "1e-4")
    assert done.returncode == 0
    assert "meets a tolerance of 0.0001" in done.stdout
    assert cli("verify", "scara-pd", "--set", "substeps=1").returncode == 1


@pytest.mark.parametrize("command", [["check"], ["run", "--no-report", "--set", "duration=0.01"]])
def test_unstable_gains_are_warned_of_ahead(cli, command):
    assert "unstable" in cli(*command, "scara-pd", "--set", "substeps=1").stdout
    assert "unstable" not in cli(*command, "scara-pd", "--set", "substeps=2").stdout
