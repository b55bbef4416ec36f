"""The engine interface, on MuJoCo."""

from collections.abc import Iterator, Mapping
from itertools import combinations, product
from typing import Any

import numpy as np

from ....assets.frames import Array
from ...errors import InputError, RunError
from ...model import Robot
from ...model.collision.self_collision import LinkPair, colliding_links
from ...model.gripper import CENTRE_LINK, finger_name
from ...model.mujoco_library import mujoco
from ...model.urdf.document import TOOL_LINK
from ..engine import PAD_STIFFNESS, Contacts, Engine, Overlap, urdf_with_fingers
from ..joint_friction import JointFriction
from ..scene.description import BodyDescription, colliding_pairs
from .contact_set import Surface
from .contacts import MARGIN, ContactSolver
from .fingers import MujocoFingers, add_linkage
from .model import add_urdf
from .scene import MujocoBody

# Bits of a geom's `contype`. A link is dynamic if a contact can move it.
_STATIC_ARM, _DYNAMIC_ARM, _STATIC_BODY, _DYNAMIC_BODY = 1, 2, 4, 8
# Joint stops, joint friction and the fingers' linkage are soft in MuJoCo. Its hardest `solimp` lets them give by 1e-4
# of the free motion. Scaling the inverse inertia that it assumes takes that down by this factor more.
_IMPEDANCE, _HARDENING = 0.9999, 1e-4
# The fraction of its error that a stop or a linkage takes up in one step.
_RECOVERY = 0.2
# A stop acts from this far away, rad or m, so that it holds a joint that starts on it.
_STOP_MARGIN = 1e-9
# The solver stops when its cost falls by less than this. Hard constraints leave errors of 0.001 N even so.
_TOLERANCE = 1e-13


class MujocoEngine(Engine):
    """README.md in this folder lists the settings. A body is named BODY/LINK in the model, and an arm link /LINK."""

    def __init__(
        self, robot: Robot, bodies: Mapping[str, BodyDescription], self_collision: bool, step: float
    ) -> None:
        self._robot, self._step, spec = robot, step, _new_spec(step, robot.spec.gravity)
        fingers = robot.gripper.joint_names if robot.gripper else ()
        self._tool_links = {TOOL_LINK, *map(finger_name, fingers)}
        keeps_holes = (lambda link: link in self._tool_links) if bodies or self_collision else None
        links = {"": add_urdf(spec, urdf_with_fingers(robot), "/", keeps_holes)}
        links |= {
            name: add_urdf(spec, body.urdf, f"{name}/", lambda link: True) for name, body in bodies.items()
        }
        if robot.gripper:
            add_linkage(spec, robot.gripper)
        for name, body in bodies.items():
            if body.spec.moves:
                next(iter(links[name].values())).add_freejoint()
        _choose_collisions(spec, links, bodies, self_collision)
        if self_collision:
            self._exclude_links(spec, links[""])

        self.model = model = _compiled(spec)
        self.data = data = mujoco.MjData(model)
        self._arm_links = {name: body.id for name, body in links[""].items()}
        self._joints = np.array([model.joint(f"/{name}").id for name in robot.joint_names])
        self._qpos, self._qvel, self._efforts, self._wrenches = (
            data.qpos,
            data.qvel,
            data.qfrc_applied,
            data.xfrc_applied,
        )
        self._geom_links = [model.body(body).name.split("/", 1) for body in model.geom_bodyid]
        owners = np.array([owner for owner, _ in self._geom_links], str)
        arm_geoms = np.flatnonzero(model.geom_contype == _DYNAMIC_ARM)
        self.bodies = {
            name: MujocoBody(
                model,
                data,
                name,
                body,
                next(iter(links[name].values())).id,
                np.flatnonzero(owners == name),
                arm_geoms,
            )
            for name, body in bodies.items()
        }
        self.fingers = self._fingers = MujocoFingers(model, data, robot.gripper) if robot.gripper else None
        self.vary(robot, np.ones(robot.dof), 0.0)

    def close(self) -> None:
        """MuJoCo's memory is freed with the last reference to it."""

    def vary(self, robot: Robot, mass_scale: Array, payload: float) -> None:
        model, self._robot, self._friction = self.model, robot, JointFriction(robot)
        factors = dict(zip(model.jnt_bodyid[self._joints].tolist(), mass_scale))
        scale = np.ones(model.nbody)
        for name, body in self._arm_links.items():
            if name not in (*self._tool_links, CENTRE_LINK):
                scale[body] = factors.get(body, scale[model.body_parentid[body]])
        inertias = model.body_user * scale[:, None]
        inertias[self._arm_links[CENTRE_LINK if robot.gripper else TOOL_LINK], 0] += payload
        model.body_mass[:], model.body_inertia[:] = inertias[:, 0], inertias[:, 1:]
        model.dof_armature[self._joints] = self._friction.rotor_inertia
        _update_constants(model, self.data)

    def reset(self, q: Array, bodies: Mapping[str, BodyDescription]) -> None:
        model, robot = self.model, self._robot
        mujoco.mj_resetData(model, self.data)
        self._qpos[self._joints], self._q, self._dq = q, np.array(q, float), np.zeros(len(q))
        stops = dict(zip(self._joints.tolist(), zip(robot.lower, robot.upper)))
        for name, body in bodies.items():
            stops |= {
                model.joint(f"{name}/{joint}").id: (law.lower, law.upper)
                for joint, law in body.joints.items()
            }
        model.jnt_limited[list(stops)], model.jnt_range[list(stops)] = True, list(stops.values())

        pads = (
            self._tool_links if robot.gripper and any(body.spec.is_free for body in bodies.values()) else ()
        )
        surfaces = [
            Surface(owner, link, bodies[owner], bodies[owner].spec.stiffness)
            if owner
            else Surface("", link, stiffness=PAD_STIFFNESS if link in pads else None)
            for owner, link in self._geom_links
        ]
        moving = [name for name, body in self._arm_links.items() if model.body_weldid[body]]
        self._contact_solver, self.contacts = (
            ContactSolver(surfaces, self._tool_links, moving, self._step),
            Contacts(),
        )

    def step(self, efforts: Array, tool_wrench: Array | None) -> tuple[Array, Array]:
        model, data, joints, friction = self.model, self.data, self._joints, self._friction
        if tool_wrench is not None:
            efforts = efforts + tool_wrench.dot(self._robot.jacobian(self._q))
        self._efforts[joints] = friction.net_efforts(efforts, self._dq)
        if friction.is_dry:
            model.dof_frictionloss[joints] = friction.dry_limit(self._dq)
        try:
            mujoco.mj_step1(model, data)
            if self._fingers:
                self._fingers.prepare()
            mujoco.mj_fwdAcceleration(model, data)
            self.contacts, self.overlap = self._contact_solver.solve(model, data)
            # The integrator reads the solver's forces, in which hard contacts magnify what error is left in its
            # accelerations. So the forces are replaced by M q̈ − τ, or else a body at rest would start to rock.
            mujoco.mj_mulM(model, data, data.qfrc_constraint, data.qacc)
            data.qfrc_constraint -= data.qfrc_smooth
            mujoco.mj_implicit(model, data)
        except mujoco.FatalError as error:
            raise RunError("diverged", f"MuJoCo could not make a step ({error}). Raise 'substeps'.") from None
        self._efforts.fill(0)
        self._wrenches.fill(0)
        self._q, self._dq = self._qpos[joints], self._qvel[joints]
        return self._q, self._dq

    def contact_forces(self) -> Mapping[tuple[str, str], float]:
        return self._contact_solver.forces_between()

    def overlaps(self) -> Iterator[Overlap]:
        for depth, geoms in _overlapping_geoms(self.model, self.data):
            ends = [self._geom_links[geom] for geom in geoms]
            bodies = tuple(owner for owner, _ in ends if owner)
            if len(bodies) != 1 or _STATIC_ARM not in self.model.geom_contype[geoms]:
                yield Overlap(depth, bodies, tuple(link for owner, link in ends if not owner))

    def _exclude_links(self, spec: Any, links: Mapping[str, Any]) -> None:
        """Leaves only the pairs of the arm's links that `colliding_links` chooses."""
        model, robot = _compiled(spec), self._robot
        data, joints = mujoco.MjData(model), [model.joint(f"/{name}").id for name in robot.joint_names]
        counts = np.zeros(model.nbody, int)
        for body in links.values():
            counts[body.id] = counts[model.body_parentid[body.id]] + (model.body_jntadr[body.id] in joints)
        shaped = {body.id: name for name, body in links.items() if body.geoms}

        def overlapping_at(q: Array) -> set[LinkPair]:
            data.qpos[joints] = q
            pairs = (sorted(model.geom_bodyid[geoms]) for _, geoms in _overlapping_geoms(model, data))
            return {(shaped[one], shaped[other]) for one, other in pairs if one in shaped and other in shaped}

        kept = colliding_links(
            robot, {name: int(counts[body]) for body, name in shaped.items()}, overlapping_at
        )
        for one, other in combinations(shaped.values(), 2):
            if (one, other) not in kept:
                spec.add_exclude(bodyname1=f"/{one}", bodyname2=f"/{other}")


def _new_spec(step: float, gravity: Array) -> Any:
    spec, off = mujoco.MjSpec(), mujoco.mjtDisableBit
    spec.compiler.degree, spec.nuser_body = False, 4
    option = spec.option
    option.timestep, option.gravity, option.ls_iterations = step, gravity, 200
    option.integrator, option.cone = mujoco.mjtIntegrator.mjINT_IMPLICITFAST, mujoco.mjtCone.mjCONE_ELLIPTIC
    # Islands keep their own copy of what contacts.py replaces. After a reset, a diverged run would seem to go on.
    option.disableflags = off.mjDSBL_ISLAND | off.mjDSBL_AUTORESET
    return spec


def _choose_collisions(
    spec: Any,
    links: Mapping[str, Mapping[str, Any]],
    bodies: Mapping[str, BodyDescription],
    self_collision: bool,
) -> None:
    """Lets two links collide if one of them is dynamic, and if they belong to different things that can collide."""
    for owner, parts in links.items():
        dynamic = set()
        for body in parts.values():
            is_carried = bool(body.joints) and (
                not owner or bodies[owner].spec.is_free or body is not next(iter(parts.values()))
            )
            if is_carried or body.parent.name in dynamic:
                dynamic.add(body.name)
            if owner:
                kind, meets = (_DYNAMIC_BODY, 15) if body.name in dynamic else (_STATIC_BODY, 0)
            elif body.name in dynamic:
                kind, meets = _DYNAMIC_ARM, 15 if self_collision else _STATIC_BODY | _DYNAMIC_BODY
            else:
                kind, meets = _STATIC_ARM, 0
            for geom in body.geoms:
                geom.contype, geom.conaffinity, geom.margin = kind, meets, MARGIN / 2

    allowed = set(map(frozenset, colliding_pairs(bodies)))
    excluded = [pair for name in bodies for pair in combinations(links[name].values(), 2)]
    for one, other in combinations(bodies, 2):
        if (bodies[one].is_dynamic or bodies[other].is_dynamic) and {one, other} not in allowed:
            excluded += product(links[one].values(), links[other].values())
    for one, other in excluded:
        spec.add_exclude(bodyname1=one.name, bodyname2=other.name)


def _compiled(spec: Any) -> Any:
    try:
        return spec.compile()
    except ValueError as error:
        raise InputError(f"MuJoCo cannot build this arm and scene: {error}") from None


def _update_constants(model: Any, data: Any) -> None:
    """Works out what follows from the masses, and makes stops, joint friction and linkages hard."""
    mujoco.mj_setConst(model, data)
    h = model.opt.timestep
    for kind in ("jnt_sol{}", "dof_sol{}", "eq_sol{}", "tendon_sol{}_fri"):
        getattr(model, kind.format("imp"))[:, :2] = _IMPEDANCE
        getattr(model, kind.format("ref"))[:] = -_IMPEDANCE * _RECOVERY / h**2, -_IMPEDANCE / h
    model.dof_invweight0[:] *= _HARDENING
    model.tendon_invweight0[:] *= _HARDENING
    model.jnt_margin[:] = _STOP_MARGIN
    # The solver's tolerance is relative to the sum of all inertias, which a body with a prescribed motion makes huge.
    model.opt.tolerance = _TOLERANCE / model.dof_M0.sum()


def _overlapping_geoms(model: Any, data: Any) -> Iterator[tuple[float, list[int]]]:
    """The depth and the two geoms of each contact in the present pose."""
    mujoco.mj_kinematics(model, data)
    mujoco.mj_collision(model, data)
    return zip((-data.contact.dist).tolist(), data.contact.geom.tolist())
