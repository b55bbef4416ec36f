"""A body in a world, with PyBullet's hidden damping and holding motors switched off."""

from collections.abc import Sequence

from .engine import Client, bullet

ROOT = -1
_MOVING, _STATIC = 1, 2  # PyBullet's collision groups


class Body:
    """`joints` and `links` give indices by name. A link has the index of the joint that carries it."""

    def __init__(self, client: Client, handle: int) -> None:
        self.client, self.handle = client, handle
        count = bullet.getNumJoints(handle, physicsClientId=client)
        infos = [bullet.getJointInfo(handle, index, physicsClientId=client) for index in range(count)]
        self.joints = {info[1].decode(): info[0] for info in infos}
        self.links = {info[12].decode(): info[0] for info in infos}
        self.first_moving_link = next((info[0] for info in infos if info[2] != bullet.JOINT_FIXED), count)
        self.parents = [info[16] for info in infos]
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

    def forget_contacts(self) -> None:
        """Drops PyBullet's cached contact points, whose history would change the next run's last bits."""
        for link in (ROOT, *self.links.values()):
            # Setting a link's filter, even to what it was, is the one call that renews its place in the cache.
            group, mask = (_STATIC, ~_STATIC) if link == ROOT else (_MOVING, ~0)
            bullet.setCollisionFilterGroupMask(self.handle, link, group, mask, self.client)

    def place(self, position: Sequence[float]) -> None:
        """Puts the root link, upright, at `position`. For setting a scene up, never for moving it."""
        bullet.resetBasePositionAndOrientation(self.handle, position, (0, 0, 0, 1), self.client)

    def shift_to(self, position: Sequence[float]) -> None:
        """Like `place`, but the body keeps its orientation."""
        _, orientation = bullet.getBasePositionAndOrientation(self.handle, self.client)
        bullet.resetBasePositionAndOrientation(self.handle, position, orientation, self.client)

    def ignore(self, other: "Body") -> None:
        """Switches off all collisions between two bodies."""
        for mine in (ROOT, *self.links.values()):
            for theirs in (ROOT, *other.links.values()):
                bullet.setCollisionFilterPair(self.handle, other.handle, mine, theirs, 0, self.client)

    def place_joint(self, joint: int, position: float) -> None:
        """Puts a joint at rest at `position`. For setting a scene up, never for moving it."""
        bullet.resetJointState(self.handle, joint, position, 0, physicsClientId=self.client)

    def joint_position(self, joint: int) -> float:
        return bullet.getJointState(self.handle, joint, self.client)[0]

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
