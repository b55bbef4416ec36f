"""The twist-lock's parts, as bodies of a scene."""

from functools import cache
from typing import Any

from ...assets import urdf_path

# All assumed. The contact's compliance stands for the socket's liner and the bending of the lever.
DETENT_TORQUE = 0.5
SURFACE = {"friction": 0.2, "stiffness": 2e4, "damping": 40.0}
SHAFT = "shaft_joint"


@cache
def fixture(name: str) -> dict[str, str]:
    return {"urdf_text": urdf_path("fixtures", name).read_text(encoding="utf-8")}


def lock(angle: float, friction: float) -> dict[str, Any]:
    """Returns a lock's keys, given its shaft's first angle, rad, and friction, N·m. Each stop has a detent."""
    shaft = {"start": angle, "friction": friction, "detent": DETENT_TORQUE}
    return {**fixture("twistlock"), "joints": {SHAFT: shaft}}
