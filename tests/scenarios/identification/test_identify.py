"""PyBullet makes the logs, and Pinocchio's regressor must find what went into them."""

import json
from pathlib import Path

import numpy as np
import pytest

from armrig.scenarios import run
from armrig.sim import load_robot

COM = (0.03, -0.02, 0.08)


def figures(folder="fit", name="fit.json"):
    return json.loads(Path(folder, name).read_text())


@pytest.mark.parametrize("described", ["ur5", "ur5-cb3"])
def test_an_unknown_payload_and_friction_from_a_noisy_log(cli, logged, write_log, described):
    log = write_log(logged("ur5-cb3", 2.3, COM), noise=1)
    done = cli("identify", described, log, "--only", "payload", "--out", "fit")
    assert done.returncode == 0, done
    found, true = figures(), load_robot("ur5-cb3")
    assert found["payload_mass"] == pytest.approx(2.3, rel=0.02)
    assert np.linalg.norm(np.subtract(found["payload_com"], COM)) < 0.005
    fitted = load_robot("fit/robot.yaml")
    assert fitted.coulomb_friction == pytest.approx(true.coulomb_friction, rel=0.05)
    assert fitted.viscous_friction == pytest.approx(true.viscous_friction, rel=0.05)
    assert ("are fitted too" in done.stdout) == (described == "ur5")
    assert "warning" not in done.stdout.lower()


def test_a_payload_that_makes_up_for_wrong_torque_constants_fails(cli, logged, write_log):
    log = write_log(logged("ur5-cb3", 2.3, COM), noise=1)
    done = cli("identify", "ur5-cb3", log, "--only", "payload", "--torque-constants", 1.3, "--out", "fit")
    assert figures()["payload_mass"] > 3
    assert (done.returncode, figures()["success"]) == (1, False)
    assert "The payload is wrong" in str(load_robot("fit/robot.yaml").notes)


def test_links_that_make_up_for_them_are_stored_as_doubtful_in_a_file_that_can_move(cli, logged, write_log):
    log = write_log(logged("ur5-cb3", 2.3, COM))
    Path("arm.urdf").write_text(load_robot("ur5").urdf)
    done = cli("identify", "arm.urdf", log, "--torque-constants", 1.3, "--out", "fit")
    assert (done.returncode, figures()["doubtful"]) == (0, True)
    Path("kept").mkdir()
    Path("fit").rename("kept/fit")
    notes = str(load_robot("kept/fit/robot.yaml").notes)
    assert "1.30 times as heavy" in notes
    assert "has moved" in notes


def test_no_payload_is_found_where_there_is_none(cli, logged, write_log):
    log = write_log(logged("ur5-cb3", tool="socket"), noise=1)
    Path("arm.yaml").write_text("name: ur5-cb3\ntool: socket\npayload: 3")
    assert cli("identify", "arm.yaml", log, "--only", "payload", "--out", "fit").returncode == 0
    assert figures()["payload_mass"] < 0.02


def test_a_whole_arm_predicts_another_motion_and_replays_its_own(cli, logged, write_log):
    truth = {
        "mass_scale": (1, 1.2, 0.8, 1.3, 1, 1),
        "torque_offset": 0.7,
        "friction_exponent": 0.65,
        "rotor_inertia": 0.6,
    }
    log = write_log(logged("ur5-cb3", 1, COM, **truth), noise=0.3)
    assert cli("identify", "ur5", log, "--out", "fit").returncode == 0
    found = figures()
    assert found["error_after"] < 2 < 30 < found["error_before"]
    assert not found["doubtful"]
    assert "repeats" not in str(found["notes"])
    assert found["friction_exponent"] == [0.65] * 6
    assert "shoulder_pan: mass" in found["undetermined"]
    assert "elbow: coulomb_friction" not in found["undetermined"]

    fitted, described = load_robot("fit/robot.yaml"), load_robot("ur5")
    true = load_robot("ur5-cb3", payload={"mass": 1, "com": COM}, **truth)
    motion = np.random.default_rng(0).uniform(-2, 2, (3, 200, 6))
    missed = fitted.inverse_dynamics(*motion) - true.inverse_dynamics(*motion)
    assert np.linalg.norm(missed) < 0.03 * np.linalg.norm(true.inverse_dynamics(*motion))
    assert fitted.notes == ()  # no inertia had to be repaired
    assert fitted.pinocchio_model().inertias[1].mass == pytest.approx(
        described.pinocchio_model().inertias[1].mass, rel=0.01
    )

    errors = {}
    for name, status in (("fit/robot.yaml", 0), ("ur5", 1)):
        assert cli("replay", name, log, "--out", "played", "--overwrite").returncode == status
        assert figures("played", "replay.json")["success"] == (status == 0)
        errors[name] = figures("played", "replay.json")["error"]
    assert errors["fit/robot.yaml"] < 2 < 30 < errors["ur5"]
    assert "poor likeness" in figures("played", "replay.json")["doubts"][0]

    # Users' programs read these files, so the stored samples' keys must stay.
    for name, now in (("fit", found), ("replay", figures("played", "replay.json"))):
        then = figures(Path(__file__).parents[2] / f"formats/{name}-v1", f"{name}.json")
        assert all(type(now[key]) is type(value) for key, value in then.items())


def test_a_slide_and_a_bare_dh_table(cli, logged, write_log):
    log = write_log(logged("scara", viscous_friction=0.4, coulomb_friction=0.2), noise=0.01)
    rows = "[{a: 0}, {a: 0.25}, {a: 0.25, type: prismatic, lower: 0, upper: 0.2}]"
    Path("table.yaml").write_text(f"dh: {{convention: modified, joints: {rows}}}")
    assert cli("identify", "table.yaml", log, "--out", "fit").returncode == 0
    fitted, true = load_robot("fit/robot.yaml"), load_robot("scara")
    assert fitted.mass_matrix([0, 1, 0.1]) == pytest.approx(true.mass_matrix([0, 1, 0.1]), abs=0.02)


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda log: {"tau": log["tau"] / 12}, "--torque-constants"),
        (lambda log: {"tau": -log["tau"]}, "their sign"),
        (lambda log: {"tau": log["tau"][:, ::-1]}, "joints' order"),
        (
            lambda log: {"tau": log["tau"] * [1, 1, 1, 1, 1, -1]},
            "wrist_3_joint, which seems to have the wrong sign",
        ),
    ],
)
def test_a_log_that_is_not_of_this_arm_fails(cli, logged, write_log, spoil, words):
    log = logged("ur5-cb3", 2.3, COM)
    done = cli("identify", "ur5", write_log(log | spoil(log)), "--out", "fit")
    assert (done.returncode, figures()["success"]) == (1, False)
    assert words in done.stdout


def test_one_massless_link_does_not_hide_a_wrong_scale(cli, logged, write_log):
    log = logged("ur5-cb3", 2.3, COM)
    Path("arm.urdf").write_text(load_robot("ur5").urdf.replace('"0.1879"', '"0"'))
    done = cli("identify", "arm.urdf", write_log(log | {"tau": log["tau"] / 12}), "--out", "fit")
    assert "gives no mass" in done.stderr
    assert (done.returncode, "times the description's" in done.stdout) == (1, True)


def test_a_fit_that_needs_quite_other_links_warns(cli, logged, write_log):
    Path("light.yaml").write_text("name: ur5\nmass_scale: [1, 1, 0.3, 0.3, 0.3, 1]\npayload: 2.3")
    done = cli("identify", "light.yaml", write_log(logged("ur5-cb3", 2.3, COM)), "--out", "fit")
    assert "warning: the fit takes the link of" in done.stdout


def test_currents_replayed_as_torques_fail(cli, logged, write_log):
    log = {key: values[:800] for key, values in logged("ur5-cb3", 2.3, COM).items()}
    done = cli("replay", "ur5-cb3", write_log(log | {"tau": log["tau"] / 12}), "--out", "played")
    assert (done.returncode, figures("played", "replay.json")["success"]) == (1, False)
    assert "--torque-constants" in done.stdout


def test_refusals(cli, logged, write_log):
    log = logged("ur5-cb3", 2.3, COM)
    moving = write_log(log)
    still = write_log(
        log | {key: log[key][:1] + 0 * log[key] for key in ("q", "dq", "tau")}, "still.csv", noise=1
    )
    Path("taken").mkdir()
    Path("taken/robot.yaml").write_text("mine")
    for arguments, words in (
        (["ur5", still, "--out", "fit"], "excites nothing"),
        (["ur5", write_log(log | {"tau": 0 * log["tau"]}, "mute.csv"), "--out", "fit"], "all 0"),
        (["scara", moving, "--out", "fit"], "just the 3 joints"),
        (["ur5", moving, "--validate", moving, "--out", "fit"], "cannot judge"),
        (["ur5", moving, "--torque-constants", "1,2", "--out", "fit"], "needs 6"),
        (["ur5", moving, "--out", "taken"], "--overwrite"),
    ):
        done = cli("identify", *arguments)
        assert (done.returncode, words in done.stderr) == (2, True), done
    assert not Path("fit").exists()


def test_a_replay_that_cannot_follow_fails(cli, logged, write_log):
    Path("weak.yaml").write_text("name: ur5\nmax_effort: [150, 12, 150, 28, 28, 28]")
    done = cli("replay", "weak.yaml", write_log(logged("ur5-cb3", 2.3, COM)), "--out", "played")
    assert (done.returncode, "strayed" in done.stdout) == (1, True)


def test_the_exciting_motion_keeps_its_limits_touches_nothing_and_identifies_its_arm(cli):
    assert cli("excite", "ur5-cb3", "--duration", 12, "--out", "plan").returncode == 0
    robot = load_robot("ur5-cb3")
    _, q, dq, ddq = np.split(np.loadtxt("plan/trajectory.csv", delimiter=",", skiprows=1), [1, 7, 13], axis=1)
    assert (
        (robot.lower < q)
        & (q < robot.upper)
        & (abs(dq) < robot.max_speed)
        & (abs(ddq) < robot.max_acceleration)
    ).all()
    assert np.ptp(q, axis=0).min() > 0.5
    assert not dq[[0, -1]].any()

    result = run("plan/scenario.yaml", {"floor": 0, "self_collision": True}, out="run", report=False)
    assert (result.metrics["success"], result.metrics["peak_force"], result.metrics["peak_arm_force"]) == (
        True,
        0,
        0,
    )
    assert cli("identify", "ur5", "run", "--out", "fit").returncode == 0
    assert figures()["coulomb_friction"] == pytest.approx(robot.coulomb_friction, rel=0.05)


def test_a_replay_names_a_joint_that_is_too_small_to_fail_it(cli, logged, write_log):
    log = {key: values[:800] for key, values in logged("ur5-cb3", 2.3, COM).items()}
    Path("arm.yaml").write_text(f"name: ur5-cb3\npayload: {{mass: 2.3, com: {list(COM)}}}")
    done = cli(
        "replay", "arm.yaml", write_log(log | {"tau": log["tau"] * [1, 1, 1, 1, 1, 0.4]}), "--out", "p"
    )
    assert (done.returncode, done.stdout.count("warning: ")) == (0, 1)
    assert "of the effort of wrist_3_joint" in done.stdout


def test_a_plan_can_move_and_a_score_on_its_third_period_is_called_a_repeat(cli):
    Path("arm.urdf").write_text(load_robot("scara").urdf)
    assert cli("excite", "arm.urdf", "--out", "plan").returncode == 0
    Path("kept").mkdir()
    Path("plan").rename("kept/plan")
    done = cli("run", "kept/plan/scenario.yaml", "--out", "log", "--no-report")
    assert (done.returncode, "has moved" in done.stdout) == (0, True), done
    assert "repeats motion that was fitted" in cli("identify", "arm.urdf", "log", "--out", "fit").stdout


def test_an_installed_description_keeps_its_package_name(cli, logged, write_log):
    iiwa = "package://pybullet_data/kuka_iiwa/model.urdf"
    assert cli("identify", iiwa, write_log(logged(iiwa)), "--out", "fit").returncode == 0
    assert f"urdf: {iiwa}\n" in Path("fit/robot.yaml").read_text()
    assert load_robot("fit/robot.yaml").dof == 7
