"""The tables that the committed URDFs are made from: `python -m armrig.assets.tables` rewrites them."""

from pathlib import Path

from .. import urdf_path
from . import peg, scara, teaching_arm, tools, twistlock, ur5, weld


def generated_urdfs() -> dict[Path, str]:
    """Every generated URDF's text, by the place where it is committed."""
    return {
        urdf_path("robots", "scara"): scara.urdf(),
        urdf_path("robots", "teaching-arm"): teaching_arm.urdf(),
        urdf_path("robots", "ur5"): ur5.urdf(),
        urdf_path("robots", "weld-arm"): weld.arm_urdf(),
        urdf_path("fixtures", "workpiece"): weld.workpiece_urdf(),
        urdf_path("tools", "gripper"): tools.gripper_urdf(),
        urdf_path("tools", "parallel_gripper"): tools.parallel_gripper_urdf(),
        urdf_path("tools", "peg"): peg.peg_urdf(),
        urdf_path("tools", "probe"): tools.probe_urdf(),
        urdf_path("tools", "socket"): tools.socket_urdf(),
        urdf_path("fixtures", "casting"): twistlock.casting_urdf(),
        urdf_path("fixtures", "stand"): twistlock.stand_urdf(),
        urdf_path("fixtures", "twistlock"): twistlock.lock_urdf(),
    }
