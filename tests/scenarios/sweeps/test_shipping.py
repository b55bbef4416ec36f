"""A worker that has none of the user's files gives the results of a run at home."""

import json
import pickle
import sys
from pathlib import Path

import pytest
from distributed import LocalCluster

from armrig.scenarios import run, sweep
from armrig.scenarios.sweeps import cluster
from armrig.scenarios.sweeps.file_bundle import pack
from armrig.scenarios.sweeps.folder import claim_sweep_folder
from armrig.scenarios.sweeps.plan import Plan
from armrig.sim import InputError

HEAD = '<robot name="made" xmlns:xacro="http://www.ros.org/wiki/xacro">'
SPIKE = "mtllib steel.mtl\nv 0 0 .1\nv .01 0 .08\nv -.01 .01 .08\nv -.01 -.01 .08\nf 1 2 3\nf 1 3 4\nf 1 4 2\nf 2 4 3\n"
FILES = {
    "src/tips/meshes/spike.obj": SPIKE,
    "src/tips/meshes/steel.mtl": "newmtl steel\nmap_Kd -s 1 1 1 brushed.png\n",
    "src/tips/meshes/brushed.png": "",
    "src/tips/meshes/unused.obj": SPIKE,
    "given/mass.yaml": "mass: 0.3",
    "far/length.xacro": f'{HEAD}<xacro:property name="length" value="0.1"/></robot>',
    "job/parts/body.xacro": f"""{HEAD}<link name="body">
        <inertial><mass value="${{xacro.load_yaml('$(find data)/mass.yaml')['mass'] * $(optenv SPIKES 1)}}"/>
        <inertia ixx="1e-3" iyy="1e-3" izz="1e-3"/></inertial>
        <collision><geometry><mesh filename="package://tips/meshes/spike.obj"/></geometry></collision></link></robot>""",
    "job/tool.xacro": f"""{HEAD}<xacro:include filename="HOME/far/length.xacro"/>
        <xacro:include filename="parts/body.xacro"/><link name="tcp"/><joint name="end" type="fixed">
        <parent link="body"/><child link="tcp"/><origin xyz="0 0 ${{length}}"/></joint></robot>""",
    "job/law.py": """
from pathlib import Path
from armrig.controllers import Controller
from tuning.push import FORCE

class Law(Controller):
    def start(self, state):
        self.force = FORCE * float((Path(__file__).parent / "late.txt").read_text())

    def control(self, state, target):
        return self.robot.gravity(state.q) - self.force * self.robot.jacobian(state.q)[2]
""",
    "job/tuning/push.py": "FORCE = float(open('force' + '.txt').read())",
    "job/late.txt": "2",
    "force.txt": "30",
}


@pytest.fixture
def home(tmp_path, monkeypatch):
    folder = tmp_path / "home"
    for name, text in FILES.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text.replace("HOME", str(folder)))
    (folder / "install/share").mkdir(parents=True)
    (folder / "install/share/tips").symlink_to(folder / "src/tips")
    monkeypatch.setenv("AMENT_PREFIX_PATH", str(folder / "install"))
    monkeypatch.setenv("SPIKES", "2")
    monkeypatch.chdir(folder)
    yield folder
    for module in ("tuning", "tuning.push"):
        sys.modules.pop(module, None)


def settings(home):
    return {
        "robot.packages": {"data": str(home / "given")},
        "robot.tool": {"urdf": "job/tool.xacro"},
        "controller": {"type": "job/law.py:Law"},
        "duration": 0.3,
        "substeps": 2,
    }


def test_meshes_includes_packages_and_data_travel(home, tmp_path, monkeypatch):
    plan = Plan("ur5-surface-follow", None, 1, settings(home))
    at_home = run("ur5-surface-follow", settings(home), plan.trial(0).seed).metrics
    assert at_home["peak_force"] > 10
    bundle, job = pack(plan.files), json.dumps(plan.job(0))
    sent = {str(Path(file).relative_to(home)) for file in bundle.files}
    assert sent == FILES.keys() - {"src/tips/meshes/unused.obj"}

    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("AMENT_PREFIX_PATH")
    monkeypatch.setenv("SPIKES", "5")
    home.rename(tmp_path / "gone")
    try:
        assert cluster.run_remote_job(job, pickle.dumps(bundle)) == at_home
    finally:
        cluster._thread.worker.close()


def test_an_edited_mesh_makes_another_sweep_unless_none_was_stored(home):
    claim_sweep_folder(out := home / "out", Plan("ur5-surface-follow", None, 1, settings(home)))
    (home / "src/tips/meshes/spike.obj").write_text(SPIKE.replace(".08", ".07"))
    edited = Plan("ur5-surface-follow", None, 1, settings(home))
    with pytest.raises(InputError, match="see 'indirect_files'"):
        claim_sweep_folder(out, edited)
    stored = json.loads((out / "sweep.json").read_text())
    del stored["indirect_files"]
    (out / "sweep.json").write_text(json.dumps(stored))
    claim_sweep_folder(out, edited)


def test_a_worker_with_another_armrig_is_refused(monkeypatch):
    entry = cluster._remote_function()
    monkeypatch.setattr(cluster, "_remote_function", lambda: entry)
    monkeypatch.setattr(cluster, "fingerprint", lambda: "0123")
    private = {"host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": "127.0.0.1:0"}
    with (
        LocalCluster(
            n_workers=1, processes=False, worker_dashboard_address="127.0.0.1:0", **private
        ) as workers,
        pytest.raises(InputError, match="has another armrig"),
    ):
        sweep("scara-pd", trials=1, scheduler=workers.scheduler_address)
    monkeypatch.delattr(cluster, "fingerprint")
    assert "older" in entry("a job", b"its files")
