"""Logs with a delay, held samples or a coupled wrist, and the intervals that come with a fit."""

import json
from pathlib import Path

import numpy as np
import pytest

from armrig.scenarios.identification.held_samples import update_rows
from armrig.sim import load_robot

COULOMB, VISCOUS = np.array([10, 10, 8, 2.5, 2.5, 2.5]), np.array([20, 20, 15, 4, 4, 4])
TRUTH = {
    "payload": {"mass": 2, "com": [0, 0, 0.1]},
    "coulomb_friction": COULOMB.tolist(),
    "viscous_friction": VISCOUS.tolist(),
}
T = np.arange(0, 12, 0.008)


def log_at(t, delay=0.0):
    """The UR5's log for a sum of sines, sampled at the times `t` and stamped with the times `T`."""
    rng = np.random.default_rng(0)
    rates, phases = 2 * np.pi * rng.uniform(0.06, 0.4, (3, 6)), rng.uniform(0, 6, (3, 6))

    def motion(t):
        angles = rates * t[:, None, None] + phases
        q, dq, ddq = 0.3 * np.sum(
            [np.sin(angles), rates * np.cos(angles), -(rates**2) * np.sin(angles)], axis=2
        )
        return q + np.array([0, -1.3, 1.2, -1.4, -1.2, 0]), dq, ddq

    noise = rng.normal(0, 0.2, (len(t), 6))[np.searchsorted(t, t)]
    q, dq, _ = motion(t)
    return {
        "t": T,
        "q": q,
        "dq": dq,
        "tau": load_robot("ur5", **TRUTH).inverse_dynamics(*motion(t - delay)) + noise,
    }


def fitted(cli, path):
    done = cli("identify", "ur5", path, "--only", "payload", "--out", "fit")
    return done, json.loads(Path("fit/fit.json").read_text())


@pytest.mark.parametrize(
    ("delay", "words"), [(0.08, "ms after its positions"), (-0.03, "ms before its positions")]
)
def test_a_delay_is_found_and_taken_out(cli, write_log, delay, words):
    done, found = fitted(cli, write_log(log_at(T, delay)))
    assert (done.returncode, found["doubtful"], words in done.stdout) == (0, False, True)
    assert found["delays"] == pytest.approx([delay], abs=0.002)
    assert found["payload_mass"] == pytest.approx(2, rel=0.03)
    assert found["coulomb_friction"] == pytest.approx(COULOMB, rel=0.05)


def test_a_delay_does_not_mislead_a_replay(cli, write_log):
    Path("arm.yaml").write_text(json.dumps({"name": "ur5", **TRUTH}))
    log = {key: values[:700] for key, values in log_at(T, 0.08).items()}
    assert cli("replay", "arm.yaml", write_log(log), "--out", "played").returncode == 0
    found = json.loads(Path("played/replay.json").read_text())
    assert found["delay"] == pytest.approx(0.08, abs=0.004)
    assert found["error"] < 3


def test_samples_held_at_10_hz_are_seen_through(cli, write_log):
    done, found = fitted(cli, write_log(log_at(np.floor(10 * T) / 10)))
    assert (done.returncode, found["doubtful"], "efforts at 10 Hz" in done.stdout) == (0, False, True)
    assert found["payload_mass"] == pytest.approx(2, rel=0.03)
    assert found["coulomb_friction"] == pytest.approx(COULOMB, rel=0.1)


def test_a_log_that_is_both_held_and_late_is_seen_through(cli, write_log):
    _, found = fitted(cli, write_log(log_at(T[np.arange(len(T)) // 12 * 12], 0.04)))
    assert found["delays"] == pytest.approx([0.04], abs=0.004)
    assert found["coulomb_friction"] == pytest.approx(COULOMB, rel=0.1)


def test_slow_torques_in_their_own_file_make_the_fit_doubtful(cli):
    log = log_at(T)
    for key, rows in (("q", slice(None)), ("tau", slice(None, None, 25))):
        header = ",".join(["t", *(f"{key}{joint}" for joint in range(1, 7))])
        np.savetxt(
            f"{key}.csv", np.column_stack([T, log[key]])[rows], "%.7f", ",", header=header, comments=""
        )
    cli("identify", "ur5", "q.csv", "tau.csv", "--only", "payload", "--out", "fit")
    assert "efforts at 5 Hz" in " ".join(json.loads(Path("fit/fit.json").read_text())["doubts"])


def test_too_few_new_samples_make_the_fit_doubtful(cli, write_log):
    _, found = fitted(cli, write_log(log_at(np.floor(5 * T) / 5)))
    assert "held between updates" in found["doubts"][0]


def test_rounding_and_rest_are_not_taken_for_held_samples():
    rounded, pausing = np.round(0.05 * np.sin(T), 3), np.sin(T).clip(-0.7, 0.7)
    assert update_rows(T, rounded[:, None]) == update_rows(T, pausing[:, None]) == [None]


def test_a_coupled_wrist_is_named(cli, write_log):
    log = log_at(T)
    motor, last = log["dq"][:, 4] + log["dq"][:, 5], log["dq"][:, 5]
    log["tau"][:, 4:] += (2.5 * np.sign(motor) + 4 * motor)[:, None]
    log["tau"][:, 5] -= 2.5 * np.sign(last) + 4 * last
    done, found = fitted(cli, write_log(log))
    assert "wrist_3_joint plus that of wrist_2_joint" in done.stdout
    assert (found["doubtful"], "wrong sign" in done.stdout) == (True, False)


def test_a_clean_log_has_no_alarm_and_its_intervals_are_shown_everywhere(cli, write_log):
    done, found = fitted(cli, write_log(log_at(T)))
    assert not any(word in str(found["notes"]) for word in ("Warning", "held", "delay"))
    widths = found["uncertainty"]
    assert abs(found["payload_mass"] - 2) < widths["payload_mass"] < 0.06
    assert (abs(found["coulomb_friction"] - COULOMB) < widths["coulomb_friction"]).sum() >= 5
    shown = done.stdout.split("payload: ")[1].split(" kg")[0]
    assert float(shown.split(" ± ")[1]) == pytest.approx(widths["payload_mass"], rel=0.06)
    assert all(shown in Path("fit", name).read_text() for name in ("robot.yaml", "report.html"))
