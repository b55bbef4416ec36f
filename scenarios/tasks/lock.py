"""The twist-lock's parts, as bodies of a scene."""

from functools import cache
from typing import Any

from ...assets import urdf_path

# All assumed. The springiness stands for the socket's liner and the flex of the lever.
DETENT_TORQUE = 0.5
SURFACE = {"friction": 0.2, "stiffness": 2e4, "damping": 40.0}
SHAFT = "shaft_joint"


@cache
def fixture(name: str) -> dict[str, str]:
    return {"urdf_text": urdf_path("fixtures", name).read_text(encoding="utf-8")}


def lock(angle: float, friction: float) -> dict[str, Any]:
    """The housing is fixed, and the shaft moves by contact alone, between hard stops with a detent at each."""
    return {
        **fixture("twistlock"),
        "joints": {SHAFT: {"start": angle, "friction": friction, "detent": DETENT_TORQUE}},
    }
