"""3-vector algebra on components.

A vector is any three components, and a matrix any three rows of them. With floats this is far faster
than NumPy inside a tick; with (N,) arrays as components the same code handles a whole run at once.
"""

from typing import Any

Vector = Any
Matrix = Any


def cross(a: Vector, b: Vector) -> Vector:
    ax, ay, az = a
    bx, by, bz = b
    return ay * bz - az * by, az * bx - ax * bz, ax * by - ay * bx


def subtract(a: Vector, b: Vector) -> Vector:
    return a[0] - b[0], a[1] - b[1], a[2] - b[2]


def times(matrix: Matrix, vector: Vector) -> Vector:
    (a, b, c), (d, e, f), (g, h, i) = matrix
    x, y, z = vector
    return a * x + b * y + c * z, d * x + e * y + f * z, g * x + h * y + i * z


def transposed_times(matrix: Matrix, vector: Vector) -> Vector:
    (a, b, c), (d, e, f), (g, h, i) = matrix
    x, y, z = vector
    return a * x + d * y + g * z, b * x + e * y + h * z, c * x + f * y + i * z


def components(rows: Any) -> Any:
    """An array of one row, (k,), as k floats; one of many rows, (N, k), as k columns."""
    return rows.tolist() if rows.ndim == 1 else rows.T
