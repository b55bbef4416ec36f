"""Finds a controller's class: built in, `file.py:Class`, `module:Class`, or an entry point."""

import hashlib
import inspect
import sys
import traceback
from importlib import import_module
from importlib.metadata import entry_points
from pathlib import Path
from types import ModuleType

from ..sim.errors import InputError, unknown
from ..sim.input.files import WHERE_PATHS_START, users_path
from .base import Controller, parameters_of

ENTRY_POINT_GROUP = "armrig.controllers"
BUILT_IN = {
    "adaptive_impedance": ".adaptive_impedance:AdaptiveImpedance",
    "admittance": ".admittance:Admittance",
    "cartesian_impedance": ".cartesian_impedance:CartesianImpedance",
    "cascade": ".cascade:Cascade",
    "constant_voltage": ".constant_voltage:ConstantVoltage",
    "constant_torque": ".constant_torque:ConstantTorque",
    "hybrid": ".hybrid:Hybrid",
    "impedance": ".impedance:Impedance",
    "inverse_dynamics": ".inverse_dynamics:InverseDynamics",
    "pd": ".pd:PD",
    "pid": ".pid:PID",
    "position": ".position:PositionLoop",
    "twistlock": ".twistlock.controller:TwistLock",
    "twistlock_admittance": ".twistlock.baselines:FixedAdmittance",
    "twistlock_impedance": ".twistlock.baselines:TorqueImpedance",
    "twistlock_position": ".twistlock.baselines:StiffPosition",
}


def find_controller(name: object, folder: Path = Path()) -> tuple[type[Controller], str]:
    """The class that `name` stands for, and a name that finds it again from any folder."""
    if isinstance(name, type):
        return _checked(name, name.__name__), _name_of(name)
    name = str(name).strip()
    place = BUILT_IN.get(name, name)
    if ":" not in place:
        plugins = {point.name: point.value for point in entry_points(group=ENTRY_POINT_GROUP)}
        if name not in plugins:
            hint = "For your own, write file.py:Class or module:Class."
            raise InputError(f"{unknown('controller', name, [*BUILT_IN, *plugins])} {hint}")
        place = plugins[name]
    source, _, class_name = place.rpartition(":")
    path = users_path(source, folder)
    if source.endswith(".py"):
        if not path.is_file():
            raise InputError(f"there is no file {path}; {WHERE_PATHS_START}")
        name = f"{path}:{class_name}"
    try:
        module = _run_file(path) if source.endswith(".py") else import_module(source, __package__)
    except Exception as error:
        lines = [
            frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == str(path)
        ]
        where = f"{source}:{lines[-1]}" if lines else source
        raise InputError(f"cannot import {where}: {type(error).__name__}: {error}") from error
    if not hasattr(module, class_name):
        laws = [key for key, value in vars(module).items() if _is_law(value) and value is not Controller]
        raise InputError(f"{source}: {unknown('class', class_name, laws)}")
    return _checked(getattr(module, class_name), class_name), name


def _is_law(value: object) -> bool:
    return isinstance(value, type) and issubclass(value, Controller)


def _checked(law: type, name: str) -> type[Controller]:
    if not _is_law(law):
        raise InputError(f"{name} must be a subclass of armrig.controllers.Controller")
    if inspect.isabstract(law):
        raise InputError(f"{name} needs the method control(self, state, target)")
    try:
        parameters_of(law).model_rebuild()
    except Exception as error:
        raise InputError(f"{name}'s parameters cannot be read from its annotations: {error}") from error
    return law


def _name_of(law: type) -> str:
    file = getattr(sys.modules.get(law.__module__), "__file__", None)
    in_package = "." in law.__module__ and law.__module__.partition(".")[0] in sys.modules
    return f"{Path(file).resolve() if file and not in_package else law.__module__}:{law.__name__}"


def _run_file(path: Path) -> ModuleType:
    """Imports a file under a name of its own, again whenever its text has changed."""
    source = path.read_bytes()
    name = f"_armrig_user_{hashlib.sha256(bytes(path) + source).hexdigest()[:16]}"
    if name not in sys.modules:
        module = sys.modules[name] = ModuleType(name)
        module.__file__ = str(path)
        # As for a script, the file's neighbours can be imported.
        sys.path.insert(0, str(path.parent))
        try:
            exec(compile(source, path, "exec"), vars(module))
        except BaseException:
            del sys.modules[name]
            raise
        finally:
            sys.path.remove(str(path.parent))
    return sys.modules[name]
