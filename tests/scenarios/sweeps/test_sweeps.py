import csv
import json
import shutil
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path
from shlex import split

import numpy as np
import pytest
from scipy.stats import binomtest, chisquare, kstest, multinomial, ttest_rel

from armrig.assets import urdf_path
from armrig.scenarios import run, sweep
from armrig.scenarios.run.runner import simulate
from armrig.scenarios.sweeps import page, worker
from armrig.scenarios.sweeps.differences import cell_differences, success_difference
from armrig.scenarios.sweeps.failure_regions import failing_choices, failure_regions
from armrig.scenarios.sweeps.plan import Plan
from armrig.scenarios.sweeps.pool import TrialPool
from armrig.scenarios.sweeps.summary import summarise, tabulate, wilson_interval
from armrig.scenarios.sweeps.trials import Trials
from armrig.scenarios.sweeps.worker import start_child
from armrig.sim.input.csv_writer import write_csv

LAW = """
import os, signal, time
from pathlib import Path
from armrig.controllers import Controller
from gains import STIFFNESS

class Law(Controller):
    fate: str = "live"
    log: str = ""
    hold_after: int = 1000

    def start(self, state):
        print("a controller may print")
        if self.fate == "exit":
            os._exit(3)
        if self.fate == "killed":
            os.kill(os.getpid(), signal.SIGKILL)
        # The instances that only try the law's stability come first, and are not trials.
        if self.log and not state.dq.any():
            log = Path(self.log)
            (log / f"began-{time.time_ns()}").write_text(__file__)
            while len(list(log.glob("began-*"))) > self.hold_after and not (log / "go").exists():
                (log / f"held-{os.getppid()}").touch()
                time.sleep(0.02)

    def control(self, state, target):
        return STIFFNESS * (target.q - state.q)
"""
SCENARIO = """
robot: teaching-arm
duration: 0.05
substeps: 1
controller: {type: law.py:Law}
"""
PAYLOADS = {"robot.payload.mass": "100 g..2 kg"}


@pytest.fixture
def scenario(tmp_path):
    folder = tmp_path / "mine"
    folder.mkdir()
    (folder / "law.py").write_text(LAW)
    (folder / "gains.py").write_text("STIFFNESS = 5")
    (folder / "hold.yaml").write_text(SCENARIO)
    return folder / "hold.yaml"


def read_rows(path):
    with Path(path).open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def wait_for(condition):
    deadline = time.monotonic() + 90
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def test_ranges_are_uniform_in_si_units_and_each_axis_is_drawn_alone():
    vary = {"task.goal": ["open", "close"], "task.pose_error.position": "-5mm..5mm"}
    plan = Plan("twistlock-open", vary, 301)
    trials = [plan.trial(index) for index in range(301)]
    positions = np.array([trial.values["task.pose_error.position"] for trial in trials])
    assert all(kstest(axis, "uniform", (-0.005, 0.01)).pvalue > 0.01 for axis in positions.T)
    assert np.abs(np.corrcoef(positions.T) - np.eye(3)).max() < 0.2
    assert [trial.values["task.goal"] for trial in trials].count("open") == 151
    assert len({trial.seed for trial in trials}) == 301


def test_a_trial_depends_on_the_seed_and_its_index_alone():
    vary = {"robot.base.position": ["0..1 cm", 0, "2 mm"], **PAYLOADS}
    trial = Plan("scara-pd", vary, 5).trial(3)
    assert trial.values["robot.base.position"][1:] == [0, "2 mm"]
    assert trial == Plan("scara-pd", dict(reversed(vary.items())), 50).trial(3)
    assert trial.draws != Plan("scara-pd", vary, 5, seed=1).trial(3).draws


@pytest.mark.parametrize(("successes", "trials"), [(0, 7), (3, 10), (198, 200), (200, 200)])
def test_the_interval_is_scipys(successes, trials):
    expected = binomtest(successes, trials).proportion_ci(method="wilson")
    assert wilson_interval(successes, trials) == pytest.approx(tuple(expected))


def test_the_summary_counts_each_cell_and_false_claims():
    plan = Plan("scara-pd", {"duration": ["1 s", "2 s"]}, 4)
    names = ("success", "outcome", "peak_force", "duration", "controller_outcome", "false_claim")
    results = [
        (True, "opened", 10, 1, "opened", False),
        (False, "crashed"),
        (False, "not_turned", 50, 3, "opened", True),
        (True, "opened", 20, 8, "opened", False),
    ]
    rows = tabulate(plan, [dict(zip(names, result)) for result in results])
    assert (rows[3]["varied.duration"], rows[3]["duration"]) == (2, 8)
    summary = summarise(plan, rows)
    overall = summary["overall"]
    assert (overall["worst_peak_force"], overall["median_peak_force"], overall["median_duration"]) == (
        50,
        20,
        3,
    )
    assert [cell["false_claims"] for cell in summary["cells"]] == [1, 0]
    assert summary["cells"][1]["outcomes"] == {"crashed": 1, "opened": 1}


def test_csv_text_stays_text_and_numbers_stay_numbers(tmp_path):
    write_csv(tmp_path / "a.csv", ["=a", "b", "c", "d"], [["@SUM(1)", -np.float64(0.1), None, 'x,"y"\nz']])
    assert read_rows(tmp_path / "a.csv") == [{"'=a": "'@SUM(1)", "b": "-0.1", "c": "", "d": 'x,"y"\nz'}]


@pytest.mark.parametrize(
    ("arguments", "mend"),
    [
        ("--vary controller.kp=1..5", "--trials"),
        ("--vary controller.kp=5", "--set"),
        ("--vary controller.kq=[1,2]", "'kp'"),
        ("--vary duration=[-2,-1]", "duration"),
        ("--vary sensor.delay=1ms..2ms --trials 2", "no multiple"),
        ("--vary sensor.delay=1mm..20mm --trials 2", "a time"),
        ("--vary controller.type=nobody/*.py:Law", "no file matches"),
        ("--vary duration=[1,2] --trials 3 --paired", "--trials 4"),
        ("--trials 2 --paired", "give a list"),
        ("--trials 2 --timeout 0", "above 0"),
        ("--vary duration=[1] --vary duration=[2]", "twice"),
        ("--vary duration=[1,2,3] --trials 2", "at least 3"),
        ("--vary robot.payload.mass=5..1 --trials 2", "1..5"),
        ("--vary robot.payload.mass=1..5g --trials 2", "both ends"),
        ("--vary robot.payload.mass=1mm..5mm --trials 2", "a mass"),
        ("--vary robot.payload.mass=-0.001..5 --trials 2", "payload.mass"),
        ("--trials 2 --workers 0", "at least 1"),
        ("--trials 2 --only 2", "0 to 1"),
    ],
)
def test_bad_input_is_refused_before_anything_is_written(cli, arguments, mend):
    done = cli("sweep", "scara-pd", "--out", "out", *split(arguments))
    assert done.returncode == 2
    assert mend in done.stderr
    assert not Path("out").exists()


def test_results_are_those_of_single_runs_however_many_workers(scenario):
    # A worker must find a folder, and a file written with a backslash, where a single run finds them.
    (scenario.parent / "arm").mkdir()
    shutil.copy(urdf_path("robots", "teaching-arm"), scenario.parent / "arm/a.urdf")
    scenario.write_text(SCENARIO.replace("teaching-arm", r"{urdf: arm\a.urdf, packages: {mine: arm}}"))
    assert "a.urdf" in dict(Plan(scenario, trials=1).definition()["files"])

    rows = sweep(scenario, PAYLOADS, 4, workers=1).rows
    assert rows == sweep(scenario, PAYLOADS, 4, workers=2).rows
    alone = run(scenario, {key: rows[3][key] for key in PAYLOADS}, rows[3]["seed"])
    assert alone.metrics.items() <= rows[3].items()
    assert len({row["max_joint_error"] for row in rows}) > 1


def test_a_pool_runs_batches_in_order_and_resumes_until_a_file_changes(scenario, tmp_path):
    trials = [({"robot.payload.mass": mass}, 3) for mass in (2.0, 0.5, 1.0)]
    counts = []

    def search(*batches):
        shared = {"controller.log": str(tmp_path)}
        with TrialPool(scenario, shared, out=tmp_path / "out", workers=1, on_progress=counts.append) as pool:
            return [metrics for batch in batches for metrics in pool.run(batch)]

    first = search(trials[:2])
    assert search(trials[:1], trials[1:]) == [*first, run(scenario, *trials[2]).metrics]
    assert (len(list(tmp_path.glob("began-*"))), counts[-1]) == (3, 3)
    scenario.with_name("gains.py").write_text("STIFFNESS = 60")
    assert search(trials[:1]) != first[:1]


def test_a_trial_ends_when_its_parent_is_gone(scenario, tmp_path):
    plan = Plan(scenario, trials=1, overrides={"controller.log": str(tmp_path), "controller.hold_after": 0})
    with start_child("armrig.scenarios.sweeps.worker") as child:
        try:
            child.stdin.write(json.dumps(plan.job(0)).encode() + b"\n")
            child.stdin.flush()
            wait_for(lambda: any(tmp_path.glob("held-*")))
            child.stdin.close()
            assert child.wait(30) == 0
        finally:
            child.kill()


def test_a_likely_wrong_unit_is_noted():
    def notes(span):
        return " ".join(each.text for each in Plan("scara-pd", {"robot.payload.mass": span}, 2).diagnostics)

    assert "Did you mean '500 g'?" in notes("200..500")
    assert "Did you mean" not in notes("200 kg..500 kg")


def test_a_crash_loses_only_its_trial(cli, scenario):
    done = cli("sweep", scenario, "--out", "out", "--vary", "controller.fate=[exit, live, killed, on]")
    rows = read_rows("out/results.csv")
    assert [row["success"] for row in rows] == ["False", "True", "False", "True"]
    assert "trial 0: crashed" in done.stdout and "exit status 3" in rows[0]["message"]
    assert done.returncode == 1


def test_the_printed_command_repeats_a_failed_twist_lock_trial(cli):
    arguments = "--trials 2 --set duration=0.2 --vary task.pose_error.position=-5mm..5mm --workers 1"
    done = cli("sweep", "twistlock-open", "--out", "my sweep", *split(arguments))
    assert done.returncode == 0
    assert "0 of 2 succeeded" in done.stdout and "false claims 0" in done.stdout
    assert Path("my sweep/plots/success.png").exists()
    command = split(done.stdout.partition("to run one alone: ")[2].splitlines()[0])
    assert cli(*command[1:]).returncode == 1
    alone = json.loads(Path("my sweep/trial-0/metrics.json").read_text())
    assert alone["rms_joint_error"] == float(read_rows("my sweep/results.csv")[0]["rms_joint_error"])


def test_an_interrupted_sweep_resumes_and_another_is_refused(cli, scenario, tmp_path):
    arguments = ["sweep", scenario, "--out", "out", "--trials", "4", "--workers", "1"]
    arguments += ["--set", f"controller.log={tmp_path}", "--set", "controller.hold_after=2"]
    with subprocess.Popen(
        [sys.executable, "-m", "armrig.scenarios.cli", *arguments],
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # a background job ignores it
    ) as first:
        try:
            wait_for(lambda: any(tmp_path.glob("held-*")))
        finally:
            first.send_signal(signal.SIGINT)
    assert first.returncode == 130
    with Path("out/trials.jsonl").open("a") as journal:
        journal.write('{"trial": 2, "metr')
    (tmp_path / "go").touch()
    resumed = cli(*arguments).stdout
    assert "4 of 4 succeeded" in resumed and "another version" not in resumed
    assert len(list(tmp_path.glob("began-*"))) == 5  # only the interrupted trial began twice

    assert "different sweep: see 'seed'" in cli(*arguments, "--seed", 1).stderr
    scenario.with_name("gains.py").write_text("STIFFNESS = 6")
    assert "different sweep: see 'files'" in cli(*arguments).stderr


def test_ranges_take_whole_periods_and_whole_numbers():
    vary = {"sensor.delay": "1ms..21ms", "duration": "1..2", "substeps": "1..3", "robot.payload.mass": "1..2"}
    plan = Plan("scara-pd", vary, 300, {"period": "5 ms"})
    draws = {key: np.array([plan.trial(index).draws[key] for index in range(300)]) for key in vary}
    for key, expected in (("sensor.delay", [0.005, 0.01, 0.015, 0.02]), ("substeps", [1, 2, 3])):
        values, counts = np.unique(draws[key], return_counts=True)
        assert values.tolist() == expected and chisquare(counts).pvalue > 0.01
    assert len(set(draws["duration"])) > 100 and len(set(draws["robot.payload.mass"])) == 300
    assert all(plan.experiment(index, probe=False).ticks >= 200 for index in range(3))


def test_a_model_that_follows_the_varied_payload_is_noted():
    def codes(overrides):
        return [each.code for each in Plan("scara-pd", PAYLOADS, 2, overrides).diagnostics]

    assert "model_knows" in codes({})
    assert "model_knows" not in codes({"model.payload": 0})


def test_the_interval_of_paired_successes_covers_the_true_difference():
    n = 20
    tables = [(b, c, n - b - c) for b in range(n + 1) for c in range(n + 1 - b)]
    found = [
        success_difference([(False, True)] * b + [(True, False)] * c + [(True, True)] * same)
        for b, c, same in tables
    ]
    for p, q in ((0.3, 0.05), (0.1, 0.1), (0.4, 0.4), (0.02, 0.6)):
        chances = multinomial.pmf(tables, n, [p, q, 1 - p - q])
        assert chances @ [each["interval"][0] <= p - q <= each["interval"][1] for each in found] > 0.93
        if p == q:
            assert chances @ [each["significant"] for each in found] < 0.05
    assert success_difference([(False, True)] * 8)["significant"]


def test_paired_metrics_have_scipys_interval_and_leave_out_runs_cut_short():
    errors = np.random.default_rng(0).normal([[1], [1.2]], 0.1, (2, 9))
    cells = [[{"success": True, "outcome": "completed", "error": float(e)} for e in cell] for cell in errors]
    cells[1][0] |= {"success": False, "outcome": "diverged"}
    differences = cell_differences(cells, ["error"])[0]["differences"]
    expected = ttest_rel(errors[1, 1:], errors[0, 1:]).confidence_interval()
    assert differences["error"]["interval"] == pytest.approx(list(expected))
    assert differences["success"]["difference"] == -1 / 9


def test_failure_regions_find_a_window_and_a_limit_and_nothing_in_noise():
    rng = np.random.default_rng(0)
    values = dict(zip("xyz", rng.uniform(-5, 5, (3, 100))))
    (window,) = failure_regions(values, (abs(values["y"]) > 1.5)[:, None])
    assert (window["key"], window["inside"], window["other_failures"]) == ("y", False, 0)
    assert [window["low"], window["high"]] == pytest.approx([-1.5, 1.5], abs=0.2)
    both = failure_regions(values, ((values["x"] > 2) | (values["z"] < -3))[:, None])
    assert {each["key"]: (each["low"], each["high"]) for each in both} == {
        "x": (pytest.approx(2, abs=0.3), None),
        "z": (None, pytest.approx(-3, abs=0.3)),
    }
    # Cells that share a draw fail together, which must not count as more evidence.
    noise = [np.repeat(rng.random((100, 1)) < 0.3, 4, axis=1) for _ in range(20)]
    assert sum(bool(failure_regions(values, failed)) for failed in noise) <= 1
    axes = {"cause": [0, 0, 1, 1], "other": [0, 1, 0, 1]}
    (found,) = failing_choices(axes, rng.random((30, 4)) < [0.1, 0.1, 0.7, 0.7], paired=False)
    assert (found["key"], found["choice"]) == ("cause", 1)


def test_a_paired_sweep_shares_its_draws_and_its_worst_trial_repeats(cli, monkeypatch):
    monkeypatch.setattr(page, "MOST_ROWS", 3)
    arguments = (
        "--trials 6 --workers 1 --set duration=0.3 --set 'name=<i>a b' --vary 'controller.kp=[200, 20]'"
    )
    arguments += (
        " --vary robot.payload.com=0..0.05mm --set robot.payload.mass=1 --set expect.max_tip_error.below=1e-9"
    )
    done = cli("sweep", "scara-pd", "--out", "out", "--paired", *split(arguments))
    rows, html = read_rows("out/results.csv"), Path("out/report.html").read_text(encoding="utf-8")
    for column in ("seed", "robot.payload.com[1]"):
        drawn = [row[column] for row in rows]
        assert drawn[::2] == drawn[1::2] and len(set(drawn)) == 3
    assert "(20) − (200)" in done.stdout and "(20) − (200)" in html
    overall = json.loads(Path("out/summary.json").read_text())["overall"]
    assert overall["success_interval"] == list(wilson_interval(0, 3))  # three draws, not six
    assert "<i>a b" not in html and "These are 3 of 6" in html

    command = split(done.stdout.partition("to repeat it: ")[2].splitlines()[0])
    assert cli(*command[1:], "--out", "again").returncode == 1
    again = json.loads(Path("again/metrics.json").read_text())
    assert again["max_tip_error"] == max(float(row["max_tip_error"]) for row in rows)
    assert "see 'paired'" in cli("sweep", "scara-pd", "--out", "out", *split(arguments)).stderr


def test_a_success_with_a_warning_never_looks_clean(cli, monkeypatch):
    results = [
        {"success": True, "outcome": "completed", "message": "", "warning_codes": c} for c in ("", "fell")
    ]
    monkeypatch.setattr(TrialPool, "run_jobs", lambda *_: results)
    printed = cli("sweep", "scara-pd", "--out", "out", "--trials", 2).stdout
    html = Path("out/report.html").read_text(encoding="utf-8")
    for text in (printed, html):
        assert "1 of them WITH WARNINGS" in text and "trial 1: success WITH WARNINGS, fell" in text
    assert html.count('<tr class="warn">') == 2
    assert read_rows("out/cells.csv")[0]["warning_codes"] == "fell 1"
    assert json.loads(Path("out/summary.json").read_text())["overall"]["successes_with_warnings"] == 1


STUDENT = """
import time
from armrig.controllers import Controller

class Law(Controller):
    def control(self, state, target):
        {}
        return 0 * state.q
"""


def test_a_folder_of_controllers_is_marked_and_each_fails_alone(cli, scenario, monkeypatch):
    monkeypatch.setattr(worker, "STALL_SECONDS", 4)
    answers = {
        "a_import_hangs": "import time; time.sleep(1000)",
        "b_typo": "class Law(",
        "c_hangs": STUDENT.format("while state.t > 0.02: time.sleep(1)"),
        "d_slow": STUDENT.format("time.sleep(0.5 * (state.t > 0))"),  # longer in all than a stall
    }
    Path("students").mkdir()
    for name, code in answers.items():
        Path(f"students/{name}.py").write_text(code)
    done = cli("sweep", scenario, "--out", "out", "--vary", "controller.type=students/*.py:Law")
    marks = read_rows("out/cells.csv")
    assert [row["outcomes"] for row in marks] == ["hung 1", "bad_input 1", "hung 1", "completed 1"]
    assert "b_typo.py" in marks[1]["message"] and done.returncode == 1


def test_a_timeout_ends_a_trial_that_hangs_and_another_timeout_repeats_it(scenario, tmp_path):
    held = {"controller.log": str(tmp_path), "controller.hold_after": 0}

    def outcome(timeout):
        with TrialPool(scenario, held, out=tmp_path / "out", timeout=timeout) as pool:
            return pool.run([({}, 0)])[0]["outcome"]

    assert outcome(1) == "hung"
    (tmp_path / "go").touch()
    assert (outcome(1), outcome(float("inf"))) == ("hung", "completed")


@pytest.fixture
def cluster(tmp_path, monkeypatch):
    """A Dask scheduler's address and its two workers, each a process, all on 127.0.0.1."""
    monkeypatch.setenv("TMPDIR", str(tmp_path))  # a killed worker leaves its files behind
    card = tmp_path / "scheduler.json"
    private = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    with ExitStack() as stack:

        def start(role, *options):
            command = [sys.executable, "-m", f"distributed.cli.dask_{role}", "--scheduler-file", card]
            process = stack.enter_context(subprocess.Popen([*command, *private, *options], cwd=tmp_path))
            stack.callback(process.kill)
            return process

        start("scheduler", "--port", "0")
        options = ("--no-nanny", "--nthreads", "1", "--local-directory", tmp_path)
        workers = [start("worker", *options) for _ in range(2)]
        wait_for(lambda: card.exists() and card.read_text().rstrip().endswith("}"))
        yield json.loads(card.read_text())["address"], workers


def test_a_cluster_gets_the_users_files_and_survives_a_killed_worker(scenario, cluster, tmp_path):
    address, workers = cluster

    def kill_one_midway():
        try:
            wait_for(lambda: all((tmp_path / f"held-{worker.pid}").exists() for worker in workers))
            workers[0].kill()
        finally:
            (tmp_path / "go").touch()

    vary = {"controller.fate": ["live", "on", "well", "exit"], **PAYLOADS}
    settings = {"controller.log": str(tmp_path), "controller.hold_after": 2}
    with ThreadPoolExecutor() as threads:
        killing = threads.submit(kill_one_midway)
        rows = sweep(scenario, vary, 8, overrides=settings, scheduler=address).rows
    killing.result()
    assert [worker.poll() for worker in workers] == [-signal.SIGKILL, None]
    assert not any(began.read_text().startswith(str(scenario.parent)) for began in tmp_path.glob("began-*"))
    assert [row["success"] for row in rows] == [True, True, True, False] * 2
    alone = run(scenario, {key: rows[6][key] for key in vary}, rows[6]["seed"])
    assert alone.metrics.items() <= rows[6].items()

    # Ctrl-C must free the one remaining worker from a trial that never ends.
    (log := tmp_path / "second").mkdir()
    endless = {"controller.log": str(log), "controller.hold_after": 0}

    def interrupt(finished):
        if finished:
            wait_for(lambda: any(log.glob("held-*")))
            raise KeyboardInterrupt

    pool = TrialPool(scenario, scheduler=address, timeout=float("inf"), on_progress=interrupt)
    with pytest.raises(KeyboardInterrupt), pool:
        pool.run([({}, 0), (endless, 0)])
    assert sweep(scenario, trials=1, scheduler=address).rows[0]["success"]


@pytest.mark.parametrize(
    ("name", "seconds", "vary"),
    [
        ("twistlock-open", 4, {"task.friction": "1..5", "task.yaw": ["135 deg", "130 deg"]}),
        ("twistlock-open", 4, {"task.pose_error.position": "-5mm..5mm"}),
        ("ur5-surface-follow", 2, {"task.height": "-5mm..5mm", "task.stiffness": "5000..20000"}),
        ("twistlock-pull-test", 0.5, {"task.speed": "0.04..0.06"}),
    ],
)
def test_a_world_that_is_used_again_gives_the_bits_of_a_new_one(name, seconds, vary):
    plan, trials = Plan(name, vary, 3, {"duration": seconds}), Trials()
    for index in range(plan.trials):
        assert trials.run(plan.job(index)) == simulate(plan.experiment(index)).metrics
