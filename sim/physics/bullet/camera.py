"""Pictures of a world, drawn in software so that no display is needed."""

from typing import NamedTuple

import numpy as np

from ....assets.frames import Array
from .client import Client, bullet

FIELD_OF_VIEW = 35.0  # degrees, from top to bottom


class View(NamedTuple):
    """The camera looks at `centre` from `distance` m. `yaw` and `pitch` are in degrees, as PyBullet's are."""

    centre: tuple[float, ...]
    distance: float
    yaw: float = 25.0
    pitch: float = -20.0


def picture(client: Client, view: View, width: int, height: int) -> Array:
    """(height, width, 3) bytes of red, green and blue."""
    eye, lens = _matrices(view, width / height)
    options = {
        "renderer": bullet.ER_TINY_RENDERER,
        "flags": bullet.ER_NO_SEGMENTATION_MASK,
        "lightDirection": (1, -2, 3),
    }
    pixels = bullet.getCameraImage(width, height, eye, lens, **options, physicsClientId=client)[2]
    return np.asarray(pixels, np.uint8).reshape(height, width, 4)[:, :, :3].copy()


def pixels_of(points: Array, view: View, width: int, height: int) -> Array:
    """Where (N, 3) points fall in the picture: (N, 2), rightwards and down from its top left corner."""
    eye, lens = (np.reshape(matrix, (4, 4)) for matrix in _matrices(view, width / height))
    seen = np.column_stack([points, np.ones(len(points))]) @ eye @ lens
    return (1 + seen[:, :2] / seen[:, 3:] * (1, -1)) / 2 * (width, height)


def _matrices(view: View, aspect: float) -> tuple[tuple[float, ...], tuple[float, ...]]:
    """OpenGL's view and projection matrices, column by column."""
    eye = bullet.computeViewMatrixFromYawPitchRoll(view.centre, view.distance, view.yaw, view.pitch, 0, 2)
    return eye, bullet.computeProjectionMatrixFOV(FIELD_OF_VIEW, aspect, 0.02, 20 * view.distance)
