"""The arm in a PyBullet world."""

from collections.abc import Sequence
from math import hypot
from operator import add, sub
from struct import Struct

import numpy as np

from ...assets.frames import Array
from ..errors import RunError
from ..model import Robot
from ..model.urdf.assembly import SENSOR_JOINT
from ..model.variation import varied
from ..model.vectors import cross
from ..recording import spare_slots
from .body import ROOT
from .disturbances import Disturbance, JointLoad, ToolLoad
from .engine import bullet
from .transmission import Transmission
from .world import World

# PyBullet silently clamps joint speeds at 100, so an unstable loop thrashes there and never gives NaN.
_RUNAWAY_SPEED = 99.0


class Plant:
    """The true arm. After each step:

    q, dq      the joints' state: read-only, in the next of `slots`
    load       the disturbances' joint efforts during that step, Jᵀw included; None if there were none
    push       their wrench on the tool, about the world's origin; None if there was none
    """

    def __init__(
        self, world: World, robot: Robot, start: Array, disturbances: Sequence[Disturbance] = ()
    ) -> None:
        self.world, self.robot, self.disturbances = world, robot, disturbances
        self.body = world.arm = world.load(robot.urdf)
        self._client, self._handle, self._dof = world.client, self.body.handle, robot.dof
        self._joints = [self.body.joints[name] for name in robot.joint_names]
        self._tool = self.body.joints[SENSOR_JOINT]
        for link in (ROOT, *self.body.links.values()):
            self.body.set_surface(link, friction=1)
        self._lower, self._upper = robot.lower.tolist(), robot.upper.tolist()
        self._pack = Struct(f"{robot.dof}d").pack_into
        self._as_loaded = robot
        self._inertias = [self.body.inertia(link) for link in range(len(self.body.links))]
        self.reset(start)

    def vary(self, mass_scale: Array, payload: float, viscous_friction: float) -> None:
        """Changes the arm as loaded by these amounts, in the engine and in `robot` alike. Then call `reset`."""
        self.robot = varied(self._as_loaded, mass_scale, payload, viscous_friction)
        factors = {ROOT: 1.0, **dict(zip(self._joints, mass_scale.tolist()))}
        for link, (mass, moments) in enumerate(self._inertias):
            factor = factors.setdefault(link, factors[self.body.parents[link]])
            if link == self._tool:
                self.body.set_inertia(link, mass + payload, moments)
            elif mass:
                self.body.set_inertia(link, factor * mass, [factor * moment for moment in moments])

    def reset(self, start: Array) -> None:
        """Holds the arm at rest at `start`."""
        for joint, position in zip(self._joints, start):
            self.body.place_joint(joint, position)
        self._transmission = Transmission(self.robot, self.world.step)
        self.q, self.dq = np.array(start, float), np.zeros(self._dof)
        self.q.flags.writeable = self.dq.flags.writeable = False
        self.slots = spare_slots(self._dof)
        # The joints are at least this far from their stops. It stays 0 where the arm could touch something.
        self._room = 0.0
        self.load: Array | None = None
        self.push: Array | None = None

    def step(self, effort: Array, t: float) -> None:
        """Advances one physics step from time t under the drives' efforts, (n,)."""
        pushed = None
        if self.disturbances:
            effort, pushed = self._disturb(effort, t)
        efforts = self._transmission.link_efforts(self.q, self.dq, effort, pushed, self._room > 0).tolist()
        client, handle = self._client, self._handle
        _set_efforts(handle, self._joints, _TORQUE_CONTROL, forces=efforts, physicsClientId=client)
        _step(client)
        q, dq, _, _ = zip(*_read_joints(handle, self._joints, client))
        speed = hypot(*dq)
        if not speed < _RUNAWAY_SPEED:
            self._check_speeds(dq)
        if self.world.holds_one_body:
            self._room -= speed * self.world.step
            if self._room <= 0:
                self._room = min(*map(sub, q, self._lower), *map(sub, self._upper, q))
        positions, speeds, offset, self.q, self.dq = next(self.slots)
        self._pack(positions, offset, *q)
        self._pack(speeds, offset, *dq)

    def contact_wrench(self) -> tuple[float, ...] | None:
        """What other bodies exerted on the tool in the last step, about the world's origin; None if nothing."""
        wrench = None
        for point in _read_contacts(self._handle, -1, self._tool, -2, self._client):
            if normal := point[9]:
                (nx, ny, nz), first, (ax, ay, az), second, (bx, by, bz) = point[7], *point[10:]
                force = (
                    normal * nx + first * ax + second * bx,
                    normal * ny + first * ay + second * by,
                    normal * nz + first * az + second * bz,
                )
                one = force + cross(point[5], force)
                wrench = one if wrench is None else tuple(map(add, wrench, one))
        return wrench

    def _disturb(self, effort: Array, t: float) -> tuple[Array, Array | None]:
        """The efforts with the joint loads added, and Jᵀw for the wrench handed to PyBullet."""
        self.load = self.push = pose = None
        for disturbance in self.disturbances:
            if not (level := disturbance.level(t)):
                continue
            if isinstance(disturbance, JointLoad):
                self.load = level * disturbance.value + (0 if self.load is None else self.load)
            elif isinstance(disturbance, ToolLoad):
                pose = self.robot.fk(self.q)
                halves = level * np.array([disturbance.force, disturbance.torque])
                wrench = (halves @ pose[:3, :3].T if disturbance.frame == "tool" else halves).ravel()
                self.push = wrench if self.push is None else self.push + wrench
        if self.load is not None:
            effort = effort + self.load
        if self.push is None or pose is None:
            return effort, None
        self.body.push(self._tool, pose[:3, 3].tolist(), self.push[:3].tolist(), self.push[3:].tolist())
        pushed = self.push @ self.robot.jacobian(self.q)
        self.push[3:] += cross(pose[:3, 3], self.push[:3])
        self.load = pushed if self.load is None else self.load + pushed
        return effort, pushed

    def _check_speeds(self, dq: Sequence[float]) -> None:
        for name, speed in zip(self.robot.joint_names, dq):
            if not abs(speed) < _RUNAWAY_SPEED:
                raise RunError(
                    "diverged",
                    f"joint '{name}' ran away to PyBullet's speed limit of 100. "
                    "Check the signs of the gains, lower them, or raise 'substeps'.",
                )


_set_efforts, _step, _read_joints = (
    bullet.setJointMotorControlArray,
    bullet.stepSimulation,
    bullet.getJointStates,
)
_read_contacts, _TORQUE_CONTROL = bullet.getContactPoints, bullet.TORQUE_CONTROL
