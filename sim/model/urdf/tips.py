"""Chooses where an arm ends, when its user has not said."""

from ...errors import bad_value
from .document import SENSOR_JOINT, Document, child_of, parent_of

# What ROS packages call the face that a tool is bolted to, best first.
_USUAL_NAMES = ("tool0", "flange", "ee_link")
_LONGEST_FINGER = 3


def choose_tip(document: Document) -> tuple[str, list[str]]:
    """The end of the longest run of moving joints, short of a gripper's fingers; and notes."""
    for joint in document.joints:
        if joint.get("name") == SENSOR_JOINT and joint.get("type") == "fixed":
            return parent_of(joint), []
    parents = set(map(parent_of, document.joints))
    paths = {name: document.path_to(name) for name in document.links}
    moving = {name: [joint for joint in path if joint.get("type") != "fixed"] for name, path in paths.items()}
    ends = [name for name in paths if name not in parents]
    if len(ends) == 1:
        return ends[0], []

    most = max(len(moving[name]) for name in ends)
    ways = [paths[name] for name in ends if len(moving[name]) == most]
    shared = [joints[0] for joints in zip(*ways) if len(set(joints)) == 1]
    fork = child_of(shared[-1]) if shared else document.root_link
    if most - len(moving[fork]) > min(_LONGEST_FINGER, len(moving[fork]) - 1):
        raise bad_value("tip", f"{document.source} has several ends; name one as the tip: {', '.join(ends)}")
    tip = next((name for name in _USUAL_NAMES if moving.get(name) == moving[fork]), fork)
    return tip, [
        f"{document.source.name} has several ends. The tip is taken to be '{tip}'; 'tip' changes it."
    ]
