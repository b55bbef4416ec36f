"""Skills to put a controller together from: generators that yield the TCP's twist, once a tick."""

from .constraint import follow
from .controller import SkillController
from .free_motion import grip, move_around, move_joints, move_to, tare, until, wait
from .hand import Hand, Skill
from .holes import insert, search, tilt_in
from .pressing import press, relax, touch

__all__ = [
    "Hand",
    "Skill",
    "SkillController",
    "follow",
    "grip",
    "insert",
    "move_around",
    "move_joints",
    "move_to",
    "press",
    "relax",
    "search",
    "tare",
    "tilt_in",
    "touch",
    "until",
    "wait",
]
