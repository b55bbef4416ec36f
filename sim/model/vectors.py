"""3-vector algebra on components.

A vector is any three components, and a frame's axes are three vectors. With floats this is far faster than
NumPy inside a tick; with (N,) arrays as components the same code handles a whole run at once.
"""

from typing import Any

from ..kernels import inlined

Vector = Any
Matrix = Any


@inlined
def cross(a: Vector, b: Vector) -> Vector:
    ax, ay, az = a
    bx, by, bz = b
    return ay * bz - az * by, az * bx - ax * bz, ax * by - ay * bx


@inlined
def add(a: Vector, b: Vector) -> Vector:
    return a[0] + b[0], a[1] + b[1], a[2] + b[2]


@inlined
def subtract(a: Vector, b: Vector) -> Vector:
    return a[0] - b[0], a[1] - b[1], a[2] - b[2]


@inlined
def scaled(a: Vector, factor: Any) -> Vector:
    return a[0] * factor, a[1] * factor, a[2] * factor


@inlined
def to_local(axes: Matrix, vector: Vector) -> Vector:
    """Rᵀ v: a vector's components along a frame's x, y and z axes."""
    (a, b, c), (d, e, f), (g, h, i) = axes
    x, y, z = vector
    return a * x + b * y + c * z, d * x + e * y + f * z, g * x + h * y + i * z


@inlined
def to_base(axes: Matrix, vector: Vector) -> Vector:
    """R v: the vector that has these components along a frame's axes."""
    (a, b, c), (d, e, f), (g, h, i) = axes
    x, y, z = vector
    return a * x + d * y + g * z, b * x + e * y + h * z, c * x + f * y + i * z
