"""Who may import whom, what a controller can reach, and the names that are promised."""

import ast
import re
import subprocess
import sys
from collections.abc import Mapping
from functools import cache
from graphlib import TopologicalSorter
from importlib import import_module
from importlib.util import resolve_name
from pathlib import Path

import gymnasium
import numpy as np
import pytest
from typer.main import get_command

from armrig.scenarios.cli import app
from armrig.scenarios.run.experiment import Experiment
from armrig.sim import load_robot
from armrig.sim.physics.scene.scene import Scene

ROOT = Path(__file__).parents[1]
LAYERS = ("assets", "sim", "controllers", "scenarios")
ENGINE = ("pybullet", "pybullet_utils")
BULLET = "armrig.sim.physics.bullet"
MUJOCO = "armrig.sim.physics.mujoco"
PLANT = ("armrig.sim.physics", "armrig.sim.loop", "armrig.sim.recording", "armrig.sim.sensors.wrench_feed")


def within(name, *packages):
    return any(f"{name}.".startswith(f"{package}.") for package in packages)


def imported_names(source, package):
    """Every name that the source imports, in full: anywhere in it, and by a call with a literal too."""
    for node in ast.walk(ast.parse(source)):
        match node:
            case ast.Import(names=names):
                yield from (alias.name for alias in names)
            case ast.ImportFrom(module=module, names=names, level=level):
                home = resolve_name("." * level + (module or ""), package)
                yield from (f"{home}.{alias.name}" for alias in names)
            case ast.Call(func=function, args=[ast.Constant(value=str(name)), *_]):
                if ast.unparse(function).endswith(("import_module", "__import__")):
                    yield resolve_name(name, package)


@cache
def imports():
    """The names that each of our modules imports."""
    found = {}
    for path in (path for layer in LAYERS for path in (ROOT / layer).rglob("*.py")):
        package = ".".join(["armrig", *path.parent.relative_to(ROOT).parts])
        module = package if path.stem == "__init__" else f"{package}.{path.stem}"
        found[module] = set(imported_names(path.read_text(encoding="utf-8"), package))
    return found


def routes(start, *forbidden):
    """Each chain of imports that leads from the package `start` to a forbidden one."""
    chains = [[module] for module in imports() if within(module, start)]
    assert chains
    seen, found = {chain[0] for chain in chains}, []
    for chain in chains:
        for name in sorted(imports()[chain[-1]]):
            module = name if name in imports() else name.rpartition(".")[0]
            if within(name, *forbidden):
                found.append(" → ".join([*chain, name]))
            elif module in imports() and module not in seen:
                seen.add(module)
                chains.append([*chain, module])
    return found


def test_the_reader_sees_every_kind_of_import():
    source = "import a.b\nfrom ..sim import loop\ndef f():\n from . import pd\n importlib.import_module('c')"
    found = set(imported_names(source, "armrig.controllers"))
    assert found == {"a.b", "armrig.sim.loop", "armrig.controllers.pd", "c"}
    assert routes("armrig.scenarios.run.runner", *ENGINE)


@pytest.mark.parametrize("layer", LAYERS[:-1])
def test_imports_run_downwards(layer):
    above = LAYERS[LAYERS.index(layer) + 1 :]
    assert routes(f"armrig.{layer}", *(f"armrig.{name}" for name in above)) == []


def importers_of(*packages):
    return {module for module, names in imports().items() if any(within(name, *packages) for name in names)}


def test_only_one_folder_uses_pybullet():
    assert importers_of(*ENGINE) == {f"{BULLET}.client"}
    assert all(within(module, BULLET) for module in importers_of(f"{BULLET}.client.bullet"))


def test_only_one_folder_uses_mujoco_as_an_engine():
    """The other user of the library reads MJCF files."""
    assert importers_of("mujoco") == {"armrig.sim.model.mujoco_library"}
    users = importers_of("armrig.sim.model.mujoco_library")
    assert all(within(module, MUJOCO, "armrig.sim.model.mjcf") for module in users)
    assert {module for module in importers_of(MUJOCO) if not within(module, MUJOCO)} == {
        "armrig.sim.physics.plant"
    }


def test_the_rest_sees_only_the_engine_interface_and_pictures():
    """Pictures only pose a trace, and loading a robot checks that PyBullet reads it as Pinocchio does."""
    pictures = [
        f"{BULLET}.{name}" for name in ("camera", "display", "visuals", "window", "world.WorldClosed")
    ]
    allowed = {
        "armrig.sim.physics.plant": [f"{BULLET}.engine"],
        "armrig.sim.robots": [f"{BULLET}.agreement", f"{BULLET}.client.captured_output"],
    }
    for module in importers_of(BULLET):
        if not within(module, BULLET):
            names = [name for name in imports()[module] if within(name, BULLET)]
            shows = within(
                module, *(f"armrig.scenarios.{name}" for name in ("view", "report", "envs", "cli"))
            )
            assert all(within(name, *allowed.get(module, pictures if shows else ())) for name in names), (
                module
            )


def test_tasks_and_the_loop_touch_no_engine_and_the_recording_knows_no_task():
    for path in (
        *(ROOT / "scenarios").rglob("*.py"),
        *(ROOT / "sim/loop").glob("*.py"),
        ROOT / "sim/recording.py",
    ):
        assert not re.search(r"plant\.engine\b|\]\.body\b", path.read_text(encoding="utf-8")), path
    recording = (ROOT / "sim/recording.py").read_text(encoding="utf-8")
    assert not any(name in recording for name in ("lock_angle", "surface_sag", "clearance", "casting_lift"))


def test_no_imports_run_in_a_circle():
    graph = {
        module: {name if name in imports() else name.rpartition(".")[0] for name in names} & imports().keys()
        for module, names in imports().items()
    }
    assert len(list(TopologicalSorter(graph).static_order())) == len(graph)  # it raises on a circle


@pytest.mark.parametrize("package", ["armrig.sim.model", "armrig.controllers"])
def test_no_chain_of_imports_leads_to_the_plant(package):
    assert routes(package, *PLANT, *ENGINE) == []


def test_importing_the_controllers_loads_no_engine():
    """A package's `__init__` runs too, and no import statement shows that."""
    code = "import sys, armrig.controllers, armrig.controllers.planning; print('pybullet' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "False"


def publicly_held(value, path, seen):
    """(path, object) for all that public attributes and containers lead to."""
    if id(value) in seen:
        return
    seen[id(value)] = value
    yield path, value
    if isinstance(value, Mapping):
        parts = {f"[{key!r}]": item for key, item in value.items()}
    elif isinstance(value, list | tuple | set | frozenset):
        parts = {f"[{index}]": item for index, item in enumerate(value)}
    elif type(value).__module__.startswith("armrig."):
        names = (name for name in dir(value) if not name.startswith(("_", "model_")))
        parts = {f".{name}": getattr(value, name, None) for name in names}
    else:
        return
    for step, item in parts.items():
        yield from publicly_held(item, path + step, seen)


@pytest.mark.parametrize("name", ["twistlock-open", "ur5-surface-follow", "teaching-arm-servo", "weld-reach"])
def test_a_controller_is_handed_nothing_of_the_world(name):
    experiment = Experiment(name)
    with experiment.new_plant() as plant:
        loop = experiment.new_loop(plant)
        loop.advance(2)

        def leaks(given):
            return [
                path
                for path, value in publicly_held(given, "", {})
                if within(type(value).__module__, *PLANT)
                or isinstance(value, Scene | type(sys) | type(experiment.scenario.task))
                or value is experiment.robot
                or path.endswith((".client", "['client']"))
                or (isinstance(value, np.ndarray) and np.shares_memory(value, loop.recording.outside))
            ]

        assert (
            leaks({"state": loop.state, "robot": loop.controller.robot, "brief": loop.controller.brief}) == []
        )
        assert "[0]['plant'].engine" in leaks([{"plant": loop.plant}])
        public = {name for name in dir(loop.state) if not name.startswith("_")}
        assert public == {
            "t",
            "dt",
            "period",
            "q",
            "dq",
            "wrench",
            "wrench_raw",
            "tare",
            "grip",
            "grip_width",
            "sensor_delay",
        }


def test_the_promised_names():
    """A name may be added here. None may go."""
    exports = {
        "sim": "ArmrigError InputError Robot Trace fit_calibration fit_calibration_csv load_robot load_trace",
        "controllers": "AdaptiveImpedance Admittance CartesianImpedance Cascade ConstantTorque "
        "ConstantVoltage Controller FixedAdmittance Hybrid Idle Impedance InsertLock InverseDynamics OpenDoor PD PID "
        "PegInHole PerJoint PositionLoop RemoveLock State StiffPeg StiffPosition Target "
        "TorqueImpedance TwistLock parameter",
        "controllers.planning": "Teacher",
        "controllers.skills": "Hand Skill SkillController follow grip insert move_around move_joints move_to press "
        "relax search tare tilt_in touch until wait",
        "scenarios": "Linearization Result Simulation SweepResult Task Verification linearize run stress sweep "
        "tune verify",
        "scenarios.envs": "SaveTraces",
        "scenarios.studies": "Study accuracy reach servo sizing workspace",
    }
    for package, names in exports.items():
        module = import_module(f"armrig.{package}")
        assert sorted(module.__all__) == names.split()
        assert all(hasattr(module, name) for name in module.__all__)

    commands = (
        "calibrate check compare excite export fk identify ik list regress replay run schema show stress study sweep "
        "teach tune verify"
    )
    assert sorted(get_command(app).commands) == commands.split()
    ids = sorted(name for name in gymnasium.registry if name.startswith("armrig/"))
    assert ids == [
        "armrig/Door-v0",
        "armrig/PegInHole-v0",
        "armrig/Reach-v0",
        "armrig/Scenario-v0",
        "armrig/SurfaceFollow-v0",
        "armrig/Track-v0",
        "armrig/TwistLock-v0",
        "armrig/TwistLockInsert-v0",
        "armrig/TwistLockRemove-v0",
    ]


def test_no_other_file_touches_a_robots_private_members():
    private = {name for name in dir(load_robot("scara")) if name.startswith("_") and not name.endswith("__")}
    assert "_model" in private
    touched = [
        f"{path.name}:{node.lineno}"
        for layer in LAYERS
        for path in (ROOT / layer).rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.Attribute) and node.attr in private and ast.unparse(node.value) != "self"
        if path != ROOT / "sim/model/robot.py"
    ]
    assert touched == []


def test_inverse_kinematics_knows_no_robot_and_input_no_model():
    assert routes("armrig.sim.model.ik", "armrig.sim.model.robot") == []
    assert routes("armrig.sim.input", "armrig.sim.model") == []


@pytest.mark.parametrize("folder", ["sim", "scenarios"])
def test_few_files_lie_loose(folder):
    assert len(list((ROOT / folder).glob("*.py"))) <= 9


def test_run_is_the_function_though_a_folder_has_its_name():
    code = "import armrig.scenarios.run.result; from armrig.scenarios import run; print(callable(run))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "True"
