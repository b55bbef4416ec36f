"""Reads the `sensor` section, whose calibration may be a built-in name, a file or the values."""

from os import PathLike
from pathlib import Path

from ...sim.errors import InputError, unknown
from ...sim.input.files import users_path
from ...sim.input.parameters import parse
from ...sim.input.spelling import match_name, with_matched_keys
from ...sim.sensors.calibration import load_calibration
from ...sim.sensors.force_torque import SensorSpec
from .. import catalog
from .source import Source

# They go by name, so that a copy of a built-in scenario runs from any folder.
_BUILT_IN = {"ur5-socket": Path(catalog.__file__).with_name("ur5-socket.json")}


def read_sensor(source: Source) -> SensorSpec:
    section = source.data.get("sensor")
    if isinstance(section, dict):
        with source.locating("sensor"):
            section = with_matched_keys(section, SensorSpec.model_fields)
        if isinstance(name := section.get("calibration"), str | PathLike):
            with source.locating("sensor", "calibration"):
                file = _find(name, source.folder_for("sensor", "calibration"))
                section["calibration"] = load_calibration(file)
    with source.locating("sensor"):
        return parse(SensorSpec, {} if section is None else section)


def _find(name: str | PathLike[str], folder: Path) -> Path:
    path = _BUILT_IN.get(match_name(str(name), _BUILT_IN)) or users_path(str(name), folder)
    if not path.suffix and not path.is_file():
        raise InputError(f"{unknown('calibration', name, _BUILT_IN)} Or give the path of a calibration.json.")
    return path
