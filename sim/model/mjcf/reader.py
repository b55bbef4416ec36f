"""Compiles an MJCF file, finds the arm in it, and returns the arm as a URDF with the data that URDF cannot hold."""

import xml.etree.ElementTree as ET
from collections.abc import Collection
from pathlib import Path
from typing import Any

import numpy as np

from ....assets.urdf import Link, link_element
from ...diagnostics import note
from ...errors import InputError, bad_value, unknown
from ...input.files import read_text
from ...input.notes import report
from ..mujoco_library import mujoco
from ..spec import GRAVITY, RobotSpec
from ..urdf.document import Document, attribute, parent_of
from ..urdf.fingers import mimic_relation
from ..urdf.packages import FileSearchCache
from .actuators import drive_of
from .links import body_elements, has_one_axis, joints_of, reference_position, site_elements
from .unused import name_of, unused_parts


def read_mjcf(path: Path, spec: RobotSpec) -> tuple[Document, dict[str, dict[str, float]]]:
    """Returns the arm's URDF, and its `rotor_inertia` and `home` by joint name. Reports what is not used."""
    model = _compile(path)
    tip_body, tip_site = _find_tip(model, path, spec.tip)
    bodies = _arm_bodies(model, path, tip_body)
    joints = _usable_joints(model, path, bodies, tip_body)
    root = ET.Element("robot", name=path.stem)
    root.append(link_element(Link(name_of(model, "body", 0))))
    for body in bodies:
        root.extend(body_elements(model, body))
    if tip_site is not None:
        root.extend(site_elements(model, tip_site))
    document = Document(ET.tostring(root, encoding="unicode"), path)
    equalities = _add_mimics(document, model, joints)
    _share_finger_efforts(document, spec.gripper.joints if spec.gripper else [])

    drives = {name: drive_of(model, joint) for joint, name in joints.items()}
    if uneven := [name for name, drive in drives.items() if drive.lowest_effort != -drive.highest_effort]:
        used = ", ".join(f"±{drives[name].max_effort:g} for {name}" for name in uneven)
        message = f"an effort limit is the same in both directions here, so it is {used}."
        report(note("unused_input", f"{path.name}: {message}"))
    unused = unused_parts(model, bodies, equalities)
    if not any(np.allclose(model.opt.gravity, each) for each in (spec.gravity, (0, 0, -GRAVITY))):
        unused.append(f"its gravity (to use it, write 'gravity: {model.opt.gravity.tolist()}')")
    if unused:
        report(note("unused_input", f"{path.name}: these are not used: {'; '.join(unused)}."))

    key = mujoco.mj_name2id(model, mujoco.mjtObj.mjOBJ_KEY, "home")
    home = {name: _home(model, key, joint) for joint, name in joints.items()}
    armature = {name: drive.armature for name, drive in drives.items()}
    return document, {"home": home} | ({} if spec.motors else {"rotor_inertia": armature})


def _compile(path: Path) -> Any:
    # MuJoCo itself reads only UTF-8 files that end in .xml, so it gets the text under such a name.
    name = str(path if path.suffix == ".xml" else path.with_name(f"{path.name}.xml"))
    text = read_text(path).encode()
    try:
        source = mujoco.MjSpec.from_file(name, include={name: text})
        source.compiler.fusestatic = False  # a fixed body may be the tip
        # A sweep's worker on another machine has its copies of the files in another folder.
        for owner, key in [
            (source, "meshdir"),
            (source, "texturedir"),
            *((m, "file") for m in source.meshes),
        ]:
            if Path(place := getattr(owner, key)).is_absolute():
                setattr(owner, key, FileSearchCache.copy_of(place))
        return source.compile()
    except (ValueError, mujoco.FatalError) as error:
        raise InputError(f"{path}: MuJoCo cannot read this file: {' '.join(str(error).split())}") from None


def _find_tip(model: Any, path: Path, tip: str | None) -> tuple[int | None, int | None]:
    """Returns the tip's body, and its site if `tip` names a site."""
    bodies = {name_of(model, "body", body): body for body in range(1, model.nbody)}
    sites = {model.site(site).name: site for site in range(model.nsite) if model.site_bodyid[site]}
    if not tip or tip in bodies:
        return bodies.get(tip or ""), None
    if tip not in sites:
        raise bad_value("tip", f"{path}: {unknown('body or site', tip, [*bodies, *filter(None, sites)])}")
    return int(model.site_bodyid[sites[tip]]), sites[tip]


def _joints_to(model: Any, body: int) -> list[int]:
    """Returns the joints between the world and a body."""
    return [*_joints_to(model, model.body_parentid[body]), *joints_of(model, body)] if body else []


def _arm_bodies(model: Any, path: Path, tip: int | None) -> list[int]:
    """Returns the tree of bodies that holds the tip; without a tip, the tree with the longest chain of joints."""
    if tip is None:
        lengths = [sum(has_one_axis(model, j) for j in _joints_to(model, b)) for b in range(model.nbody)]
        if not max(lengths):
            raise InputError(f"{path}: has no hinge or slide joint, so it holds no arm.")
        ends = {
            model.body_rootid[body]: body for body, length in enumerate(lengths) if length == max(lengths)
        }
        if len(ends) > 1:
            names = ", ".join(name_of(model, "body", body) for body in ends.values())
            raise bad_value("tip", f"{path} has several arms; name the tip of one, such as: {names}")
        [tip] = ends.values()
    return np.flatnonzero(model.body_rootid == model.body_rootid[tip]).tolist()


def _usable_joints(model: Any, path: Path, bodies: list[int], tip: int | None) -> dict[int, str]:
    """Returns the names of the hinges and slides. A ball or free joint is refused, unless it is beyond the tip."""
    joints = {joint: name_of(model, "joint", joint) for body in bodies for joint in joints_of(model, body)}
    for joint in joints if tip is None else _joints_to(model, tip):
        if not has_one_axis(model, joint):
            is_free = model.jnt_type[joint] == int(mujoco.mjtJoint.mjJNT_FREE)
            problem = (
                "free, but an arm's base is fixed. Remove the joint"
                if is_free
                else "a ball joint. Replace it by three hinges, or choose a 'tip' before it"
            )
            body = name_of(model, "body", model.jnt_bodyid[joint])
            raise InputError(f"{path}: joint '{joints[joint]}' of body '{body}' is {problem}.")
    if balls := ", ".join(name for joint, name in joints.items() if not has_one_axis(model, joint)):
        report(note("joint_fixed", f"{path.name}: these ball joints are held still: {balls}."))
    return {joint: name for joint, name in joints.items() if has_one_axis(model, joint)}


def _home(model: Any, key: int, joint: int) -> float:
    """The joint's value in the keyframe `key`; without one (−1), the value in its range that is nearest to `ref`."""
    if key >= 0:
        return float(model.key_qpos[key, model.jnt_qposadr[joint]])
    lower, upper = model.jnt_range[joint] if model.jnt_limited[joint] else (-np.inf, np.inf)
    return float(np.clip(reference_position(model, joint), lower, upper))


def _add_mimics(document: Document, model: Any, joints: dict[int, str]) -> list[int]:
    """Turns each linear joint equality, y − y₀ = a₀ + a₁ (x − x₀), into a <mimic>. Returns those equalities."""
    used = []
    ties_joints = model.eq_type == int(mujoco.mjtEq.mjEQ_JOINT)
    for equality in np.flatnonzero(ties_joints & model.eq_active0.astype(bool)).tolist():
        follower, leader = model.eq_obj1id[equality], model.eq_obj2id[equality]
        a0, a1, *higher = model.eq_data[equality, :5].tolist()
        if follower not in joints or leader not in joints or any(higher):
            continue
        if (element := document.moving_joints[joints[follower]]).find("mimic") is None:
            offset = reference_position(model, follower) + a0 - a1 * reference_position(model, leader)
            ET.SubElement(element, "mimic", joint=joints[leader], multiplier=repr(a1), offset=repr(offset))
            used.append(equality)
    return used


def _share_finger_efforts(document: Document, finger_joints: Collection[str]) -> None:
    """Shares the actuators of tied fingers between them, since in a URDF each finger has its own effort limit.

    By virtual work, the effort at the leading joint is Σ |multiplier| × effort.
    """
    moving = document.moving_joints
    if not moving.keys() & finger_joints:
        return
    relations = {name: mimic_relation(document, name) for name in moving}
    for leader in {relations[name][0] for name in finger_joints if name in moving}:
        tied = {
            moving[name]: abs(ratio) for name, (to, ratio, _) in relations.items() if to == leader and ratio
        }
        total = sum(ratio * float(attribute(joint, "limit", "effort")) for joint, ratio in tied.items())
        on_palm = [joint for joint in tied if tied.keys().isdisjoint(document.path_to(parent_of(joint)))]
        for joint, ratio in tied.items():
            joint.findall("limit")[0].set("effort", repr(total / ratio / min(len(on_palm), 2)))
