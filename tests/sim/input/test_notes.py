"""Units, orientations, and what armrig says of input that it doubts or does not use."""

import numpy as np
import pytest
from jsonschema import Draft202012Validator
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation

from armrig.scenarios import run
from armrig.scenarios.catalog import built_in_scenarios
from armrig.scenarios.run.experiment import Experiment
from armrig.scenarios.schema.json_schema import scenario_schema
from armrig.scenarios.schema.sections import read_scenario
from armrig.scenarios.schema.source import Source
from armrig.sim import InputError, fit_calibration_csv, load_robot
from armrig.sim.input.csv_table import Table
from armrig.sim.input.notes import collecting, diagnostics_of
from armrig.sim.input.parameters import Spec, parse
from armrig.sim.input.value_types import Damping, Length, Stiffness

PLAIN = {"robot": "ur5", "controller": "position", "duration": 0.01}


def checked(scenario, overrides=None):
    return Experiment(scenario, overrides, probe=False)


@pytest.mark.parametrize(
    ("key", "value", "likely"),
    [
        ("sensor.delay", 10, "10 ms"),
        ("task.yaw", 135, "135 deg"),
        ("robot.base.rpy", [0, 0, 44], "44 deg"),
        ("robot.tool.position", [0, 0, 2], "2 mm"),
        ("task.pose_error.position", [2, -1, 1], "2 mm"),
        ("task.pose_error.yaw", 3, "3 deg"),
        ("robot.max_speed", 180, "180 deg/s"),
        ("model.payload", 500, "500 g"),
        ("controller.speed", 80, "80 mm/s"),
    ],
)
def test_a_likely_slip_is_named_once_with_its_unit(key, value, likely):
    try:
        notes = checked("twistlock-open", {key: value}).notes
    except InputError as error:
        notes = str(error).splitlines()
    (warning,) = (note for note in notes if "has no unit" in note)
    assert key in warning
    assert f"'{likely}'" in warning


def test_a_slip_stays_si_and_a_stated_unit_draws_no_warning_even_when_the_run_is_repeated(tmp_path):
    slipped = run(PLAIN, {"sensor.delay": 10})
    assert "sensor.delay" in slipped.notes[0]
    assert checked(PLAIN, {"sensor.delay": 10}).scenario.sensor.delay == 10
    meant = {"sensor.delay": "10 s", "robot.base.position": ["8 m", 0, 0]}
    assert not run(PLAIN, meant, out=tmp_path / "run", report=False).notes
    again = checked(tmp_path / "run")
    assert not again.notes
    assert (again.scenario.sensor.delay, again.scenario.robot.base.position[0]) == (10, 8)


def test_no_built_in_scenario_draws_a_warning():
    for name in built_in_scenarios():
        with collecting() as heard:
            scenario, _ = read_scenario(Source(name))
            read_scenario(Source(scenario.model_dump(mode="json")))
        assert not heard, name


def test_a_slip_names_its_line_and_reaches_a_robots_notes(tmp_path):
    (tmp_path / "a.yaml").write_text(
        "controller: position\nrobot:\n  dh:\n    convention: standard\n    joints:\n    - {d: 0.3}\n    - {a: 400}\n"
    )
    assert "a.yaml:7: robot.dh.joints[1].a: 400 has no unit" in checked(tmp_path / "a.yaml").notes[0]
    assert "base.rpy[0]: 180" in load_robot("ur5", base={"rpy": [180, 0, 0]}).notes[0]


def test_a_refusal_shows_the_slip_that_caused_it():
    with pytest.raises(InputError, match=r"(?s)out of reach.*'400 mm'"):
        checked(
            PLAIN, {"reference": {"type": "program", "moves": [{"type": "joint", "position": [400, 0, 0]}]}}
        )


def test_a_new_key_gets_units_and_warnings_from_its_type():
    class Body(Spec):
        radius: Length
        stiffness: Stiffness
        damping: Damping

    class Bodies(Spec):
        bodies: dict[str, Body]

    with collecting() as heard:
        given = parse(
            Bodies, {"bodies": {"ball": {"radius": 40, "stiffness": "20 N/mm", "damping": "2 kN*s/m"}}}
        )
    assert given.bodies["ball"].model_dump() == {"radius": 40, "stiffness": 20_000, "damping": 2000}
    assert diagnostics_of(heard)[0].text.startswith("bodies.ball.radius: 40 has no unit")


def test_gains_take_their_own_units_and_no_others():
    gains = {"type": "cartesian_impedance", "stiffness": "2 kN/m", "rotational_stiffness": "1 Nm/deg"}
    law = checked(PLAIN, {"controller": gains}).new_controller()
    assert_allclose([law.stiffness, law.rotational_stiffness], [[2000] * 3, [180 / np.pi] * 3])
    assert checked("ur5-surface-follow", {"task.stiffness": "10 kN/m"}).scenario.task.stiffness == 10_000
    with pytest.raises(InputError, match="is a damping; give a stiffness"):
        checked(PLAIN, {"controller": gains | {"stiffness": "5 N·s/m"}})


def test_a_quoted_format_and_the_textbooks_name_of_a_law():
    scenario = checked(PLAIN, {"format": "1", "controller": "Computed torque"}).scenario
    assert (scenario.format, scenario.controller["type"]) == (1, "inverse_dynamics")


@pytest.mark.parametrize(
    "turn", [Rotation.from_rotvec([0.3, -2, 1]), Rotation.from_euler("xyz", [1, np.pi / 2, 0])]
)
def test_every_form_of_an_orientation_gives_scipys_rotation(turn):
    x, y, z, w = turn.as_quat().tolist()
    editor = Draft202012Validator(scenario_schema())
    for base in (
        {"rotation_vector": turn.as_rotvec().tolist()},
        {"quat_xyzw": [x, y, z, w]},
        {"quat_wxyz": [w, x, y, z]},
        {"quaternion": {"w": w, "x": x, "y": y, "z": z}},
        {"quaternion": [x, y, z, w]},
    ):
        editor.validate(scenario := PLAIN | {"robot": {"name": "ur5", "base": base}})
        experiment = checked(scenario)
        assert_allclose(experiment.scenario.robot.base.matrix[:3, :3], turn.as_matrix(), atol=1e-7)
        assert bool(experiment.notes) == isinstance(base.get("quaternion"), list)


@pytest.mark.parametrize(
    ("base", "message"),
    [
        ({"quat_xyzw": [0, 0, 1, 1]}, "length is 1.41"),
        ({"rpy": [0, 0, 0], "quat_wxyz": [1, 0, 0, 0]}, "remove one"),
    ],
)
def test_a_bad_orientation_is_refused(base, message):
    with pytest.raises(InputError, match=f"base.quat.*{message}"):
        load_robot("ur5", base=base)


def test_a_guessed_encoding_is_named(tmp_path):
    (tmp_path / "a.yaml").write_bytes(
        "name: Тест робота\nrobot: scara\ncontroller: position".encode("cp1251")
    )
    assert "save it as UTF-8" in checked(tmp_path / "a.yaml").notes[0]


@pytest.mark.parametrize("units", ["-,-,-", "[-],m/s^2,–"])
def test_a_row_of_units_may_hold_dashes_and_stray_columns_are_named(tmp_path, units):
    (tmp_path / "a.csv").write_text(f"remark,a,\n{units}\nok,2,7\n", encoding="utf-8")
    with collecting() as heard:
        assert Table(tmp_path / "a.csv", ["a"]).numbers({"a": "acceleration"}).tolist() == [[2]]
    assert "a.csv:1: the columns 'remark', number 3 are not used" in diagnostics_of(heard)[0].text


def test_a_calibration_reads_rotation_vectors_and_names_what_it_leaves(tmp_path, cli):
    turns = Rotation.random(8, 1)
    weight = turns.inv().apply([0, 0, -2 * 9.81])
    rows = np.hstack([turns.as_rotvec(), weight, np.cross([0, 0.01, 0.05], weight), np.ones((8, 1))])
    np.savetxt(tmp_path / "a.csv", rows, delimiter=",", header="rx,ry,rz,fx,fy,fz,tx,ty,tz,heat", comments="")
    found, _, _ = fit_calibration_csv(tmp_path / "a.csv")
    assert_allclose([found.mass, *found.com], [2, 0, 0.01, 0.05], atol=1e-3)
    assert "the column 'heat' is not used" in cli("calibrate", "a.csv").stdout


def test_a_robots_limits_take_the_unit_of_each_joint():
    limits = load_robot("scara", max_speed=["90 deg/s", 1, "200 mm/s"]).max_speed
    assert_allclose(limits, [np.pi / 2, 1, 0.2])
    with pytest.raises(InputError, match=r"robot.max_speed: for joint 'slide'.*is an angular speed"):
        checked(PLAIN, {"robot": {"name": "scara", "max_speed": "90 deg/s"}})


def test_parameters_that_a_swapped_in_law_lacks_are_named():
    assert "has no kp, kd" in checked("scara-pd", {"controller.type": "constant_torque"}).notes[0]


def test_a_row_of_totals_among_commands_is_pointed_out(tmp_path):
    (tmp_path / "a.csv").write_text("index,q1,q2,q3,q4,q5,q6\n1,1,0,0,0,0,0\ntotal,1,0,0,0,0,0\n")
    (note,) = checked(
        PLAIN, {"duration": None, "reference": {"type": "commands", "file": tmp_path / "a.csv"}}
    ).notes
    assert "a.csv:3: the index 'total'" in note


def test_one_number_for_a_hybrid_laws_force_presses_down():
    one, three = (
        run(PLAIN, {"controller": {"type": "hybrid", "force": force}}) for force in (20, [0, 0, -20])
    )
    assert (one.trace["tau"] == three.trace["tau"]).all()
    assert "[0.0, 0.0, -20.0] N" in one.notes[0]


def test_a_robot_carries_its_diagnostics_with_their_codes():
    table = {"convention": "standard", "joints": [{"a": 0.3}]}
    robot = load_robot({"dh": table}, base={"rpy": [180, 0, 0]})
    assert [(each.level, each.code) for each in robot.diagnostics] == [
        ("note", "unit_guess"),
        ("note", "inertia_assumed"),
    ]
    assert robot.notes == tuple(each.text for each in robot.diagnostics)
    assert robot.notes[1].startswith("The DH table gives")
