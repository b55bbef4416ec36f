"""Calibrates the F/T sensor: fits the tool's mass and centre of mass, and six biases, to static readings."""

import json
from collections import Counter
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import scipy  # Its parts load when first used. Every run imports this module, and few need them.
from numpy.typing import ArrayLike

from ...assets.frames import Array
from ..diagnostics import Diagnostic, texts_of, warning
from ..errors import InputError, require_format
from ..input.files import read_text
from ..input.notes import collecting
from ..input.parameters import Spec, parameter, parse
from ..input.value_types import Mass, Position, Wrench
from ..model.spec import GRAVITY
from . import calibration_checks as checks
from .calibration_checks import Poses, is_determined, moment_rows

FORMAT = 1
# The share of the change in force between poses that the fit may leave unexplained.
_MAX_UNEXPLAINED = 0.25
_MAX_COM_DISTANCE = 1.5  # m
# The keys of a calibration file that are only for its reader.
_REMARKS = ("uncertainty", "warnings")


class Calibration(Spec):
    """An F/T calibration. At rest, f = m g + b_f and τ = c × m g + b_τ, all in the sensor's frame."""

    format: int = parameter(FORMAT, "the version of this file format")
    mass: Mass = parameter(doc="the mass m that the sensor carries, kg", ge=0)
    com: Position = parameter(doc="its centre of mass c, m")
    bias: Wrench = parameter(doc="the biases b_f, then b_τ")

    @classmethod
    def _expand(cls, data: Any) -> Any:
        require_format(data, FORMAT)
        if isinstance(data, dict):
            return {key: value for key, value in data.items() if key not in _REMARKS}
        return data

    def at_rest(self, rotations: Array) -> Array:
        """The (N, 6) readings of a still, free tool, for (N, 3, 3) rotations of the sensor."""
        weight = -self.mass * GRAVITY * rotations[:, 2]
        return np.hstack([weight, np.cross(self.com, weight)]) + self.bias

    def file_text(self) -> str:
        return self.model_dump_json(indent=2) + "\n"


class Uncertainty(NamedTuple):
    """The half-widths of the 95% intervals of a calibration's `mass`, `com`, (3,), and `bias`, (6,)."""

    mass: float
    com: list[float]
    bias: list[float]


class _Fit(NamedTuple):
    calibration: Calibration
    force_residual: float
    torque_residual: float


class CalibrationFit(_Fit):
    """A `calibration`, with the mean norms of its force residual, N, and its torque residual, N·m.

    It unpacks into those three. `diagnostics`, and their texts in `notes`, say what was ignored, guessed or is odd.
    `uncertainty` has the half-widths of the 95% intervals of `mass`, `com` and `bias`.
    """

    diagnostics: tuple[Diagnostic, ...] = ()
    notes: tuple[str, ...] = ()
    uncertainty: Uncertainty | None = None

    def file_text(self) -> str:
        """Returns the calibration's file, with the uncertainty and any warnings."""
        record = self.calibration.model_dump(mode="json")
        if self.uncertainty:
            record["uncertainty"] = self.uncertainty._asdict()
        if warnings := [each.message for each in self.diagnostics if each.level == "warning"]:
            record["warnings"] = warnings
        return json.dumps(record, indent=2) + "\n"


def load_calibration(path: Path) -> Calibration:
    text = read_text(path)
    try:
        return parse(Calibration, json.loads(text, object_pairs_hook=_each_key_once))
    except json.JSONDecodeError as error:
        advice = "Correct it, or make a calibration file with 'armrig calibrate'."
        raise InputError(f"{path}:{error.lineno}: this is not valid JSON ({error.msg}). {advice}") from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _each_key_once(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """Builds a JSON object, and refuses a repeated key, of which `json` would silently keep the last value."""
    for key, count in Counter(key for key, _ in pairs).items():
        if count > 1:
            raise InputError(f"'{key}' is given twice; remove one")
    return dict(pairs)


def fit_calibration(rotations: ArrayLike, wrenches: ArrayLike) -> CalibrationFit:
    """Fits a calibration to N static poses by least squares. The readings are linear in m, m c and the biases.

    rotations   (N, 3, 3), of the sensor, in a frame whose z axis points up
    wrenches    (N, 6), its raw readings: what the tool exerts on it, N and N·m, in its own frame

    Rows at one pose are averaged. Wrenches in base axes, a turned sensor and a pose that does not belong are
    corrected, each with a warning. Residuals beyond the noise give the warning `poor_fit`.
    """
    rotations, wrenches = np.asarray(rotations, float), np.asarray(wrenches, float)
    if wrenches.shape[1:] != (6,) or rotations.shape != (len(wrenches), 3, 3):
        message = f"give (N, 3, 3) rotations and (N, 6) wrenches, not {rotations.shape} and {wrenches.shape}"
        raise InputError(message)
    orthonormal = np.allclose(rotations @ rotations.transpose(0, 2, 1), np.eye(3), atol=1e-2)
    if not (orthonormal and np.isfinite(wrenches).all()):
        raise InputError("every wrench must be finite, and every rotation must have perpendicular unit axes")
    _require_three(len(rotations))
    poses, noise = checks.distinct_poses(rotations, wrenches)
    _require_tilts(poses.rotations)

    poses, diagnostics = checks.from_base_axes(poses)
    poses, turned = checks.with_sensor_turn(poses)
    poses, outliers = checks.without_outliers(poses)
    if outliers and not turned:  # a bad pose can hide a turn
        poses, turned = checks.with_sensor_turn(poses)
    calibration = least_squares_calibration(poses.rotations, poses.wrenches)
    checks.require_torque_axes(poses)
    diagnostics += [*turned, *outliers, *checks.noise_warnings(poses, noise)]
    if (distance := np.linalg.norm(calibration.com)) > _MAX_COM_DISTANCE:
        message = f"The centre of mass comes out {distance:.3g} m from the sensor. Are the torques in N·mm?"
        diagnostics.append(warning("unit_guess", message))
    fit = CalibrationFit(calibration, *residuals(calibration, poses.rotations, poses.wrenches))
    fit.diagnostics, fit.notes = tuple(diagnostics), texts_of(diagnostics)
    fit.uncertainty = _uncertainty(calibration, poses)
    return fit


def least_squares_calibration(rotations: Array, wrenches: Array) -> Calibration:
    """Fits all the rows as they are. Raises InputError if no tool's weight explains them."""
    require_determined(rotations)
    # Taking the means out takes the biases out.
    gravity = -GRAVITY * rotations[:, 2]
    gravity_change, change = gravity - gravity.mean(axis=0), wrenches - wrenches.mean(axis=0)
    mass = float(np.sum(gravity_change * change[:, :3]) / np.sum(gravity_change**2))
    unexplained = np.linalg.norm(change[:, :3] - mass * gravity_change)
    if unexplained >= _MAX_UNEXPLAINED * np.linalg.norm(change[:, :3]):
        raise InputError(
            "no tool's weight explains these forces. Check that the orientations are the sensor's own, "
            "in the right unit, that the readings are raw, and that the tool was still and free."
        )
    if mass < 0:
        advice = "Negate the wrenches: they must be what the tool exerts on the sensor."
        raise InputError(f"the mass comes out as {mass:.3g} kg. {advice} The base's z axis must point up.")
    moment = np.linalg.lstsq(moment_rows(gravity_change), change[:, 3:].ravel(), rcond=None)[0]
    bias = np.mean(wrenches - np.hstack([mass * gravity, np.cross(moment, gravity)]), axis=0)
    with collecting():  # computed values need no unit check
        return parse(Calibration, {"mass": mass, "com": moment / mass, "bias": bias})


def _uncertainty(calibration: Calibration, poses: Poses) -> Uncertainty:
    """Returns Student's 95% intervals, from the scatter of the poses about the fit."""
    gravity, variances = -GRAVITY * poses.rotations[:, 2], poses.squares() / poses.freedom()
    biases = np.tile(np.eye(3), (len(gravity), 1))
    regressors = np.column_stack([gravity.ravel(), biases]), np.hstack([moment_rows(gravity), biases])
    force, torque = (  # of m and b_f; of m c and b_τ
        scipy.special.stdtrit(freedom, 0.975) * np.sqrt(variance * np.linalg.inv(rows.T @ rows).diagonal())
        for rows, variance, freedom in zip(regressors, variances, poses.freedom())
    )
    com = np.hypot(torque[:3], calibration.com * force[0]) / calibration.mass
    return Uncertainty(float(force[0]), com.tolist(), [*force[1:].tolist(), *torque[3:].tolist()])


def residuals(calibration: Calibration, rotations: Array, wrenches: Array) -> tuple[float, float]:
    """Returns the mean norms of the force residual, N, and of the torque residual, N·m, of (N, 6) readings."""
    residual = (wrenches - calibration.at_rest(rotations)).reshape(-1, 2, 3)
    force, torque = np.linalg.norm(residual, axis=2).mean(axis=0).tolist()
    return force, torque


def require_determined(rotations: Array) -> None:
    """Refuses (N, 3, 3) rotations that vary too little to separate the tool's weight from the biases."""
    _require_three(len(rotations))
    _require_tilts(rotations)


def _require_three(count: int) -> None:
    if count < 3:
        raise InputError(f"a calibration needs 3 still poses or more to fit, but has {count}.")


def _require_tilts(rotations: Array) -> None:
    if not is_determined(rotations):
        raise InputError(
            "these poses cannot tell the tool's mass and centre of mass from the biases. Tilt the sensor "
            "by 30° or more about two different level axes; turning it about the vertical tells nothing."
        )
