"""The page, the pictures, the window and comparisons."""

import csv
import re
import shutil
import sys
import time
from base64 import b64decode
from pathlib import Path

import numpy as np
import pytest
import trimesh
from numpy.testing import assert_array_equal
from PIL import Image
from pytest import approx

from armrig.assets.shapes import ball
from armrig.assets.urdf import Link, urdf_text
from armrig.scenarios import run
from armrig.scenarios.comparison import gather
from armrig.scenarios.metric_text import readable, with_unit
from armrig.scenarios.report.charts import Plot, plot_of, render_with_plots
from armrig.scenarios.report.figures import TIME_AXIS, draw, time_panels
from armrig.scenarios.report.replay import replay_of
from armrig.scenarios.report.signals import signal_plots
from armrig.scenarios.report.time_marks import phase_spans
from armrig.scenarios.run.experiment import Experiment
from armrig.scenarios.run.runner import run_experiment
from armrig.scenarios.view.scene_view import SceneView
from armrig.sim import InputError, load_trace
from armrig.sim.physics.bullet.camera import View, picture, pixels_of
from armrig.sim.physics.bullet.window import Window, has_display, require_display
from armrig.sim.physics.bullet.world import World

EXAMPLES = Path(__file__).parents[3] / "examples" / "compare"
NAME = "<script>alert(1)</script> $x^$"
PUSHED = {
    "name": NAME,
    "robot": "scara",
    "duration": 0.4,
    "start": [0.5, 1, 0.1],
    "controller": {"type": "impedance"},
    "disturbances": [{"type": "wrench", "force": [10, 0, 0], "start": 0.1, "stop": 0.3}],
    "expect": {"peak_force": {"below": 5}, "max_tip_error": {"below": 1}},
}


@pytest.fixture(scope="module")
def filmed(tmp_path_factory):
    return run_experiment(Experiment(PUSHED), tmp_path_factory.mktemp("filmed"), video=True)


def assert_same_bits(trace, other):
    for channel, values in other.items():
        assert_array_equal(trace[channel], values)


def test_the_page_stands_alone_and_gives_the_verdict(filmed):
    page = (filmed.folder / "report.html").read_text(encoding="utf-8")
    assert "<script>alert" not in page
    page = re.sub("(?s)<script.*?</script>", "", page)
    assert all(link.startswith("data:") for link in re.findall(r'(?:src|href)="([^"]*)"', page))
    text = " ".join(re.sub("<[^>]*>", " ", page).split())
    assert "&lt;script&gt;alert(1)" in text
    assert "Failed: expectation_missed" in text
    assert "Peak force on the tool 10 N ✗ missed: below 5 N" in text
    assert re.search(r"Largest tip error [\d.]+ mm ✓ met: below 1 m", text)
    assert text.index("✗ missed") < text.index("✓ met") < text.index("All metrics")
    assert "overshoot" not in text.partition("The scenario, as run")[0]  # it has no value


@pytest.mark.parametrize(
    ("value", "unit", "text"),
    [
        (2.9e-10, "rad", "≈ 0°"),
        (np.pi / 2, "rad", "90°"),
        (0.0031012, "m", "3.1 mm"),
        (-4.2e-5, "m", "-42 µm"),
        (1.25, "m", "1.25 m"),
        (0.0, "m", "0 mm"),
        (0.00467, "rad or m", "4.67 mrad or mm"),
        (123456.7, "N", "123457 N"),
        (1200, "", "1200"),
        (False, "", "no"),
    ],
)
def test_values_are_shown_in_units_that_suit_them(value, unit, text):
    assert readable(value, unit) == text


def test_a_tiny_bound_is_written_out():
    assert readable(2e-9, "m", exact=True) == "0.000002 mm"


def test_a_page_with_too_many_points_is_thinned_and_keeps_its_peaks(tmp_path):
    figure, (panel,) = time_panels("noise", ["N"])
    noise = np.random.default_rng(0).normal(size=3000).astype("f4")
    draw(panel, np.arange(3000.0), noise)
    picture, chart = plot_of(figure, tmp_path / "noise.png")
    plots = {"noise": Plot(picture, chart | {"data": chart["data"] * 300})}
    tables = {"runs": {}, "diagnostics": [], "settings": [], "groups": {}}
    page = render_with_plots("compare.html", plots, replay={"runs": []}, **tables)
    assert len(page.encode()) < 10e6
    kept = np.frombuffer(b64decode(re.search(r'"y":{"dtype":"f4","bdata":"(.*?)"', page)[1]), "<f4")
    assert (kept.min(), kept.max()) == (noise.min(), noise.max())


@pytest.mark.parametrize("is_too_large", [False, True])
def test_a_large_mesh_is_made_coarser_or_named_as_missing(tmp_path, monkeypatch, is_too_large):
    trimesh.creation.icosphere(6, 0.1).export(tmp_path / "rock.stl")  # 81,920 triangles
    shapes = "<visual><geometry><mesh filename='rock.stl'/></geometry></visual>"
    shapes += "<collision><geometry><sphere radius='0.1'/></geometry></collision>"
    (tmp_path / "rock.urdf").write_text(f"<robot name='rock'><link name='rock'>{shapes}</link></robot>")
    if is_too_large:
        monkeypatch.setattr("armrig.sim.model.meshes.files.MAX_TRIANGLES", 80_000)
    rock = {"urdf": str(tmp_path / "rock.urdf"), "position": [-1, -1, 0]}
    experiment = Experiment({**PUSHED, "duration": 0.02, "scene": {"rock": rock}})
    (replay,) = replay_of([(experiment, run_experiment(experiment).trace)])["runs"]
    rocks = [mesh for mesh in replay["meshes"] if mesh["body"] == "rock"]
    assert (replay["incomplete"], len(rocks)) == ((["rock"], 0) if is_too_large else ([], 1))
    for mesh in rocks:
        assert len(b64decode(mesh["faces"])) / 6 <= 40_000
        vertices = np.frombuffer(b64decode(mesh["vertices"]), "<f4").reshape(-1, 3)
        assert np.linalg.norm(vertices, axis=1) == approx(0.1, abs=1e-3)


def test_comparing_folders_runs_none_of_the_users_code(cli):
    Path("own.py").write_text(
        "from armrig.scenarios import Task\nopen('imported', 'w').close()\nclass Own(Task):\n    pass\n"
    )
    run(PUSHED, {"task": {"type": "own.py:Own"}}, out="own", report=False)
    run(PUSHED, out="plain", report=False)
    Path("imported").unlink()
    comparison = gather(["own", "plain"], run_experiment)
    assert [each is None for each in comparison.experiments()] == [True, False]
    assert cli("compare", "own", "plain", "--out", "both").returncode == 0
    assert not Path("imported").exists()
    assert Path("both/compare.html").read_text(encoding="utf-8").count("only this run's path") == 1


def test_the_video_moves_and_leaves_the_trace_alone(filmed):
    assert_same_bits(load_trace(filmed.folder), run(PUSHED).trace)
    with Image.open(filmed.folder / "replay.gif") as gif:
        reds = []
        for frame in range(gif.n_frames):
            gif.seek(frame)
            reds.append(
                bool((np.abs(np.asarray(gif.convert("RGB"), int) - (214, 39, 40)).max(axis=2) < 25).any())
            )
    assert reds == [False, False, True, True, False]  # the arrow, while the push is felt


def test_overwriting_a_run_removes_its_video(filmed, tmp_path):
    shutil.copytree(filmed.folder, tmp_path, dirs_exist_ok=True)
    run(PUSHED, out=tmp_path, overwrite=True, report=False)
    assert not (tmp_path / "replay.gif").exists()


def test_plots_shade_the_disturbance_on_one_time_axis(filmed):
    _, figure = next(signal_plots(filmed.trace))
    for panel in figure.axes:
        assert set(panel.collections[0].get_paths()[0].vertices[:, 0]) == {0.1, 0.3}
        assert panel.get_xlim() == approx((0, 0.4))
        assert tuple(panel.get_position().intervalx) == approx(TIME_AXIS)


def test_phases_tile_the_run(built_in):
    trace = built_in("twistlock-open").trace
    starts, stops, names = zip(*phase_spans(trace))
    assert (starts[0], starts[1:], stops[-1]) == (0, stops[:-1], trace["t"][-1])
    assert set(names) == set(trace.meta["phases"])


def test_the_shaft_angle_is_shown_in_degrees():
    assert with_unit("lock_angle", np.pi / 2, "rad") == "90°"


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("twistlock-open", {"lock_angle": 0.7}),
        ("twistlock-pull-test", {"casting_lift": [0.01, 0.1]}),
        ("ur5-surface-follow", {"surface_sag": 0.02}),
    ],
)
def test_a_scene_takes_the_pose_of_its_channels(name, values):
    with SceneView(Experiment(name)) as display:
        scene = display.scene
        scene.place(values)
        for channel, value in values.items():
            assert scene.observe()[channel] == approx(value)


def test_a_point_is_projected_to_where_the_renderer_draws_it():
    point, view = np.array([0.2, 0.1, 0.15]), View((0, 0, 0), 1)
    with World(0.005, np.zeros(3)) as world:
        world.load(urdf_text("ball", [Link("ball", shapes=[ball(point, 0.02, "oxide")])]))
        rows, columns = np.nonzero(picture(world.client, view, 200, 150).min(axis=2) < 250)
    assert pixels_of(point[None], view, 200, 150)[0] == approx([columns.mean(), rows.mean()], abs=1.5)


def test_the_window_keeps_real_time_draws_the_force_and_changes_no_bit(monkeypatch):
    try:
        require_display()
    except InputError:
        pytest.skip("needs a display")
    arrows, arrow, ticks = [], Window.arrow, []
    monkeypatch.setattr(Window, "arrow", lambda self, ends: (arrows.append(ends), arrow(self, ends)))
    scenario = {**PUSHED, "duration": 1.5, "disturbances": [{"type": "wrench", "force": [10, 0, 0]}]}
    watched = run_experiment(
        Experiment(scenario), gui=True, on_progress=lambda _: ticks.append(time.monotonic())
    )
    assert_same_bits(watched.trace, run(scenario).trace)
    assert np.sign(arrows[-1][1] - arrows[-1][0]).tolist() == [1, 0, 0]
    assert ticks[-1] - ticks[0] > 0.5  # unwatched, it takes a few hundredths


@pytest.mark.skipif(sys.platform != "linux", reason="only X11 can lack a display")
def test_without_a_display_gui_says_so(cli, monkeypatch):
    monkeypatch.delenv("DISPLAY", raising=False)
    has_display.cache_clear()
    done = cli("run", "scara-pd", "--gui")
    assert done.returncode == 2
    assert "needs a display" in done.stderr
    assert not Path("runs").exists()


def test_compare_takes_folders_and_scenarios_and_keeps_names_as_text(cli, filmed):
    run(PUSHED, {"name": "=1+1", "period": 0.01, "duration": 0.2}, out="short", report=False)
    done = cli("compare", filmed.folder, "short", EXAMPLES / "push-impedance.yaml", "--out", "all")
    assert done.returncode == 0
    assert "peak_force is 10, not below 5" in done.stdout
    page = Path("all/compare.html").read_text(encoding="utf-8")
    assert "<script>alert" not in page
    assert re.search(r"^period +0.005 +0.01 +0.005$", done.stdout, re.MULTILINE)
    assert "robot.name" not in done.stdout
    assert "1: &lt;script&gt;" in page
    with Path("all/compare.csv").open(encoding="utf-8-sig") as file:
        rows = {row[0]: row[1:] for row in csv.reader(file)}
    assert rows["metric"] == ["unit", f"1: {NAME}", "2: =1+1", "3: impedance"]
    assert float(rows["max_tip_error"][1]) == filmed.metrics["max_tip_error"]
    assert float(rows["max_tip_error"][3]) == approx(10 / 500, rel=0.02)


def test_compare_refuses_what_it_cannot_overlay(cli, filmed):
    run("ur5-quintic", {"duration": 0.05}, out="ur5", report=False)
    for others, cause in (([], "at least two"), (["ur5"], "joints differ"), (["."], "cannot be read")):
        done = cli("compare", filmed.folder, *others)
        assert done.returncode == 2
        assert cause in done.stderr
    assert not Path("runs").exists()


def test_an_unknown_payload_leaves_the_error_that_statics_predicts():
    known, unknown = (Experiment(EXAMPLES / f"payload-{name}.yaml") for name in ("known", "unknown"))
    trace, model = run_experiment(unknown).trace, unknown.model
    q = trace["q"][-1]
    sag = np.linalg.solve(400 * model.mass_matrix(q), unknown.robot.gravity(q) - model.gravity(q))
    assert trace["q_ref"][-1] - q == approx(sag, abs=1e-4)
    assert run_experiment(known).metrics["final_joint_error"] < 1e-6


def test_comparing_folders_does_not_import_a_task_with_a_non_ascii_name(cli):
    code = "from armrig.scenarios import Task\nopen('imported', 'w').close()\nclass Öffnen(Task): pass\n"
    Path("mine.py").write_text(code, encoding="utf-8")
    cli(
        "run",
        "scara-pd",
        "--set",
        "task.type=mine.py:Öffnen",
        "--set",
        "duration=0.1",
        "--out",
        "a",
        "--no-report",
    )
    Path("imported").unlink()
    Path("mine.py").write_text(f"{code}# changed\n", encoding="utf-8")
    assert cli("compare", "a", "a", "--out", "both").returncode == 0
    assert not Path("imported").exists()
