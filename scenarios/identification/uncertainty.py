"""Gives the fitted parameters with their 95% intervals: as tables for people, and as keys for fit.json."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...assets.frames import Array
from .fit import COVERAGE_FACTOR, DRIVE_PARTS
from .identification import Identification
from .unmodelled import Delay

MEANING = (
    "± is a 95% interval, if the model's form is right. It omits errors in geometry and torque constants."
)
_PAYLOAD_MEANING = " It also takes the links as exact."


def meaning_of(result: Identification) -> str:
    return MEANING + _PAYLOAD_MEANING * result.only_payload


def half_widths(result: Identification) -> dict[str, Any]:
    """Returns the half-width of each fitted parameter's 95% interval, under that parameter's key in fit.json."""
    fit, widths = result.fit, {}
    bodies = _rounded(fit.body_sigma)
    if result.only_payload:
        widths |= {"payload_mass": bodies[0][0], "payload_com": bodies[0][1:]}
    else:
        widths |= {"link_mass": [each[0] for each in bodies], "link_com": [each[1:] for each in bodies]}
    if fit.drive_sigma.any():
        widths |= dict(zip(DRIVE_PARTS, _rounded(fit.drive_sigma.T)))
    return widths | {"delays": _rounded(np.array([delay.sigma for delay in result.delays]))}


def parameter_tables(result: Identification) -> list[list[list[str]]]:
    """Returns a table of the fitted bodies and one of the drives. Each starts with its header."""
    fit, names = result.fit, result.robot.joint_names
    owner = "in the TCP's frame" if result.only_payload else "link of"
    bodies = [[owner, "mass (kg)", "x (mm)", "y (mm)", "z (mm)"]]
    for name, body, sigma in zip(["payload"] if result.only_payload else names, fit.bodies, fit.body_sigma):
        centre = map(with_interval, 1e3 * body.lever, 1e3 * sigma[1:])
        bodies.append([name, with_interval(body.mass, sigma[0]), *centre])
    drives = [["joint", *DRIVE_PARTS, "friction_exponent"]]
    for name, values, sigmas, exponent in zip(
        names, fit.drives, fit.drive_sigma, result.robot.friction_exponent
    ):
        drives.append([name, *map(with_interval, values, sigmas), f"{exponent:g}"])
    return [bodies, drives]


def delay_text(delays: Sequence[Delay]) -> str:
    each = ", ".join(with_interval(1e3 * delay.seconds, 1e3 * delay.sigma) for delay in delays)
    return f"Delay of the efforts after the positions: {each} ms."


def with_interval(value: float, sigma: float) -> str:
    """Writes "value ± half-width", to two digits of the half-width. A σ of 0 marks a value that was not fitted."""
    if not sigma:
        return f"{value:.3g} (kept)"
    decimals = int(np.clip(1 - np.floor(np.log10(COVERAGE_FACTOR * sigma)), 0, 6))
    return f"{value:z.{decimals}f} ± {COVERAGE_FACTOR * sigma:.{decimals}f}"


def _rounded(sigmas: Array) -> list[Any]:
    return np.vectorize(lambda sigma: float(f"{COVERAGE_FACTOR * sigma:.3g}"))(sigmas).tolist()
