"""Joint flexibility, backlash, encoder errors and command delay."""

from collections.abc import Callable, Sequence
from math import pi
from typing import Any, NamedTuple

import numpy as np

from ...assets.frames import Array
from ..errors import bad_value
from .spec import RobotSpec

PerJointReader = Callable[[str, Any], Array]  # from a key and its default to (n,) values


class Imperfections(NamedTuple):
    """Effects that the plant has and the model lacks. Arrays are (n,), and 0 is none. `resolution` is rad or m."""

    stiffness: Array
    damping: Array
    backlash: Array
    resolution: Array
    noise: Array
    encoders_on_links: bool
    delay: float

    @property
    def flexible(self) -> Array:
        return self.stiffness > 0

    def kinds(self) -> list[str]:
        """Returns the names of the imperfections that are present, for messages."""
        present = {
            "flexible joints": self.flexible.any(),
            "imperfect encoders": self.resolution.any() or self.noise.any(),
            "a command delay": self.delay,
        }
        return [kind for kind, is_there in present.items() if is_there]


def imperfections_of(
    spec: RobotSpec, per_joint: PerJointReader, names: Sequence[str], prismatic: Sequence[bool], rotors: Array
) -> Imperfections:
    keys = "joint_stiffness", "joint_damping", "backlash", "encoder_counts", "encoder_noise"
    stiffness, damping, backlash, counts, noise = (per_joint(key, 0) for key in keys)
    for key, values in (("joint_damping", damping), ("backlash", backlash)):
        # One number for all serves the flexible joints.
        on_rigid_joint = (values > 0) & (stiffness == 0)
        if on_rigid_joint.any() and not (stiffness.any() and len(getattr(spec, key)) == 1):
            name = names[on_rigid_joint.argmax()]
            raise bad_value(key, f"joint '{name}' is rigid; give it a 'joint_stiffness' too")
    if (no_rotor := (stiffness > 0) & (rotors == 0)).any():
        name = names[no_rotor.argmax()]
        raise bad_value("joint_stiffness", f"joint '{name}' has no motor side; give it a 'rotor_inertia' too")
    resolution = np.divide(np.where(prismatic, 1, 2 * pi), counts, out=0 * counts, where=counts > 0)
    flexible, on_links, delay = stiffness > 0, spec.encoder_side == "link", spec.command_delay
    damping, backlash = damping * flexible, backlash * flexible
    return Imperfections(stiffness, damping, backlash, resolution, noise, on_links, delay)
