"""Newton-Euler on the tool: the wrench that its weight and inertia put on the F/T sensor."""

from typing import Any

import numpy as np

from ...assets.frames import Array
from ..kernels import inlined
from .robot import GRAVITY
from .vectors import add, cross, scaled, to_local


def body_row(inertia: Any) -> Array:
    """A Pinocchio inertia as `holding_wrench` takes it: m, m c, and I's xx, xy, yy, xz, yz, zz about the origin."""
    return np.array(inertia.toDynamicParameters())


@inlined
def holding_wrench(body: Any, motion: Any) -> Any:
    """The force and torque that the sensor exerts to move the tool, in its own frame. It reads their opposite.

    `motion` is the sensor's, from `tip_motion`. For mass m, centre c and inertia I about the sensor's origin:

        f = m (a − g) + α × m c + ω × (ω × m c)
        τ = m c × (a − g) + I α + ω × I ω
    """
    mass, mx, my, mz, xx, xy, yy, xz, yz, zz = body
    moment, inertia = (mx, my, mz), ((xx, xy, xz), (xy, yy, yz), (xz, yz, zz))
    _, axes, spin, (ax, ay, az), spin_rate = motion
    felt, spin, spin_rate = (
        to_local(axes, (ax, ay, az + GRAVITY)),
        to_local(axes, spin),
        to_local(axes, spin_rate),
    )
    force = add(scaled(felt, mass), add(cross(spin_rate, moment), cross(spin, cross(spin, moment))))
    torque = add(cross(moment, felt), add(to_local(inertia, spin_rate), cross(spin, to_local(inertia, spin))))
    return force, torque
