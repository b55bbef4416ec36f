"""Lists what an MJCF file describes, and armrig does not use."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from ..mujoco_library import mujoco
from .actuators import actuators_of, is_motor
from .geoms import collides, is_supported

_CONTACT_PARAMETERS = ("friction", "solref", "solimp", "condim", "margin", "gap", "adhesion", "surfacevel")
_MOST_NAMES = 6


def name_of(model: Any, kind: str, index: int) -> str:
    """Returns the name of a body, a joint or another `kind` of element. One without a name gets its number."""
    element_type = mujoco.mju_str2Type(kind)
    return mujoco.mj_id2name(model, element_type, index) or f"{kind}_{index}"


def unused_parts(model: Any, bodies: list[int], used_equalities: Iterable[int]) -> list[str]:
    """Returns a phrase for each kind of thing that is not used. `bodies` are the arm's."""
    joints = np.flatnonzero(np.isin(model.jnt_bodyid, bodies)).tolist()
    geoms = np.flatnonzero(np.isin(model.geom_bodyid, bodies)).tolist()
    solid = [geom for geom in geoms if collides(model, geom)]
    actuators = [each for joint in joints for each in actuators_of(model, joint)]
    top_level = [body for body in range(1, model.nbody) if model.body_parentid[body] == 0]
    default = mujoco.MjModel.from_xml_string('<mujoco><worldbody><geom size="1"/></worldbody></mujoco>')

    def has_spring(joint: int) -> bool:
        return model.jnt_stiffness[joint] or model.jnt_stiffnesspoly[joint].any()

    def has_nonlinear_damping(joint: int) -> bool:
        own = model.dof_dampingpoly[model.jnt_dofadr[joint]]
        return own.any() or model.actuator_dampingpoly[actuators_of(model, joint)].any()

    named = (
        ("the other bodies", "body", set(top_level) - set(bodies)),
        ("the world's geoms", "geom", np.flatnonzero(model.geom_bodyid == 0)),
        ("the planes, height fields and SDFs", "geom", [g for g in geoms if not is_supported(model, g)]),
        ("the springs of", "joint", filter(has_spring, joints)),
        ("the nonlinear damping of", "joint", filter(has_nonlinear_damping, joints)),
        ("the margins at the stops of", "joint", [joint for joint in joints if model.jnt_margin[joint]]),
        ("the gravcomp of", "body", [body for body in bodies if model.body_gravcomp[body]]),
        ("the tendons", "tendon", range(model.ntendon)),
        (
            "the equality constraints",
            "equality",
            set(np.flatnonzero(model.eq_active0)) - set(used_equalities),
        ),
        ("the gains and dynamics of", "actuator", [each for each in actuators if not is_motor(model, each)]),
        ("the delays of", "actuator", [each for each in actuators if model.actuator_delay[each]]),
        ("the actuators", "actuator", set(range(model.nactuator)) - set(actuators)),
        ("the sensors", "sensor", range(model.nsensor)),
        ("the flexes", "flex", range(model.nflex)),
        ("the plugins", "plugin", range(model.nplugin)),
        ("the keyframes", "key", [key for key in range(model.nkey) if model.key(key).name != "home"]),
    )
    phrases = [f"{what} {names}" for what, kind, found in named if (names := _listed(model, kind, found))]
    contact_keys = [
        key
        for key in _CONTACT_PARAMETERS
        if (getattr(model, f"geom_{key}")[solid] != getattr(default, f"geom_{key}")[0]).any()
    ]
    has_masks = (model.geom_contype[solid] > 1).any() or (model.geom_conaffinity[solid] > 1).any()
    unnamed = {
        f"the geoms' contact parameters ({', '.join(contact_keys)})": contact_keys,
        "the bit masks in contype and conaffinity": has_masks,
        "the pairs and exclusions in <contact>": model.npair or model.nexclude,
        "the density and viscosity of the air": model.opt.density or model.opt.viscosity,
        "what <flag> or actuatorgroupdisable switches off": model.opt.disableflags
        or model.opt.disableactuator,
    }
    return phrases + [what for what, is_present in unnamed.items() if is_present]


def _listed(model: Any, kind: str, indices: Iterable[Any]) -> str:
    names = [name_of(model, kind, index) for index in sorted(indices)]
    more = f" and {len(names) - _MOST_NAMES} more" if len(names) > _MOST_NAMES else ""
    return ", ".join(names[:_MOST_NAMES]) + more
