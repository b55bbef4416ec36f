"""Finds a user's class or function: `file.py:Class`, `module:Class`, or an entry point."""

import hashlib
import sys
import traceback
from collections.abc import Callable, Mapping
from importlib import import_module
from importlib.metadata import entry_points
from pathlib import Path
from types import ModuleType
from typing import Any, TypeVar, cast

from ..errors import InputError, unknown
from .files import WHERE_PATHS_START, users_path

Base = TypeVar("Base")


def find_class(
    name: object,
    folder: Path,
    base: type[Base],
    public_name: str,
    built_in: Mapping[str, str],
    from_function: Callable[[Any], type[Base]] | None = None,
) -> tuple[type[Base], str]:
    """Returns the subclass of `base` that `name` refers to, and a name that finds it again from any folder.

    `public_name` names `base` in messages. For a base class Thing, entry points are in the group armrig.things.
    `built_in` maps armrig's own names to `module:Class`. `from_function`, if given, makes a class of a function.
    """

    def is_subclass(value: object) -> bool:
        return isinstance(value, type) and issubclass(value, base)

    kind = base.__name__.lower()
    found: Any
    if callable(name):
        found, class_name, name = name, _short_name(name), _name_of(name)
    else:
        name = str(name).strip()
        source, _, class_name = _import_path(name, kind, built_in).rpartition(":")
        module = _import(source, folder)
        if source.endswith(".py"):
            name = f"{module.__file__}:{class_name}"
        if not hasattr(module, class_name):
            others = [key for key, value in vars(module).items() if is_subclass(value) and value is not base]
            raise InputError(f"{source}: {unknown('class', class_name, others)}")
        found = getattr(module, class_name)
    if from_function and callable(found) and not isinstance(found, type):
        found = from_function(found)
    if not is_subclass(found):
        raise InputError(f"{class_name} must be a subclass of {public_name}")
    return cast("type[Base]", found), name


def find_function(name: object, folder: Path) -> tuple[Callable[[], Any], str]:
    """Returns a loader of the callable that `name` refers to, and a name that finds it again from any folder.

    For `file.py:name`, each call of the loader runs the file again, so that its global variables start afresh.
    """
    if callable(name):
        return lambda: name, _name_of(name)
    source, _, member = str(name).strip().rpartition(":")
    if not source:
        raise InputError(f"write file.py:name or module:name, as in my_policy.py:act, not {name!r}")
    module = _import(source, folder)
    if not callable(found := getattr(module, member, None)):
        own = [key for key, value in vars(module).items() if callable(value)]
        raise InputError(f"{source}: {unknown('function', member, own)}")
    if not source.endswith(".py"):
        return lambda: found, f"{source}:{member}"
    path = Path(str(module.__file__))
    code = compile(path.read_bytes(), path, "exec")

    def load() -> Any:
        exec(code, variables := {"__name__": module.__name__, "__file__": str(path)})
        return variables[member]

    return load, f"{path}:{member}"


def can_be_found(value: object) -> bool:
    """Whether another process will find this class or function by its name.

    A script's function does not count, since it often depends on the script's global state.
    """
    module = sys.modules.get(name := getattr(value, "__module__", ""))
    in_a_file = hasattr(module, "__file__") and (isinstance(value, type) or name != "__main__")
    return in_a_file and getattr(module, _short_name(value), None) is value


def _short_name(value: object) -> str:
    return getattr(value, "__name__", type(value).__name__)


def _import_path(name: str, kind: str, built_in: Mapping[str, str]) -> str:
    if ":" in (place := built_in.get(name, name)):
        return place
    plugins = {point.name: point.value for point in entry_points(group=f"armrig.{kind}s")}
    if name not in plugins:
        hint = "For your own, write file.py:Class or module:Class."
        raise InputError(f"{unknown(kind, name, [*built_in, *plugins])} {hint}")
    return plugins[name]


def _import(source: str, folder: Path) -> ModuleType:
    path = users_path(source, folder)
    if source.endswith(".py") and not path.is_file():
        raise InputError(f"there is no file {path}; {WHERE_PATHS_START}")
    try:
        return _import_file(path) if source.endswith(".py") else import_module(source)
    except KeyboardInterrupt:
        raise
    except BaseException as error:
        frames = traceback.extract_tb(error.__traceback__)
        lines = [frame.lineno for frame in frames if frame.filename == str(path)]
        where = f"{source}:{lines[-1]}" if lines else source
        if isinstance(error, SystemExit):
            advice = """Remove that call, or put it under 'if __name__ == "__main__":'"""
            raise InputError(f"cannot import {where}: it tries to end the process. {advice}") from error
        raise InputError(f"cannot import {where}: {type(error).__name__}: {error}") from error


def _name_of(found: object) -> str:
    module_name = getattr(found, "__module__", None) or type(found).__module__
    file = getattr(sys.modules.get(module_name), "__file__", None)
    in_package = "." in module_name and module_name.partition(".")[0] in sys.modules
    return f"{Path(file).resolve() if file and not in_package else module_name}:{_short_name(found)}"


def _import_file(path: Path) -> ModuleType:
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
