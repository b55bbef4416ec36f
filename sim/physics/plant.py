"""The arm in a PyBullet world."""

from collections.abc import Mapping, Sequence
from math import hypot
from operator import sub
from typing import Any

import numpy as np

from ...assets.frames import Array, pin
from ..errors import InputError, RunError
from ..model import Robot
from ..model.gripper import CENTRE_LINK
from ..model.urdf.document import SENSOR_JOINT, TOOL_LINK
from .ballast import Ballast, ballast_for
from .body import MOST_OVERLAP, ROOT, RUNAWAY_SPEED, Layer
from .contacts import Contacts
from .disturbances import Disturbance, loads_at
from .drive import Delay, drive_of
from .engine import bullet
from .fingers import Fingers, finger_links, moving_urdf
from .flexible_joints import FlexibleJoints
from .scene.scene import Scene, SceneDescription
from .self_collision import excuse_neighbours
from .transmission import Transmission
from .world import World

_EMPTY = SceneDescription()


class Plant:
    """The true arm, with its drives and its scene. After each step:

    q, dq      the joints' state, read-only; and `dq_before`, the speeds before that step
    effort     what the drives gave during it
    load       the disturbances' joint efforts, Jᵀw included; None if there were none
    push       their wrench on the tool, about the world's origin; None if there was none
    contacts   what it touched
    gripper    its fingers and their drive; None if it has none
    """

    def __init__(
        self,
        world: World,
        robot: Robot,
        start: Array,
        disturbances: Sequence[Disturbance] = (),
        setting: SceneDescription = _EMPTY,
    ) -> None:
        self.world, self.robot = world, robot
        world.set_gravity(robot.spec.gravity)
        self.body = world.arm = world.load(
            moving_urdf(robot),
            hollow=[TOOL_LINK, *finger_links(robot)],
            solid=setting.solid,
            meets_itself=setting.self_collision,
        )
        self._client, self._handle = world.client, self.body.handle
        self._joints = [self.body.joints[name] for name in robot.joint_names]
        self._tool = self.body.joints[SENSOR_JOINT]
        self.gripper = Fingers(self.body, robot.gripper, world.step) if robot.gripper else None
        self._centre = self.body.links[CENTRE_LINK] if self.gripper else self._tool
        self._sensed = [self._tool, *(self.gripper.links if self.gripper else ())]
        for link in (ROOT, *self.body.links.values()):
            self.body.set_surface(link, friction=1)
            self.body.set_layer(link, Layer(yields=self.body.is_carried(link), arm=True))
        self._own_pairs = excuse_neighbours(self.body, robot, self._joints) if setting.self_collision else []
        self._lower, self._upper = robot.lower.tolist(), robot.upper.tolist()
        self._as_loaded = robot
        self._inertias = self._loaded_inertias = [
            self.body.inertia(link) for link in range(len(self.body.links))
        ]
        self._ballast: Ballast | None = None
        self.scene = Scene(world, setting)
        if self.gripper and setting.bodies:
            self.gripper.expect_parts(min(body.moving_mass for body in setting.bodies.values()))
            if any(body.spec.is_free for body in setting.bodies.values()):
                self.gripper.soften_pads()
        self._hold(start, disturbances)

    def vary(self, mass_scale: Array, payload: float, viscous_friction: float) -> None:
        """Changes the arm as loaded by these amounts, in the engine and in `robot` alike. Then `restart`."""
        self.robot = self._as_loaded.varied(mass_scale, payload, viscous_friction)
        factors, self._inertias, self._ballast = (
            {ROOT: 1.0, **dict(zip(self._joints, mass_scale.tolist()))},
            [],
            None,
        )
        for link, (mass, moments) in enumerate(self._loaded_inertias):
            factor = factors.setdefault(link, factors[self.body.parents[link]])
            scaled = factor * mass, [factor * moment for moment in moments]
            kept = mass + payload * (link == self._centre), moments
            self._inertias.append(kept if link in (self._centre, *self._sensed) else scaled)

    def require_clear(self) -> None:
        """Raises InputError if anything starts inside something else."""
        self.scene.require_clear(self.body)
        names = {ROOT: "base", **{link: name for name, link in self.body.links.items()}}
        for one, other in self._own_pairs:
            if self.body.gap_between(one, other) < -MOST_OVERLAP:
                raise InputError(
                    f"links '{names[one]}' and '{names[other]}' overlap at the start; give another 'start'."
                )

    def restart(self, start: Array, disturbances: Sequence[Disturbance], setting: SceneDescription) -> None:
        """Puts the arm back, and the scene as a `setting` that fits has it, to step as new ones would."""
        self._hold(start, disturbances)
        self.scene.reset(setting)
        if self.scene.solid:
            self.world.forget_contacts()

    def _hold(self, start: Array, disturbances: Sequence[Disturbance]) -> None:
        for joint, position in zip(self._joints, start):
            self.body.place_joint(joint, position)
        self.disturbances = disturbances
        self.drive = drive_of(self.robot, self.world.step)
        self._transmission = Transmission(self.robot, self.world.step)
        flaws = self.robot.imperfections
        self._delay = Delay(flaws.delay / self.world.step) if flaws.delay else None
        self._motors = FlexibleJoints(self.robot, self.world.step, start) if flaws.flexible.any() else None
        self._encoded = None if flaws.encoders_on_links else self._motors
        for link, (mass, moments) in enumerate(self._inertias):
            self.body.set_inertia(link, mass, moments)
        self._lacks_ballast = bool(self.robot.rotor_inertia.any())
        if self.gripper:
            self.gripper.reset()
        if self.scene.solid or self.gripper:
            self._take_ballast()
        self.q, self.dq = _read_only(start), _read_only(0 * start)
        # The joints are at least this far from their stops.
        self._room, self._free = 0.0, True
        self.contacts = Contacts(self.body, self._sensed)
        self.load: Array | None = None
        self.push: Array | None = None

    def _take_ballast(self) -> None:
        """It costs a call a step, so an arm that can touch nothing goes without until it meets a stop."""
        if not self._lacks_ballast:
            return
        centres = np.array([self.body.centre_of_mass(link) for link in self._joints])
        self._ballast, self._lacks_ballast = self._ballast or ballast_for(self.robot, centres), False
        for link, more_moment, more_mass in zip(self._joints, self._ballast.moments, self._ballast.masses):
            mass, moments = self._inertias[link]
            self.body.set_inertia(link, mass + more_mass, [moment + more_moment for moment in moments])
        self._transmission.add_ballast(self._ballast)

    def step(self, command: Array, t: float) -> None:
        """Advances one physics step from time t under the drives' command, (n,)."""
        motors = self._motors
        self.effort = effort = self.drive.effort(
            self._delay(command) if self._delay else command, motors.dq if motors else self.dq
        )
        if motors:
            effort = motors.link_efforts(effort, self.q, self.dq)
        pushed = None
        if self.disturbances:
            effort, pushed = self._disturb(effort, t)
        if on_stop := self._is_on_a_stop():
            self._take_ballast()
        efforts = self._transmission.link_efforts(self.q, self.dq, effort, pushed, self._free).tolist()
        bullet.setJointMotorControlArray(
            self._handle, self._joints, bullet.TORQUE_CONTROL, forces=efforts, physicsClientId=self._client
        )
        self._free = not on_stop
        if self.gripper:
            self.gripper.act()
        if self.scene.solid:
            self.scene.act(t)
            bullet.stepSimulation(self._client)
            self.contacts.read()
            self.scene.read(self.contacts.bodies)
            self._free = not (on_stop or self.contacts.bodies)
        else:
            bullet.stepSimulation(self._client)
        if self.gripper:
            self.gripper.read()
            # The model's fingers are rigid, so what the true ones do to the arm counts as a load from outside.
            self._free = False
        self._read_joints()
        if motors:
            motors.follow(self.q, self.dq)

    def at_encoders(self) -> tuple[Array, Array]:
        """The true positions and speeds where the encoders sit."""
        side = self._encoded or self
        return side.q, side.dq

    def observe(self) -> Mapping[str, Any]:
        """The true value now of each of the scene's channels, the gripper's, and the motor sides'."""
        values = self.scene.observe()
        if self._motors:
            values = {**values, "q_motor": self._motors.q, "dq_motor": self._motors.dq}
        return {**values, "grip_width": self.gripper.width} if self.gripper else values

    def link_loads(self) -> Array:
        """The joint efforts, (n,), that the last step's contacts on links before the F/T sensor came to."""
        model = self._transmission.model
        axes = pin.computeJointJacobians(model, model.createData(), self.q - self.world.step * self.dq)
        links, wrenches = zip(*self.contacts.links.items())
        carried = np.greater_equal.outer(links, self._joints)
        return (np.dot(wrenches, axes.reshape(6, -1)) * carried).sum(axis=0)

    def _is_on_a_stop(self) -> bool:
        if self._room <= 0:
            q = self.q.tolist()
            self._room = min(*map(sub, q, self._lower), *map(sub, self._upper, q))
        return self._room <= 0

    def _read_joints(self) -> None:
        q, dq, _, _ = zip(*bullet.getJointStates(self._handle, self._joints, self._client))
        speed = hypot(*dq)
        if not speed < RUNAWAY_SPEED:
            self._check_speeds(dq)
        self._room -= speed * self.world.step
        self.dq_before, self.q, self.dq = self.dq, _read_only(q), _read_only(dq)

    def _disturb(self, effort: Array, t: float) -> tuple[Array, Array | None]:
        """The efforts with the joint loads added, and Jᵀw for the wrench handed to PyBullet."""
        self.load, wrench = loads_at(self.disturbances, t, self.robot, self.q)
        self.push = None
        if self.load is not None:
            effort = effort + self.load
        if wrench is None:
            return effort, None
        pose, jacobian = self.robot.chain.pose_and_jacobian(self.q)
        self.body.push(self._tool, pose[:3, 3].tolist(), wrench[:3].tolist(), wrench[3:].tolist())
        pushed = wrench.dot(jacobian)
        self.push = pin.SE3(np.eye(3), pose[:3, 3]).dualAction.dot(wrench)
        self.load = pushed if self.load is None else self.load + pushed
        return effort, pushed

    def _check_speeds(self, dq: Sequence[float]) -> None:
        for name, speed in zip(self.robot.joint_names, dq):
            if not abs(speed) < RUNAWAY_SPEED:
                raise RunError(
                    "diverged",
                    f"joint '{name}' ran away to PyBullet's speed limit of 100. "
                    "Its command or its load is too much for its inertia: see the run's notes, check the signs of the "
                    "gains and lower them, or raise 'substeps'.",
                )


def _read_only(values: Sequence[float] | Array) -> Array:
    array = np.array(values, float)
    array.setflags(write=False)
    return array
