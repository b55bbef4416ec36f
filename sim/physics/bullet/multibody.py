"""A PyBullet multibody, which is one loaded URDF, with PyBullet's hidden damping and holding motors switched off."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import product
from typing import NamedTuple

import numpy as np

from ....assets.frames import Array, pin
from .client import Client, bullet

ROOT = -1
_NO_OFFSET = ((0, 0, 0), (0, 0, 0, 1))


class CollisionGroup(NamedTuple):
    """Decides which links collide. A link is of the `arm`, of a scene's body, or a `twin` of that (see friction.py).

    It is `dynamic` if a contact can move it.
    """

    twin: bool = False
    dynamic: bool = True
    arm: bool = False

    def collides_with(self, other: "CollisionGroup") -> bool:
        """The arm collides with bodies' own links, and those with twins. One of the two must be dynamic."""
        kinds = not (self.twin or other.twin) if self.arm or other.arm else self.twin != other.twin
        return kinds and (self.dynamic or other.dynamic)


# PyBullet's group and mask for each.
_GROUPS = [CollisionGroup(*flags) for flags in product((False, True), repeat=3)]
_FILTERS = {
    group: (1 << place, sum(1 << bit for bit, other in enumerate(_GROUPS) if group.collides_with(other)))
    for place, group in enumerate(_GROUPS)
}


class MultiBody:
    """`joints` and `links` give indices by name. A link has the index of the joint that carries it, or else ROOT."""

    def __init__(self, client: Client, handle: int) -> None:
        self.client, self.handle = client, handle
        self.change = partial(bullet.changeDynamics, handle, physicsClientId=client)
        self._motor = partial(bullet.setJointMotorControl2, handle, physicsClientId=client)
        count = bullet.getNumJoints(handle, physicsClientId=client)
        infos = [bullet.getJointInfo(handle, index, physicsClientId=client) for index in range(count)]
        root = bullet.getBodyInfo(handle, client)[0].decode()
        self.joints = {info[1].decode(): info[0] for info in infos}
        self.links = {info[12].decode(): info[0] for info in infos}
        self.link_names = {ROOT: root} | {index: name for name, index in self.links.items()}
        self.parents = [info[16] for info in infos]
        self._movable, self._groups = {ROOT: False}, {}
        for info in infos:
            self._movable[info[0]] = info[2] != bullet.JOINT_FIXED or self._movable[info[16]]
        self._centre = bullet.getDynamicsInfo(handle, ROOT, client)[3:5]
        self.change(ROOT, linearDamping=0, angularDamping=0)
        for info in infos:
            if info[2] != bullet.JOINT_FIXED:
                self.set_joint_friction(info[0], 0)

    def set_joint_friction(self, joint: int, effort: float) -> None:
        """Coulomb friction with true stiction: a motor that holds zero speed with at most `effort`."""
        self._motor(joint, bullet.VELOCITY_CONTROL, targetVelocity=0, force=effort)

    def set_joint_stops(self, joint: int, lower: float, upper: float) -> None:
        self.change(joint, jointLowerLimit=lower, jointUpperLimit=upper)

    def set_surface(
        self, link: int, friction: float, stiffness: float | None = None, damping: float = 0
    ) -> None:
        """Sets a link's friction coefficient, and its N/m and N·s/m at each contact point.

        PyBullet multiplies two surfaces' coefficients, so the arm's are 1. No stiffness means rigid.
        """
        spring = {} if stiffness is None else {"contactStiffness": stiffness, "contactDamping": damping}
        self.change(link, lateralFriction=friction, **spring)

    def inertia(self, link: int) -> tuple[float, Sequence[float]]:
        """A link's mass and principal moments."""
        mass, _, moments, *_ = bullet.getDynamicsInfo(self.handle, link, self.client)
        return mass, moments

    def centre_of_mass(self, link: int) -> Sequence[float]:
        """A link's centre of mass, in its own frame."""
        return bullet.getDynamicsInfo(self.handle, link, self.client)[3]

    def set_margin(self, margin: float) -> None:
        """Sets by how much the root link's meshes are padded, m."""
        self.change(ROOT, collisionMargin=margin)

    def set_inertia(self, link: int, mass: float, moments: Sequence[float]) -> None:
        self.change(link, mass=mass, localInertiaDiagonal=moments)

    def is_movable(self, link: int) -> bool:
        """Whether a joint lies between this link and the root."""
        return self._movable[link]

    def shape_count(self, link: int) -> int:
        """The number of a link's collision shapes."""
        return len(bullet.getCollisionShapeData(self.handle, link, self.client))

    def is_dynamic(self, link: int) -> bool:
        return self._groups[link].dynamic

    def set_group(self, link: int, group: CollisionGroup) -> None:
        self._groups[link] = group
        bullet.setCollisionFilterGroupMask(self.handle, link, *_FILTERS[group], self.client)

    def disable_collision(self, link: int, other: "MultiBody", other_link: int) -> None:
        """Switches off the collisions between two links."""
        bullet.setCollisionFilterPair(self.handle, other.handle, link, other_link, 0, self.client)

    def forget_contacts(self) -> None:
        """Drops PyBullet's cached contact points, whose history would change the next run's last bits."""
        for link, group in self._groups.items():
            # Setting a link's filter, even to what it was, is the one call that renews its place in the cache.
            self.set_group(link, group)

    def distances_to(
        self, other: "MultiBody", within: float
    ) -> Iterator[tuple[float, int, int, Sequence[float]]]:
        """Each distance to another multibody that is at most `within` m; negative where they overlap.

        With it come this body's link, the other's, and this body's nearest point, in the world's frame.
        """
        for point in bullet.getClosestPoints(self.handle, other.handle, within, physicsClientId=self.client):
            yield point[8], point[3], point[4], point[5]

    def distance_between(self, link: int, other_link: int, within: float = 0.0) -> float:
        """The distance between two of its own links, up to `within` m; negative where they overlap."""
        points = bullet.getClosestPoints(
            self.handle, self.handle, within, link, other_link, physicsClientId=self.client
        )
        return min((point[8] for point in points), default=within)

    def place(self, position: Sequence[float], quaternion: Sequence[float] = (0, 0, 0, 1)) -> None:
        """Puts the root link's frame there, at rest. For setting a scene up, never for moving it."""
        centre = np.add(
            position, (turn := pin.Quaternion(np.array(quaternion, float))) * np.array(self._centre[0])
        )
        axes = (turn * pin.Quaternion(np.array(self._centre[1]))).coeffs()
        bullet.resetBasePositionAndOrientation(self.handle, centre.tolist(), axes.tolist(), self.client)

    def set_velocity(self, linear: Array, angular: Array) -> None:
        """Sets the root link's velocity. For setting a scene up, never for moving it."""
        bullet.resetBaseVelocity(self.handle, linear.tolist(), angular.tolist(), self.client)

    def pose(self) -> Sequence[float]:
        """The position and the quaternion x y z w of the root link's frame."""
        centre, axes = bullet.getBasePositionAndOrientation(self.handle, self.client)
        if self._centre == _NO_OFFSET:
            return centre + axes
        turn = pin.Quaternion(np.array(axes)) * pin.Quaternion(np.array(self._centre[1])).conjugate()
        return [*(centre - turn * np.array(self._centre[0])), *turn.coeffs()]

    def place_joint(self, joint: int, position: float) -> None:
        """Puts a joint at rest at `position`. For setting a scene up, never for moving it."""
        bullet.resetJointState(self.handle, joint, position, 0, physicsClientId=self.client)

    def place_joints(self, names: Sequence[str], positions: Array) -> None:
        for name, position in zip(names, positions):
            self.place_joint(self.joints[name], position)

    def joint_state(self, joint: int) -> tuple[float, float]:
        """A joint's position and speed."""
        return bullet.getJointState(self.handle, joint, self.client)[:2]

    def position(self) -> Sequence[float]:
        """The position of the root link's centre of mass."""
        return bullet.getBasePositionAndOrientation(self.handle, self.client)[0]

    def velocity(self) -> Sequence[float]:
        """The velocity of the root link's centre of mass."""
        return bullet.getBaseVelocity(self.handle, self.client)[0]

    def push_joint(self, joint: int, effort: float) -> None:
        """Applies a torque or force to a joint during the next step."""
        self._motor(joint, bullet.TORQUE_CONTROL, force=effort)

    def push(
        self, link: int, point: Sequence[float], force: Sequence[float], torque: Sequence[float]
    ) -> None:
        """Applies a force at `point`, and a torque, during the next step. All in the world's frame."""
        if link != ROOT:
            # PyBullet would take the lever arm from where the link was a step ago.
            bullet.getLinkState(self.handle, link, 0, 1, self.client)
        bullet.applyExternalForce(self.handle, link, force, point, bullet.WORLD_FRAME, self.client)
        bullet.applyExternalTorque(self.handle, link, torque, bullet.WORLD_FRAME, self.client)
