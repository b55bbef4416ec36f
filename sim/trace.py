"""A run's signals, and the trace.npz file that holds them."""

import json
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import cache
from importlib.metadata import PackageNotFoundError, version
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .errors import InputError, require_format, unknown
from .input.files import atomic_write
from .model import Robot
from .signals import Channel

FORMAT = 1
# What reading a damaged or foreign .npz can raise: first from the archive, then from what it holds.
DAMAGED_NPZ = (
    *(zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, MemoryError),
    *(ValueError, KeyError, TypeError, AttributeError, OverflowError),
)

_AT_TCP = "about the TCP, base axes"
CHANNELS = {
    "t": Channel("s"),
    "q": Channel("rad or m", "joints"),
    "dq": Channel("rad/s or m/s", "joints"),
    "ddq": Channel("rad/s² or m/s²", "joints"),
    "tau": Channel("N·m or N", "joints"),
    "tau_ext": Channel("N·m or N", "joints"),
    "q_ref": Channel("rad or m", "joints"),
    "dq_ref": Channel("rad/s or m/s", "joints"),
    "tcp_pose": Channel("m, then a quaternion x y z w", "base"),
    "tcp_twist": Channel("m/s, then rad/s", _AT_TCP),
    "wrench_raw": Channel("N, then N·m", "sensor"),
    "wrench": Channel("N, then N·m", _AT_TCP),
    "wrench_true": Channel("N, then N·m", _AT_TCP),
    "q_motor": Channel("rad or m", "joints"),
    "dq_motor": Channel("rad/s or m/s", "joints"),
    "voltage": Channel("V", "joints"),
    "current": Channel("A", "joints"),
    "grip_width": Channel("m"),
    "phase": Channel("index into meta.phases"),
}


class Trace(Mapping[str, NDArray[Any]]):
    """A run's signals by name, such as "q", (ticks, n). `meta` holds the joint names, units, frames and seed."""

    def __init__(self, arrays: Mapping[str, NDArray[Any]], meta: Mapping[str, Any]) -> None:
        self._arrays, self.meta = dict(arrays), dict(meta)

    def __getitem__(self, name: str) -> NDArray[Any]:
        if name not in self._arrays:
            raise KeyError(unknown("channel", name, self._arrays))
        return self._arrays[name]

    def __contains__(self, name: object) -> bool:
        return name in self._arrays

    def __iter__(self) -> Iterator[str]:
        return iter(self._arrays)

    def __len__(self) -> int:
        return len(self._arrays)

    def __repr__(self) -> str:
        return f"<Trace of {len(self['t'])} rows: {', '.join(self)}>"

    def save(self, path: str | PathLike[str]) -> None:
        """Writes the trace to `path`, as an .npz file that plain `numpy.load` opens."""
        with atomic_write(Path(path)) as scratch, scratch.open("wb") as file:
            np.savez(file, allow_pickle=False, meta=np.array(json.dumps(self.meta)), **self._arrays)


def load_trace(path: str | PathLike[str]) -> Trace:
    """Loads the trace at `path`: a trace.npz, or a run's folder. It never runs code from the file."""
    file = Path(path, "trace.npz") if Path(path).is_dir() else Path(path)
    try:
        with file.open("rb") as stream, np.lib.npyio.NpzFile(stream, allow_pickle=False) as archive:
            arrays = dict(archive)
        meta = json.loads(str(arrays.pop("meta")))
        found = int(meta["format"])
    except OSError as error:
        message = f"{file}: cannot be read ({error.strerror}). Give a run's folder or trace.npz."
        raise InputError(message) from None
    except DAMAGED_NPZ:
        raise InputError(f"{file}: this is not an armrig trace, or it is damaged. Repeat the run.") from None
    require_format({"format": found}, FORMAT, file)
    return Trace(arrays, meta)


def engine_of(trace: Trace) -> str:
    """The engine that made a trace. One that names none is from a release that had only PyBullet."""
    return trace.meta.get("engine", "pybullet")


def blocks(rows: int, size: int = 4096) -> Iterator[slice]:
    """Yields slices of at most `size` rows, so that the temporary arrays of a long run stay small."""
    return (slice(first, min(first + size, rows)) for first in range(0, rows, size))


def trace_meta(robot: Robot, channels: Mapping[str, Channel], **more: Any) -> dict[str, Any]:
    return {
        "format": FORMAT,
        "robot": robot.name,
        "joint_names": list(robot.joint_names),
        "joint_units": ["m" if slides else "rad" for slides in robot.prismatic],
        "units": {name: channel.unit for name, channel in channels.items()},
        "frames": {name: channel.frame for name, channel in channels.items() if channel.frame},
        "versions": dict(_versions(more.get("engine"))),
        **more,
    }


@cache
def _versions(engine: str | None) -> dict[str, str]:
    """The versions of the packages that made a run. They are read without importing the packages."""
    found = {}
    for package in ("armrig", "numpy", "pin", engine or "pybullet"):
        with suppress(PackageNotFoundError):  # conda's packages may have other names
            found[package] = version(package)
    return found
