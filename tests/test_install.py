"""Installed from a wheel or a git URL, armrig runs anywhere, even beside a sim.py and a controllers.py."""

import os
import re
import shutil
import site
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
OFFLINE = ["--quiet", "--no-deps", "--no-build-isolation", "--no-index"]
SCRIPT = """
from armrig.controllers import PD
from armrig.scenarios import Simulation, linearize, run

sim = Simulation("scara-pd")
reveal_type(sim.result())
reveal_type(sim.robot)
reveal_type(linearize("scara-pd"))
reveal_type(law := PD(sim.robot, kp=1, kd=1))
reveal_type(run("scara-pd").plot("q"))
law.log("name", 1.0, unit="m")
"""


def call(*command, cwd=None):
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    done = subprocess.run(command, cwd=cwd, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done


@pytest.fixture
def source(tmp_path):
    copy = tmp_path / "source"
    for package in ("assets", "sim", "controllers", "scenarios"):
        shutil.copytree(ROOT / package, copy / package, ignore=shutil.ignore_patterns("__pycache__"))
    for file in ("pyproject.toml", "README.md", "LICENSE", ".gitignore"):
        shutil.copy(ROOT / file, copy)
    return copy


def as_wheel(source):
    call(sys.executable, "-m", "pip", "wheel", *OFFLINE, "--wheel-dir", source / "dist", source)
    return next(source.glob("dist/*.whl"))


def as_git_url(source):
    author = ["-c", "user.name=test", "-c", "user.email=test@example.invalid", "-c", "commit.gpgsign=false"]
    for command in (["init"], ["add", "."], [*author, "commit", "-m", "test"]):
        call("git", *command, cwd=source)
    return f"git+{source.as_uri()}"


@pytest.mark.parametrize(("package", "options"), [(as_wheel, []), (as_git_url, ["--no-report"])])
def test_installed_copy_runs_elsewhere(tmp_path, source, package, options):
    # The new environment borrows the dependencies of this one, so that the test needs no network.
    venv.create(tmp_path / "env")
    paths = sysconfig.get_paths("venv", {"base": tmp_path / "env", "platbase": tmp_path / "env"})
    borrowed = [path for path in sys.path if path.startswith(tuple(site.getsitepackages()))]
    Path(paths["purelib"], "borrowed.pth").write_text("\n".join(borrowed))
    python, armrig = (Path(paths["scripts"], name) for name in ("python", "armrig"))
    call(python, "-m", "pip", "install", "--ignore-installed", *OFFLINE, package(source))
    shutil.rmtree(source)

    work = tmp_path / "work"
    work.mkdir()
    for shadow in ("sim", "controllers", "scenarios", "assets"):
        (work / f"{shadow}.py").write_text("raise SystemExit('the wrong module')")
    done = call(armrig, "run", "twistlock-open", *options, cwd=work)
    assert "success (opened)" in done.stdout
    assert done.stderr == ""
    where = call(python, "-c", "import armrig.sim as s; s.load_robot('ur5'); print(s.__file__)", cwd=work)
    assert where.stdout.startswith(paths["purelib"])
    if package is as_wheel:
        assert_typed(python, work)


def assert_typed(python, work):
    assert len(list(python.parents[1].rglob("armrig/*/py.typed"))) == 4
    (work / "script.py").write_text(SCRIPT)
    call_pyright = [sys.executable, "-m", "pyright", "--pythonpath", python, "script.py"]
    said = call(*call_pyright, cwd=work).stdout
    assert re.findall(r'is "(\w+)"$', said, re.MULTILINE) == [
        "Result",
        "Robot",
        "Linearization",
        "PD",
        "Figure",
    ]
