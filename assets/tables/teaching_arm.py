"""The teaching arm: six revolute joints and a spherical wrist.

Each published mass fills an assumed cylinder, centred on its joint or on the middle of its arm.
"""

from math import pi, radians

from ..dh import DHRow, dh_urdf
from ..shapes import box, rod
from ..urdf import Limits, Link


def _limits(lower_deg: float, upper_deg: float, effort: float, speed: float) -> Limits:
    return Limits(radians(lower_deg), radians(upper_deg), effort, speed)


def urdf() -> str:
    joint_2 = rod((0.12, -0.07, 0), (0.12, 0.07, 0), 0.055, "graphite")
    upper_arm = rod((0, 0, 0), (0.22, 0, 0), 0.034, "orange")
    joint_3 = rod((0.22, 0, -0.055), (0.22, 0, 0.055), 0.044, "graphite")
    joint_4 = rod((0.08, -0.06, 0), (0.08, 0.06, 0), 0.04, "graphite")
    forearm = rod((0, 0, -0.202), (0, 0, 0), 0.025, "orange")
    joint_5 = rod((0, 0, -0.045), (0, 0, 0.045), 0.035, "graphite")
    joint_6 = rod((0, 0, -0.045), (0, 0, 0.045), 0.024, "steel")

    base = [
        box((0, 0, -0.24), (0.24, 0.24, 0.02), "graphite"),
        rod((0, 0, -0.23), (0, 0, -0.08), 0.075, "orange"),
    ]
    turntable = [
        rod((0, 0, -0.08), (0, 0, -0.05), 0.08, "graphite"),
        box((0.04, 0, -0.015), (0.16, 0.1, 0.07), "orange"),
    ]
    links = [
        Link("turntable", joint_2.solid(4.35), [*turntable, joint_2]),
        Link("upper_arm", upper_arm.solid(1.5) + joint_3.solid(1.876), [upper_arm, joint_3]),
        Link("elbow", joint_4.solid(2.215), [box((0.04, 0, 0), (0.08, 0.06, 0.06), "orange"), joint_4]),
        Link("forearm", forearm.solid(0.5), [forearm]),
        Link("wrist", joint_5.solid(1.72), [joint_5]),
        Link("hand", joint_6.solid(0.63), [joint_6]),
    ]
    rows = [
        DHRow("joint_1", links[0], _limits(-170, 170, 9.55, 0.56)),
        DHRow("joint_2", links[1], _limits(-135, 45, 55, 0.26), a=0.12, alpha=-pi / 2),
        DHRow("joint_3", links[2], _limits(-90, 60, 30, 0.65), a=0.22),
        DHRow("joint_4", links[3], _limits(-180, 180, 1.4, 0.875), a=0.08, alpha=-pi / 2, d=0.202),
        DHRow("joint_5", links[4], _limits(-135, 135, 5.3, 0.875), alpha=pi / 2),
        DHRow("joint_6", links[5], _limits(-180, 180, 1.2, 1.22), alpha=-pi / 2),
    ]
    return dh_urdf("teaching-arm", "modified", Link("base", shapes=base), rows)
