"""The engine interface, on PyBullet."""

from collections.abc import Iterator, Mapping
from math import hypot
from operator import sub

import numpy as np

from ....assets.frames import Array
from ...diagnostics import Diagnostic
from ...model import Robot
from ...model.gripper import CENTRE_LINK, finger_name
from ...model.urdf.document import SENSOR_JOINT, TOOL_LINK
from ..engine import Contacts, Engine, Overlap, urdf_with_fingers
from ..scene.description import BodyDescription, colliding_pairs
from .added_inertia import AddedInertia, added_inertia_for
from .client import bullet
from .contacts import forces_between, read_contacts
from .fingers import BulletFingers
from .multibody import ROOT, CollisionGroup
from .scene import load_bodies
from .self_collision import disable_adjacent_links
from .sinking import SinkingCheck
from .sliding import SlidingCheck
from .stale_contacts import StaleContacts
from .transmission import Transmission
from .world import World


class BulletEngine(Engine):
    """README.md in this folder lists the workarounds."""

    def __init__(
        self, robot: Robot, bodies: Mapping[str, BodyDescription], self_collision: bool, step: float
    ) -> None:
        self.world = world = World(step, robot.spec.gravity, visible=False)
        self._robot, self._step, self._can_touch = robot, step, bool(bodies) or self_collision
        finger_links = map(finger_name, robot.gripper.joint_names if robot.gripper else ())
        self.arm = arm = world.load(
            urdf_with_fingers(robot),
            keep_holes=[TOOL_LINK, *finger_links],
            collides=self._can_touch,
            self_collision=self_collision,
        )
        self._joints, self._tool = [arm.joints[name] for name in robot.joint_names], arm.joints[SENSOR_JOINT]
        self.fingers = fingers = BulletFingers(arm, robot.gripper) if robot.gripper else None
        self._tool_links = {self._tool, *(fingers.links if fingers else ())}
        for link in arm.link_names:
            arm.set_surface(link, friction=1)
            arm.set_group(link, CollisionGroup(dynamic=arm.is_movable(link), arm=True))
        self._link_pairs = disable_adjacent_links(arm, robot) if self_collision else []
        self._lower, self._upper = robot.lower.tolist(), robot.upper.tolist()
        self._inertias = self._nominal_inertias = [arm.inertia(link) for link in range(len(arm.links))]
        self._added_inertia: AddedInertia | None = None
        self._is_used = False

        self.bodies = self._bodies = load_bodies(world, arm, bodies)
        self._body_pairs, self._stale_contacts = colliding_pairs(bodies), StaleContacts(self._bodies, bodies)
        self._body_names = {
            each.handle: name for name, body in self._bodies.items() for each in body.multibodies
        }
        self._for_gripper, self._pads = 0, set[int]()
        if fingers and bodies:
            self._for_gripper = fingers.iterations_to_hold(min(body.moving_mass for body in bodies.values()))
            if any(body.spec.is_free for body in bodies.values()):
                fingers.soften_pads()
                self._pads = self._tool_links

    def close(self) -> None:
        self.world.close()

    def vary(self, robot: Robot, mass_scale: Array, payload: float) -> None:
        self._robot, self._inertias, self._added_inertia = robot, [], None
        payload_link = self.arm.links[CENTRE_LINK] if self.fingers else self._tool
        factors = {ROOT: 1.0, **dict(zip(self._joints, mass_scale.tolist()))}
        for link, (mass, moments) in enumerate(self._nominal_inertias):
            factor = factors.setdefault(link, factors[self.arm.parents[link]])
            if link == payload_link or link in self._tool_links:
                self._inertias.append((mass + payload * (link == payload_link), moments))
            else:
                self._inertias.append((factor * mass, [factor * moment for moment in moments]))

    def reset(self, q: Array, bodies: Mapping[str, BodyDescription]) -> None:
        self.arm.place_joints(self._robot.joint_names, q)
        for link, (mass, moments) in enumerate(self._inertias):
            self.arm.set_inertia(link, mass, moments)
        self._transmission = Transmission(self._robot, self._step)
        self._lacks_added_inertia = bool(self._robot.rotor_inertia.any())
        if self._can_touch or self.fingers:
            self._add_inertia()
        for name, description in bodies.items():
            self._bodies[name].reset(description)
        names, gravity = self._body_names, hypot(*self._robot.spec.gravity)
        self._sinking = SinkingCheck(
            self.world, self.arm, bodies, names, self._for_gripper, self._pads, self._step
        )
        self._sliding = SlidingCheck(bodies, names, self.world.client, self._step, gravity)
        self._points, self.overlap = (), None
        self._q, self._dq, self.contacts = np.array(q, float), np.zeros(len(q)), Contacts()
        self._in_free_motion, self._has_old_contacts, self._is_used = True, self._is_used, True
        # A lower bound on the joints' distance from their stops, so that most steps need not measure it.
        self._distance_to_stops = 0.0

    def step(self, efforts: Array, tool_wrench: Array | None) -> tuple[Array, Array]:
        arm, client, q, external = self.arm, self.world.client, self._q, None
        if tool_wrench is not None:
            pose, jacobian = self._robot.chain.pose_and_jacobian(q)
            arm.push(self._tool, pose[:3, 3].tolist(), tool_wrench[:3].tolist(), tool_wrench[3:].tolist())
            external = tool_wrench.dot(jacobian)
        if on_stop := self._distance_to_stops <= 0 and self._is_on_a_stop():
            self._add_inertia()
        applied = self._transmission.link_efforts(q, self._dq, efforts, external, self._in_free_motion)
        bullet.setJointMotorControlArray(
            arm.handle, self._joints, bullet.TORQUE_CONTROL, forces=applied.tolist(), physicsClientId=client
        )
        if self._can_touch:
            if (
                self._has_old_contacts
            ):  # those of the last run; only now are all the bodies in their new places
                self._has_old_contacts = False
                self.world.forget_contacts()
            self._stale_contacts.drop(self._points)
            bullet.stepSimulation(client)
            self._points = points = bullet.getContactPoints(physicsClientId=client)
            self.contacts = read_contacts(points, arm, self._tool_links, self._body_names)
            self.overlap = self._sinking.worst_overlap(points)
            self._sliding.add_step(points, self.contacts.bodies)
        else:
            bullet.stepSimulation(client)
        tool, links, bodies = self.contacts
        # The model's fingers are rigid, so what the true ones do to the arm counts as an external load.
        self._in_free_motion = tool is None and not (links or bodies or on_stop or self.fingers)

        positions, speeds, _, _ = zip(*bullet.getJointStates(arm.handle, self._joints, client))
        self._distance_to_stops -= hypot(*speeds) * self._step
        self._q, self._dq = np.array(positions), np.array(speeds)
        return self._q, self._dq

    def contact_forces(self) -> Mapping[tuple[str, str], float]:
        return forces_between(self._points, self.arm, self._body_names)

    def warnings(self) -> Iterator[Diagnostic]:
        return self._sliding.warnings()

    def overlaps(self) -> Iterator[Overlap]:
        arm, names = self.arm, self.arm.link_names
        moving = [link for link in names if arm.is_movable(link)]
        for name, body in self._bodies.items():
            for depth, _, link in body.overlaps(arm, moving):
                yield Overlap(depth, (name,), (names[link],))
        for pair in self._body_pairs:
            one, other = (self._bodies[name] for name in pair)
            for depth, link, other_link in one.overlaps(other.multibody, [link for _, link in other.links]):
                if one.multibody.is_dynamic(link) or other.multibody.is_dynamic(other_link):
                    yield Overlap(depth, pair)
        for one, other in self._link_pairs:
            if (distance := arm.distance_between(one, other)) < 0:
                yield Overlap(-distance, (), (names[one], names[other]))

    def _is_on_a_stop(self) -> bool:
        q = self._q.tolist()
        self._distance_to_stops = min(*map(sub, q, self._lower), *map(sub, self._upper, q))
        return self._distance_to_stops <= 0

    def _add_inertia(self) -> None:
        """Adds inertia to the links in place of the rotors', for the solver's contacts and stops.

        That costs a call in each step, so an arm that can touch nothing gets it only when it meets a stop.
        """
        if not self._lacks_added_inertia:
            return
        self._lacks_added_inertia = False
        centres = np.array([self.arm.centre_of_mass(link) for link in self._joints])
        self._added_inertia = added = self._added_inertia or added_inertia_for(self._robot, centres)
        for link, added_moment, added_mass in zip(self._joints, added.moments, added.masses):
            mass, moments = self._inertias[link]
            self.arm.set_inertia(link, mass + added_mass, [moment + added_moment for moment in moments])
        self._transmission.add_inertia(added)
