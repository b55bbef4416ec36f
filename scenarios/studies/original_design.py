"""The teaching arm's original design: the studies' defaults for that arm, and for no other."""

from math import radians
from typing import Any

from ...sim import Robot

ARM, TOOL = "teaching-arm", "gripper"
# The four link errors, m, are on the DH lengths a₁, a₂, a₃ and d₄.
ACCURACY = {"joint_error": radians(9 / 60), "link_error": [2e-4, 2e-4, 1e-4, 2e-4], "required": 0.005}
SIZING = {
    "published_torque": [8.7, 32.3, 13.7, 0.33, 1.6, 0.33],
    "published_power": [4.9, 8.5, 8.9, 0.3, 1.4, 0.4],
    "pin_joint": 2,
    "pin_count": 2,
    "pin_diameter": 0.006,
    "pin_circle": 0.062,
    "pin_length": 0.016,
    "pin_shear_mpa": 345 / 3.5,
    "pin_bearing_mpa": 275 / 3.5,
}
# The servo of joint 6: a PI speed controller of 1.6 (s + 2)/s, in V per rpm, and a position gain in 1/s.
SPEED_KP, SPEED_ZERO, POSITION_GAIN = 1.6, 2.0, 4500.0
# Its motor's mechanical time constant, s. The design mixes rpm and rad/s, so it is 60/2π times too long.
TM = 0.2364


def defaults(robot: Robot, data: dict[str, Any]) -> dict[str, Any]:
    return dict(data) if (robot.name, robot.dof) == (ARM, 6) else {}
