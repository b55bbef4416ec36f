"""The calibration routine: fits the F/T sensor's model wherever the reference stands still."""

from typing import ClassVar

import numpy as np

from ...assets.frames import Array
from ...sim.errors import InputError
from ...sim.input.parameters import parameter
from ...sim.input.value_types import Seconds
from ...sim.model.spec import GRAVITY
from ...sim.sensors.calibration import least_squares_calibration, require_determined, residuals
from .task import Setup, Task, Verdict
from .truth import Truth

FILE = "calibration.json"
_STILL = 1e-9  # the reference's speed, rad/s or m/s
_SETTLED = 0.01  # the measured joint speed, rad/s or m/s
# The largest residual at the check poses: this share of the tool's weight, or this many N.
_MAX_SHARE_OF_WEIGHT, _NEGLIGIBLE_FORCE = 0.1, 1.0


class SensorCalibration(Task):
    """Calibrates the F/T sensor from the poses at which the arm stands still.

    The fit uses the encoders, the raw readings and the model's kinematics. The true values only score it.
    """

    settle: Seconds = parameter(0.3, "the settling time skipped at each pose, s", ge=0)
    check_poses: int = parameter(3, "how many final poses test the fit, instead of entering it", ge=1)

    metric_units: ClassVar = {
        "fitted_mass": "kg",
        "relative_mass_error": "",
        "com_error": "m",
        "force_residual": "N",
        "torque_residual": "N·m",
    }
    headline_metrics = tuple(metric_units)
    file_names = (FILE,)

    def check(self, setup: Setup) -> None:
        if setup.robot.spec.gravity.tolist() != [0, 0, -GRAVITY]:
            raise InputError(f"the fit assumes a gravity of {GRAVITY} m/s² along −z; leave 'gravity' out")
        stops = self._stops(setup)[: -self.check_poses]
        q = setup.reference(np.array([0, *(rows.start for rows in stops)]) * setup.period).q[1:]
        try:
            require_determined(_rotations(setup, q))
        except InputError as error:
            raise InputError(
                f"{error} A pose counts if the reference stays at it for more than `settle`, "
                f"and it is not among the last {self.check_poses} (`check_poses`)."
            ) from None

    def evaluate(self, truth: Truth) -> Verdict:
        setup = self.setup
        raw, q, dq = map(truth.history, ("wrench_raw", "q", "dq"))
        stops = self._stops(setup)
        if stops[-1].start >= len(raw):
            return Verdict(False, "unfinished", {"message": "the run ended before its last pose"})
        if any(np.abs(dq[rows]).max() > _SETTLED for rows in stops):
            return Verdict(False, "not_still", {"message": "the arm still moved at a pose; raise `settle`"})
        if any((np.abs(raw[rows]) >= setup.sensor.ranges).any() for rows in stops):
            return Verdict(False, "saturated", {"message": "a reading is at the end of the sensor's range"})

        rotations = _rotations(setup, np.array([q[rows].mean(axis=0) for rows in stops]))
        readings, fitted = np.array([raw[rows].mean(axis=0) for rows in stops]), -self.check_poses
        try:
            calibration = least_squares_calibration(rotations[:fitted], readings[:fitted])
        except InputError as error:
            return Verdict(False, "undetermined", {"message": str(error)})
        force, torque = residuals(calibration, rotations[fitted:], readings[fitted:])
        tool = setup.robot.tool.inertia
        metrics = {
            "fitted_mass": calibration.mass,
            "relative_mass_error": abs(calibration.mass / tool.mass - 1) if tool.mass else None,
            "com_error": float(np.linalg.norm(calibration.com - tool.lever)),
            "force_residual": force,
            "torque_residual": torque,
        }
        if force > max(_MAX_SHARE_OF_WEIGHT * calibration.mass * GRAVITY, _NEGLIGIBLE_FORCE):
            message = f"the fit is {force:.3g} N off at the check poses; did something touch the tool?"
            return Verdict(False, "poor_fit", metrics | {"message": message})
        return Verdict(True, "calibrated", metrics, {FILE: calibration.file_text()})

    def _stops(self, setup: Setup) -> list[slice]:
        """The rows of each still pose, once the arm has settled and its reading has arrived."""
        t = np.arange(round(setup.reference.end / setup.period) + 1) * setup.period
        still = np.abs(setup.reference(t).dq).max(axis=1) < _STILL
        edges = np.flatnonzero(np.diff(still, prepend=False, append=False)).reshape(-1, 2).tolist()
        wait = max(1, round((self.settle + setup.sensor.delay) / setup.period))
        return [slice(first + wait, stop) for first, stop in edges if first + wait < stop]


def _rotations(setup: Setup, q: Array) -> Array:
    return setup.model.sensor_chain.poses(q)[:, :3, :3]
