"""The simulated arm with its drives, its gripper and its scene, on any engine."""

from collections.abc import Mapping, Sequence
from contextlib import AbstractContextManager
from math import hypot
from typing import Any

import numpy as np

from ...assets.frames import Array, pin
from ..errors import InputError, RunError, bad_value
from ..input.notes import collecting, diagnostics_of
from ..model import Robot
from ..model.gripper import finger_name
from ..model.urdf.document import TOOL_LINK
from .disturbances import Disturbance, loads_at
from .drive import Delay, drive_of
from .engine import RUNAWAY_SPEED, Engine, EngineName, Overlap
from .fingers import FingerDrive
from .flexible_joints import FlexibleJoints
from .scene.description import BodyDescription
from .scene.scene import Scene, SceneDescription

_NO_SCENE = SceneDescription()
_MAX_START_OVERLAP = 1e-3  # m


class Plant(AbstractContextManager["Plant"]):
    """The true system that a controller acts on. Close it when done, or use it in a `with` block.

    `diagnostics` says what the engine had to approximate. After each step, of `dt` seconds, it holds:

    q, dq        the joints' positions and speeds, (n,), read-only; `dq_before` has the speeds before that step
    effort       the efforts that the drives gave, (n,)
    joint_load   the disturbances' joint efforts, Jᵀw included, (n,); None if there were none
    tool_load    the disturbances' wrench on the tool, (6,), about the base frame's origin; None if there was none
    contacts     what the arm touched

    `worst_overlap` is the deepest overlap beyond `allowed_overlap` since the start, with its time; or None.
    `touch_intervals` has the first and the last time of each run of steps in which the arm touched a body.
    """

    def __init__(
        self,
        robot: Robot,
        start: Array,
        dt: float,
        disturbances: Sequence[Disturbance] = (),
        scene: SceneDescription = _NO_SCENE,
        engine: EngineName = "pybullet",
    ) -> None:
        self.robot = self._nominal = robot
        self.dt, self._layout = dt, scene.layout()
        self.engine_name: EngineName = engine
        with collecting() as reports:
            self.engine = engine_class(engine)(robot, scene.bodies, scene.self_collision, dt)
        self.diagnostics, fingers = diagnostics_of(reports), self.engine.fingers
        self.gripper = FingerDrive(fingers, robot.gripper, dt) if fingers and robot.gripper else None
        self._kinematics = robot.pinocchio_model()
        self._kinematics_data = self._kinematics.createData()
        self.restart(start, disturbances, scene)

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self.engine.close()

    def fits(self, scene: SceneDescription) -> bool:
        """Whether `restart` can take this scene, which it can if the shapes and masses are those that it has."""
        return scene.layout() == self._layout

    def vary(self, mass_scale: Array, payload: float, viscous_friction: float) -> None:
        """Replaces the arm by `Robot.varied` of the first one, which explains the arguments. Call `restart` next."""
        self.robot = self._nominal.varied(mass_scale, payload, viscous_friction)
        self.engine.vary(self.robot, mass_scale, payload)

    def restart(self, start: Array, disturbances: Sequence[Disturbance], scene: SceneDescription) -> None:
        """Starts again from rest at `start`, (n,). The plant then steps exactly as a new one would."""
        self.engine.reset(start, scene.bodies)
        self.scene = Scene(self.engine.bodies, scene, self.dt, self.robot.spec.gravity)
        if self.gripper:
            self.gripper.reset()
        self.disturbances, self.drive = disturbances, drive_of(self.robot, self.dt)
        joints = self.robot.imperfections
        self._delay = Delay(joints.delay / self.dt) if joints.delay else None
        self._motors = FlexibleJoints(self.robot, self.dt, start) if joints.flexible.any() else None
        self._encoder_side = None if joints.encoders_on_links else self._motors
        self.q, self.dq = np.array(start, float), np.zeros(len(start))
        self.q.flags.writeable = self.dq.flags.writeable = False
        self.contacts = self.engine.contacts
        self.touch_intervals: list[list[float]] = []
        self.worst_overlap: tuple[Overlap, float] | None = None
        self.joint_load: Array | None = None
        self.tool_load: Array | None = None

    def require_clear(self) -> None:
        """Raises InputError if anything starts inside something else."""
        worst = max(self.engine.overlaps(), default=None)
        if worst is None or worst.depth <= _MAX_START_OVERLAP:
            return
        depth, bodies, links = worst
        if not bodies:
            raise InputError(
                f"links '{links[0]}' and '{links[1]}' overlap at the start; give another 'start'."
            )
        if links:
            is_tool = links[0].startswith((TOOL_LINK, finger_name("")))
            other = "the tool" if is_tool else f"link '{links[0]}'"
            remedy = "Move the body, or give the arm another 'start'."
        else:
            other, remedy = f"'{bodies[0]}'", "Move one, or name it under the other's 'ignore'."
        described = self.scene.description.bodies
        if shifted := [
            name for name in bodies if _offset_reach(described[name]) >= depth - _MAX_START_OVERLAP
        ]:
            offsets = " and ".join(f"'scene.{name}.offset'" for name in shifted)
            remedy = f"Reduce {offsets}: an offset moves only its own body."
        message = f"'{bodies[-1]}' overlaps {other} by {1e3 * depth:.3g} mm at the start. {remedy}"
        is_users = bodies[-1] in self.scene.description.traced
        raise bad_value(("scene", bodies[-1]), message) if is_users else InputError(message)

    def step(self, command: Array, t: float) -> None:
        """Advances one physics step from time t, under the drives' command, (n,)."""
        motors, gripper, wrench = self._motors, self.gripper, None
        self.effort = effort = self.drive.effort(
            self._delay(command) if self._delay else command, motors.dq if motors else self.dq
        )
        if motors:
            effort = motors.link_efforts(effort, self.q, self.dq)
        if self.disturbances:
            effort, wrench = self._disturb(effort, t)
        if gripper:
            gripper.act()
        if can_touch := self.scene.can_touch:
            self.scene.act(t)
        q, dq = self.engine.step(effort, wrench)
        if can_touch:
            self.contacts = self.engine.contacts
            self.scene.read(self.contacts.bodies)
            if self.contacts.bodies:
                self._note_touch(t)
            if (overlap := self.engine.overlap) and not (
                self.worst_overlap and self.worst_overlap[0] >= overlap
            ):
                self.worst_overlap = overlap, t
        if gripper:
            gripper.read()
        if not hypot(*dq.tolist()) < RUNAWAY_SPEED:
            self._check_speeds(dq)
        q.setflags(write=False)
        dq.setflags(write=False)
        self.dq_before, self.q, self.dq = self.dq, q, dq
        if motors:
            motors.follow(q, dq)

    def at_encoders(self) -> tuple[Array, Array]:
        """The true positions and speeds, each (n,), on the side of the gears where the encoders sit."""
        side = self._encoder_side or self
        return side.q, side.dq

    def observe(self) -> Mapping[str, Any]:
        """The true value now of each channel of the scene, the gripper and the flexible joints' motors."""
        values = self.scene.observe()
        if self._motors:
            values = {**values, "q_motor": self._motors.q, "dq_motor": self._motors.dq}
        return {**values, "grip_width": self.gripper.width} if self.gripper else values

    def link_loads(self) -> Array:
        """The joint efforts, (n,), that the last step's contacts on links before the F/T sensor caused."""
        model, q_before = self._kinematics, self.q - self.dt * self.dq
        screw_axes = pin.computeJointJacobians(model, self._kinematics_data, q_before).reshape(6, -1)
        names, wrenches = zip(*self.contacts.links.items())
        joints_before = [model.frames[model.getBodyId(name)].parentJoint for name in names]
        is_carried_by = np.greater.outer(joints_before, range(self.robot.dof))
        return (np.dot(wrenches, screw_axes) * is_carried_by).sum(axis=0)

    def _note_touch(self, t: float) -> None:
        if self.touch_intervals and t - self.touch_intervals[-1][1] < 1.5 * self.dt:
            self.touch_intervals[-1][1] = t
        else:
            self.touch_intervals.append([t, t])

    def _disturb(self, effort: Array, t: float) -> tuple[Array, Array | None]:
        """The efforts with the disturbances' joint loads added, and the disturbances' wrench at the TCP."""
        self.joint_load, wrench = loads_at(self.disturbances, t, self.robot, self.q)
        self.tool_load = None
        if self.joint_load is not None:
            effort = effort + self.joint_load
        if wrench is not None:
            pose, jacobian = self.robot.chain.pose_and_jacobian(self.q)
            self.tool_load = pin.SE3(np.eye(3), pose[:3, 3]).dualAction.dot(wrench)
            at_joints = wrench.dot(jacobian)
            self.joint_load = at_joints if self.joint_load is None else self.joint_load + at_joints
        return effort, wrench

    def _check_speeds(self, dq: Array) -> None:
        for name, speed in zip(self.robot.joint_names, dq):
            if not abs(speed) < RUNAWAY_SPEED:
                raise RunError(
                    "diverged",
                    f"joint '{name}' ran away to the speed limit of 100 rad/s or m/s. "
                    "Its command or its load is too much for its inertia: see the run's notes, check the signs of the "
                    "gains and lower them, or raise 'substeps'.",
                )


def engine_class(name: EngineName) -> type[Engine]:
    """Imports an engine only when it is asked for. MuJoCo is an extra, and each is slow to import."""
    if name == "mujoco":
        from .mujoco.engine import MujocoEngine

        return MujocoEngine
    from .bullet.engine import BulletEngine

    return BulletEngine


def _offset_reach(body: BodyDescription) -> float:
    """About how far, m, a body's `offset` moves any point of it."""
    if (offset := body.spec.nominal.offset) is None:
        return 0.0
    return hypot(*offset.position) + hypot(*offset.rpy) * body.radius
