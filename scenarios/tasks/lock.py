"""The twist-lock's parts, as bodies of a scene."""

from functools import cache, lru_cache
from typing import Any

from ...assets import urdf_path
from ...assets.tables.twistlock import lock_urdf

# All assumed. The contact's compliance stands for the socket's liner and the bending of the lever.
DETENT_TORQUE = 0.5
SURFACE = {"friction": 0.2, "stiffness": 2e4, "damping": 40.0}
SHAFT = "shaft_joint"

_lock_urdf = lru_cache(maxsize=8)(lock_urdf)


@cache
def fixture(name: str) -> dict[str, str]:
    return {"urdf_text": urdf_path("fixtures", name).read_text(encoding="utf-8")}


def lock(angle: float, friction: float, **sizes: float) -> dict[str, Any]:
    """Returns a lock's keys, given its shaft's first angle, rad, and friction, N·m. Each stop has a detent.

    `sizes` are the arguments of `lock_urdf`.
    """
    shaft = {"start": angle, "friction": friction, "detent": DETENT_TORQUE}
    return {"urdf_text": _lock_urdf(**sizes), "joints": {SHAFT: shaft}}
