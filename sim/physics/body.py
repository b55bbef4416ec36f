"""A body in a world, with PyBullet's hidden damping and holding motors switched off."""

from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from ...assets.frames import Array, pin
from .engine import Client, bullet

ROOT = -1
_NO_OFFSET = ((0, 0, 0), (0, 0, 0, 1))
# PyBullet silently clamps joint speeds at 100, so an unstable loop thrashes there and never gives NaN.
RUNAWAY_SPEED = 99.0
MOST_OVERLAP = 1e-3  # at the start of a run, m


class Layer(NamedTuple):
    """Which links can meet. The arm meets bodies' own surfaces, and those meet `skin`s; one of a pair must yield."""

    skin: bool = False
    yields: bool = True
    arm: bool = False

    def meets(self, other: "Layer") -> bool:
        kinds = not (self.skin or other.skin) if self.arm or other.arm else self.skin != other.skin
        return kinds and (self.yields or other.yields)


# PyBullet's group and mask for each.
_LAYERS = [Layer(*flags) for flags in product((False, True), repeat=3)]
_FILTERS = {
    layer: (1 << place, sum(1 << bit for bit, other in enumerate(_LAYERS) if layer.meets(other)))
    for place, layer in enumerate(_LAYERS)
}


class Body:
    """`joints` and `links` give indices by name. A link has the index of the joint that carries it."""

    def __init__(self, client: Client, handle: int) -> None:
        self.client, self.handle = client, handle
        count = bullet.getNumJoints(handle, physicsClientId=client)
        infos = [bullet.getJointInfo(handle, index, physicsClientId=client) for index in range(count)]
        self.joints = {info[1].decode(): info[0] for info in infos}
        self.links = {info[12].decode(): info[0] for info in infos}
        self.parents = [info[16] for info in infos]
        self._carried, self._layers = {ROOT: False}, {}
        for info in infos:
            self._carried[info[0]] = info[2] != bullet.JOINT_FIXED or self._carried[info[16]]
        self._centre = bullet.getDynamicsInfo(handle, ROOT, client)[3:5]
        bullet.changeDynamics(handle, ROOT, linearDamping=0, angularDamping=0, physicsClientId=client)
        for info in infos:
            if info[2] != bullet.JOINT_FIXED:
                self.set_joint_friction(info[0], 0)

    def set_joint_friction(self, joint: int, effort: float) -> None:
        """Coulomb friction with true stiction: a motor that holds zero speed with at most `effort`."""
        bullet.setJointMotorControl2(
            self.handle,
            joint,
            bullet.VELOCITY_CONTROL,
            targetVelocity=0,
            force=effort,
            physicsClientId=self.client,
        )

    def set_joint_stops(self, joint: int, lower: float, upper: float) -> None:
        bullet.changeDynamics(
            self.handle, joint, jointLowerLimit=lower, jointUpperLimit=upper, physicsClientId=self.client
        )

    def set_surface(
        self, link: int, friction: float, stiffness: float | None = None, damping: float = 0
    ) -> None:
        """How a link meets the arm: its friction coefficient, and N/m and N·s/m at each contact point.

        PyBullet multiplies two surfaces' coefficients, so the arm's are 1. No stiffness means rigid.
        """
        spring = {} if stiffness is None else {"contactStiffness": stiffness, "contactDamping": damping}
        bullet.changeDynamics(
            self.handle, link, lateralFriction=friction, physicsClientId=self.client, **spring
        )

    def inertia(self, link: int) -> tuple[float, Sequence[float]]:
        """A link's mass and principal moments."""
        mass, _, moments, *_ = bullet.getDynamicsInfo(self.handle, link, self.client)
        return mass, moments

    def centre_of_mass(self, link: int) -> Sequence[float]:
        """In the link's own frame."""
        return bullet.getDynamicsInfo(self.handle, link, self.client)[3]

    def set_margin(self, margin: float) -> None:
        """By how much the root link's meshes are padded."""
        bullet.changeDynamics(self.handle, ROOT, collisionMargin=margin, physicsClientId=self.client)

    def set_inertia(self, link: int, mass: float, moments: Sequence[float]) -> None:
        bullet.changeDynamics(
            self.handle, link, mass=mass, localInertiaDiagonal=moments, physicsClientId=self.client
        )

    def is_carried(self, link: int) -> bool:
        """Whether a joint moves it."""
        return self._carried[link]

    def is_solid(self, link: int) -> bool:
        return bool(bullet.getCollisionShapeData(self.handle, link, self.client))

    def yields(self, link: int) -> bool:
        return self._layers[link].yields

    def set_layer(self, link: int, layer: Layer) -> None:
        self._layers[link] = layer
        bullet.setCollisionFilterGroupMask(self.handle, link, *_FILTERS[layer], self.client)

    def ignore(self, link: int, other: "Body", its_link: int) -> None:
        """Switches off the collisions between two links."""
        bullet.setCollisionFilterPair(self.handle, other.handle, link, its_link, 0, self.client)

    def forget_contacts(self) -> None:
        """Drops PyBullet's cached contact points, whose history would change the next run's last bits."""
        for link, layer in self._layers.items():
            # Setting a link's filter, even to what it was, is the one call that renews its place in the cache.
            self.set_layer(link, layer)

    def gaps_to(self, other: "Body", within: float) -> Iterator[tuple[float, int, int, Sequence[float]]]:
        """Each distance up to `within` m, negative where they overlap.

        With it come this body's link, the other's, and this body's nearest point, in the world's frame.
        """
        for point in bullet.getClosestPoints(self.handle, other.handle, within, physicsClientId=self.client):
            yield point[8], point[3], point[4], point[5]

    def gap_between(self, link: int, other_link: int, within: float = 0.0) -> float:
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

    def set_velocity(self, velocity: Array, spin: Array) -> None:
        """For setting a scene up, never for moving it."""
        bullet.resetBaseVelocity(self.handle, velocity.tolist(), spin.tolist(), self.client)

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

    def joint_state(self, joint: int) -> tuple[float, float]:
        """Its position and speed."""
        return bullet.getJointState(self.handle, joint, self.client)[:2]

    def position(self) -> Sequence[float]:
        """Of the root link's centre of mass."""
        return bullet.getBasePositionAndOrientation(self.handle, self.client)[0]

    def velocity(self) -> Sequence[float]:
        """Of the root link's centre of mass."""
        return bullet.getBaseVelocity(self.handle, self.client)[0]

    def push_joint(self, joint: int, effort: float) -> None:
        """Applies a torque or force to a joint during the next step."""
        bullet.setJointMotorControl2(
            self.handle, joint, bullet.TORQUE_CONTROL, force=effort, physicsClientId=self.client
        )

    def push(
        self, link: int, point: Sequence[float], force: Sequence[float], torque: Sequence[float]
    ) -> None:
        """Applies a force at `point`, and a torque, during the next step. All in the world's frame."""
        if link != ROOT:
            # PyBullet would take the lever arm from where the link was a step ago.
            bullet.getLinkState(self.handle, link, 0, 1, self.client)
        bullet.applyExternalForce(self.handle, link, force, point, bullet.WORLD_FRAME, self.client)
        bullet.applyExternalTorque(self.handle, link, torque, bullet.WORLD_FRAME, self.client)
