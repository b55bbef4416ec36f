"""Programs that know their cell: frames, offsets, the check for collisions, and planned moves."""

import json
import re

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation

from armrig.assets.frames import transform
from armrig.controllers.position import PositionLoop
from armrig.scenarios import Task, run
from armrig.scenarios.run import cell as cell_module
from armrig.scenarios.run.experiment import Experiment
from armrig.sim import InputError

TABLE = {"box": [0.4, 0.6, 0.04], "position": [0.487, 0.1, 0.08]}
PART = {"box": [0.04, 0.04, 0.12], "mass": 0.3, "position": [0.487, 0.109, 0.16]}
WALL = {"box": [0.2, 0.01, 0.08], "position": [0.487, 0.2, 0.14]}
OPEN = {"type": "grip", "width": 0.08}


def line(y, z, **keys):
    return {"type": "line", "to": [0.487, y, z], **keys}


PICK = [line(0.109, 0.195), {"type": "grip", "width": 0, "force": 100}]


def scenario(moves, controller="position", **bodies):
    return {
        "robot": {"name": "ur5", "tool": "parallel_gripper"},
        "scene": {"table": TABLE, "part": PART, **bodies},
        "controller": controller,
        "reference": {"type": "program", "moves": moves},
    }


def planned(given, overrides=None):
    return Experiment(given, overrides, probe=False, inspect=False)


def collisions(given):
    return [each.message for each in planned(given).diagnostics if each.code == "collision"]


def samples(experiment):
    return experiment.reference(np.linspace(0, experiment.reference.end, 100)).q


def last_pose(experiment):
    return experiment.model.fk(samples(experiment)[-1])


@pytest.mark.parametrize(
    ("kind", "key"), [("joint", "position"), ("plan", "position"), ("line", "to"), ("arc", "to")]
)
def test_a_target_is_in_the_frame_of_its_body(kind, key):
    jig = {"sphere": 0.01, "position": [0.45, -0.1, 0.15], "rpy": [0.1, -0.1, 0.4]}
    move = {"type": kind, "frame": "jig", key: [0.02, 0, 0.2], "rpy": [np.pi, 0, -1.5]}
    move |= {"via": [0.15, 0.1, 0.2]} if kind == "arc" else {}
    expected = transform(jig["position"], jig["rpy"]) @ transform(move[key], move["rpy"])
    assert_allclose(last_pose(planned(scenario([move], jig=jig))), expected, atol=1e-6)


def test_a_frame_goes_along_with_its_part_and_stays_where_it_is_left():
    carry = [line(0.109, 0.25), line(0.3, 0.25), line(0.3, 0.195), OPEN, line(0.3, 0.3)]
    moves = [*PICK, *carry, {"type": "line", "frame": "part", "to": [0, 0, 0.1]}]
    assert_allclose(last_pose(planned(scenario(moves)))[:3, 3], [0.487, 0.3, 0.26], atol=1e-6)
    assert not collisions(scenario(moves))


def test_only_the_plant_knows_an_offset():
    class Seen(Task):
        def brief(self):
            return {"seen": self.scene["part"].position}

    given = scenario([{"type": "plan", "frame": "part", "position": [0.1, 0, 0.15]}]) | {
        "task": {"type": Seen}
    }
    offset = {"scene.part.offset.position": ["3 mm", 0, 0], "scene.part.offset.rpy": [0, 0, "10 deg"]}
    experiment = planned(given, offset)
    assert np.array_equal(samples(experiment), samples(planned(given)))
    brief = experiment.new_controller().brief
    assert_allclose(brief["seen"], PART["position"])
    assert_allclose(brief["cell"].obstacles["part"].pose, transform(PART["position"]))
    assert list(brief) == ["seen"]
    assert_allclose(experiment.scenario.task.scene["part"].position, [0.49, 0.109, 0.16])
    saved = experiment.scenario.scene["part"]
    assert (saved["position"], saved["offset"]["position"]) == (PART["position"], [0.003, 0, 0])
    pose = run(given, offset | {"duration": 0.01}).trace["part.pose"][0]
    assert_allclose(pose[:3], [0.49, 0.109, 0.16], atol=1e-4)
    assert_allclose(Rotation.from_quat(pose[3:]).as_rotvec(degrees=True), [0, 0, 10], atol=0.01)


def test_an_episodes_controller_does_not_know_an_offset():
    briefs = []

    class Seen(Task):
        def brief(self):
            return {"seen": self.scene["part"].position}

    class Reads(PositionLoop):
        def _read_brief(self):
            briefs.append(self.brief)

    policy = {"type": "policy", "function": np.zeros_like, "action_mode": "residual", "base": {"type": Reads}}
    given = scenario([OPEN], policy) | {"task": {"type": Seen}}
    planned(given, {"scene.part.offset.position": ["3 mm", 0, 0]})
    assert len(briefs) > 1
    for brief in briefs:
        assert_allclose(brief["seen"], PART["position"])
        assert_allclose(brief["cell"].obstacles["part"].pose, transform(PART["position"]))


def test_a_density_replaces_the_mass_of_a_tasks_body():
    class Own(Task):
        def bodies(self):
            return {"part": PART}

    experiment = planned(scenario([OPEN], part={"density": 1000}) | {"task": {"type": Own}})
    assert experiment.scene.bodies["part"].moving_mass == pytest.approx(1000 * np.prod(PART["box"]))


def test_a_tasks_body_is_known_only_if_the_scenario_places_it():
    class Hidden(Task):
        def bodies(self):
            return {"wall": WALL}

    given = scenario([line(0.109, 0.25)]) | {"task": {"type": Hidden}, "floor": -0.1}
    assert set(planned(given, {"scene.wall.friction": 0.3}).brief["cell"].obstacles) == {
        "table",
        "part",
        "floor",
    }
    assert "wall" in planned(given, {"scene.wall.position": [0.487, 0.3, 0.14]}).brief["cell"].obstacles


def test_no_model_is_built_without_a_scene(monkeypatch):
    monkeypatch.setattr(cell_module, "collision_model", lambda *_: pytest.fail("it was built"))
    assert "cell" not in planned("ur5-line").brief


def test_the_warning_names_the_move_and_the_time_at_which_the_plant_meets_the_wall(tmp_path):
    moves = [*PICK, line(0.109, 0.215), line(0.19, 0.215)]
    given = scenario(moves, wall=WALL)
    (message,) = collisions(given)
    assert "moves[3]: the held part 'part' would hit 'wall'" in message
    trace = run(given, {"duration": 3.2}).trace
    met = trace["t"][np.argmax(trace["part.pose"][:, 1] > 0.195 - 0.02 - 0.0005)]
    assert float(re.search(r"at ([\d.]+) s", message)[1]) == pytest.approx(met, abs=0.03)

    (file := tmp_path / "moves.yaml").write_text("moves:\n" + "".join(f"- {move}\n" for move in moves))
    assert "moves.yaml:5: moves[3]" in collisions(given | {"reference": {"type": "program", "file": file}})[0]


def test_a_declared_contact_may_be_entered_and_left_but_not_entered_again():
    press, leave = line(0.3, 0.09, touch=["table"]), line(0.3, 0.3)
    moves = [line(0.3, 0.3), press, leave]
    assert not collisions(scenario(moves))
    reference = planned(scenario(moves)).reference
    assert reference.intended_contacts == [(*reference.move_ends[:2], "table")]
    (message,) = collisions(scenario([*moves, line(0.3, 0.09)]))
    assert "moves[3]: the tool would hit 'table'" in message


@pytest.mark.parametrize(
    ("controller", "warned"), [("position", 1), ("cartesian_impedance", 0), ("admittance", 0)]
)
def test_a_force_controller_may_press(controller, warned):
    pressing = scenario([line(0.3, 0.3), line(0.3, 0.09)], controller)
    assert len(collisions(pressing)) == warned


@pytest.mark.parametrize(("depth", "warned"), [(0, 0), (0.002, 0), (0.01, 1)])
def test_a_part_may_be_set_down_but_not_driven_into_its_support(depth, warned):
    moves = [*PICK, line(0.109, 0.25), line(0.109, 0.195 - depth), OPEN, line(0.109, 0.3)]
    assert len(collisions(scenario(moves))) == warned


def test_a_reference_that_is_no_program_is_checked_too():
    sine = {"type": "sine", "amplitude": [0.6, 0, 0, 0, 0, 0], "frequency": 0.5}
    post = {"cylinder": [0.02, 0.3], "position": [0.45, 0.3, 0.25]}
    (message,) = collisions(scenario([], post=post) | {"reference": sine, "duration": 2})
    assert "would hit 'post'" in message


def test_a_planned_move_carries_a_part_over_a_wall_and_repeats():
    given = scenario([*PICK, {"type": "plan", "position": [0.487, 0.3, 0.2]}], wall=WALL)
    assert np.array_equal(samples(planned(given)), samples(planned(given)))
    result = run(given)
    assert not [each for each in result.diagnostics if each.level == "warning"]
    assert result.metrics["part.y"] == pytest.approx(0.3, abs=0.001)
    assert result.metrics["wall.peak_contact_force"] == 0


@pytest.mark.parametrize(
    ("reference", "message"),
    [
        ({"type": "plan", "position": [0.487, 0.3, 0.08]}, "the tool is .* inside 'table'"),
        ({"type": "plan", "position": [3, 0, 0]}, "out of reach"),
        (line(0, 0.1, frame="prat"), "frame: .*'part'"),
        ({"type": "program", "moves": [line(0.2, 0.3, touch=["tabel"])]}, r"moves\[0\].touch: .*'table'"),
        ({"type": "joint", "to": [0] * 6, "frame": "part"}, "joint values have no frame"),
    ],
)
def test_a_move_that_cannot_be_made_is_refused(reference, message):
    given = scenario([reference]) if reference["type"] == "joint" else scenario([]) | {"reference": reference}
    with pytest.raises(InputError, match=message):
        planned(given)


def test_a_clearance_that_is_not_kept_is_reported_with_its_figure():
    def notes(clearance):
        experiment = planned("ur5-cell", {"reference.moves.3.clearance": clearance})
        return [each.message for each in experiment.diagnostics if each.code == "planner_fallback"]

    (message,) = notes(0.5)
    kept = float(re.search(r"about ([\d.]+) mm", message)[1]) / 1e3
    assert "clearance" in message and "not 500 mm" in message and 0 < kept < 0.2
    assert not notes(0.01)


@pytest.mark.parametrize(("force", "release", "count"), [(0.5, [], 1), (40, [], 0), (40, [OPEN], 0)])
def test_a_part_that_stays_behind_is_named_unless_it_was_released(force, release, count):
    pytest.importorskip("mujoco")
    moves = [PICK[0], PICK[1] | {"force": force}, *release, line(0.109, 0.225)]
    found = [
        each for each in run(scenario(moves), {"engine": "mujoco"}).diagnostics if each.code == "dropped"
    ]
    assert len(found) == count
    assert all("'part'" in each.message and f"{each.t:.2f} s" in each.message for each in found)


def test_base_is_the_base_frame_unless_a_body_has_that_name():
    moves = [line(0.109, 0.25, frame="base")]
    assert_allclose(last_pose(planned(scenario(moves)))[:3, 3], [0.487, 0.109, 0.25], atol=1e-6)
    named = scenario(moves, base={"sphere": 0.01, "position": [0, 0, 0.05]})
    assert_allclose(last_pose(planned(named))[:3, 3], [0.487, 0.109, 0.3], atol=1e-6)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"reference.moves": [{"type": "plan", "to": [0.4, 0, 0.3]}]}, "for a point, use 'position'"),
        ({"expect": {"table.y": {"below": 1}}}, "'table' is fixed.*'mass' or 'density'"),
        ({"scene.part.offset.position": [0, 0, -0.005]}, "Reduce 'scene.part.offset'"),
        (
            {"scene.part.offset.position": [0.001, 0, 0], "scene.part.position": [0.487, 0.1, 0.15]},
            "'ignore'",
        ),
    ],
)
def test_a_first_mistake_names_its_mend(changes, words):
    with pytest.raises(InputError, match=words):
        Experiment(scenario([OPEN]), changes, probe=False)


def test_check_says_that_a_strict_run_would_fail(cli, tmp_path):
    (tmp_path / "cell.yaml").write_text(json.dumps(scenario([line(0.3, 0.09)]) | {"strict": True}))
    assert "A strict run would fail" in cli("check", "cell.yaml").stdout
    assert "A strict run" not in cli("check", "cell.yaml", "--set", "allow=[collision]").stdout
