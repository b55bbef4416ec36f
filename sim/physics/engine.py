"""The interface between the plant and a physics engine. Bodies, links and joints go by name, and units are SI."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from math import hypot
from typing import Literal, NamedTuple, Protocol

import numpy as np

from ...assets.frames import Array
from ..diagnostics import Diagnostic
from ..model import Robot
from .scene.description import DEFAULT_FRICTION, BodyDescription

EngineName = Literal["pybullet", "mujoco"]
# A joint that is this fast, in rad/s or m/s, has diverged. PyBullet clamps speeds at 100, and so never gives NaN.
RUNAWAY_SPEED = 99.0
# The range of the overlap that rigid things are allowed, m.
MIN_OVERLAP, _MAX_OVERLAP = 2e-4, 1e-3
# Of a gripper's fingers and palm where the scene has a free part, N/m at each contact point; assumed. A rigid pad may
# press with one corner alone, about which a part then pivots. A rigid palm stops a rigid part within one step, with a
# force that grows as the step shrinks.
PAD_STIFFNESS = 3e5
# Takes the (3, 4) sums Σ f (r, 1)ᵀ, flattened, to the wrench (Σ f, Σ r × f).
WRENCH_FROM_SUMS = np.array([[*(r[3] * f), *np.cross(r[:3], f)] for f in np.eye(3) for r in np.eye(4)]).T


def urdf_with_fingers(robot: Robot) -> str:
    """The robot's URDF with any gripper's fingers free to move. In `robot.urdf` they are rigid."""
    return robot.gripper.freed_in(robot.urdf) if robot.gripper else robot.urdf


def force_of(wrench: Array) -> float:
    """The magnitude of a (6,) wrench's force, N."""
    return hypot(*wrench[:3].tolist())


def friction_between(bodies: Sequence[BodyDescription]) -> float:
    """The friction coefficient of a contact with these bodies: the smallest that they state. The arm's own is 1."""
    stated = [body.spec.friction for body in bodies if body.spec.friction is not None]
    return min(stated, default=DEFAULT_FRICTION if bodies else 1.0)


class Contacts(NamedTuple):
    """The wrenches that contacts exerted on the arm in one step. Each is (6,), about the base frame's origin.

    tool     the sum over the links on the tool side of the F/T sensor; None if they touched nothing
    links    by name, for each moving link on its base side that touched something
    bodies   by name, from each body of the scene that touched the arm or its tool
    """

    tool: Array | None = None
    links: Mapping[str, Array] = {}
    bodies: Mapping[str, Array] = {}


class Overlap(NamedTuple):
    """An overlap of `depth` m between two `bodies` of the scene, two `links` of the arm, or one of each."""

    depth: float
    bodies: tuple[str, ...] = ()
    links: tuple[str, ...] = ()


def allowed_overlap(bodies: Sequence[BodyDescription], is_springy: bool) -> float:
    """How far two things may sink into each other, m, given those of them that are bodies of the scene.

    Rigid ones overlap a little in an impact. Springy ones, such as a gripper's pad, do by design, but not so far
    that they could pass through.
    """
    if is_springy:
        return max(_MAX_OVERLAP, 0.4 * sum(body.thickness for body in bodies))
    return min([_MAX_OVERLAP, *(max(0.15 * body.thickness, MIN_OVERLAP) for body in bodies)])


class EngineJoint(Protocol):
    """A joint of a body in the scene, with hard stops and Coulomb friction. Units are rad and N·m, or m and N."""

    def state(self) -> tuple[float, float]:
        """The position and the speed."""
        ...

    def place(self, position: float) -> None:
        """Puts the joint at rest at a position."""

    def push(self, effort: float) -> None:
        """Applies an effort during the next step."""

    def set_friction(self, effort: float) -> None:
        """Sets the Coulomb friction."""

    def rest_on_stop(self, position: float, upper: bool) -> None:
        """Says that the joint is on its upper or lower stop, though rounding has left it just short, at `position`."""


class EngineBody(Protocol):
    """A body of the scene. Vectors are in the base frame, and a pose is a position and a quaternion x y z w."""

    @property
    def joints(self) -> Mapping[str, EngineJoint]: ...

    def pose(self) -> Sequence[float]:
        """The pose of the root link's frame."""
        ...

    def centre_of_mass(self) -> Sequence[float]:
        """The position of the root link's centre of mass."""
        ...

    def velocity(self) -> Sequence[float]:
        """The velocity of the root link's centre of mass."""
        ...

    def place(self, pose: Sequence[float]) -> None:
        """Puts the root link's frame at a pose, at rest."""

    def set_velocity(self, linear: Array, angular: Array) -> None:
        """Sets the velocity with which the body starts."""

    def push(self, force: Sequence[float], torque: Sequence[float]) -> None:
        """Applies a force at the root link's centre of mass, and a torque, during the next step."""

    def forget_contacts(self) -> None:
        """Drops any contact points that the engine has cached for this body."""

    def distance_to_arm(self, within: float) -> float:
        """The least distance to the arm's moving links, or `within` if that is less. It is negative in an overlap."""
        ...


class EngineFingers(Protocol):
    """A gripper's k joints, which a linkage keeps in step. The opening s runs from 0, closed, to 1, wide open."""

    def positions(self) -> Sequence[float]:
        """The k joint positions."""
        ...

    def place(self, positions: Array) -> None:
        """Puts the joints at rest at (k,) positions."""

    def drive(self, rate: float, max_effort: float) -> None:
        """Drives s at `rate`, 1/s, during the next step. The effort on s, Σ τ dq/ds, is at most `max_effort`, J."""


class Engine(ABC):
    """One simulated world: an arm with its rotor inertia, joint friction and stops, and the bodies around it.

    bodies       the scene's bodies
    fingers      the gripper's joints; None if the robot has no gripper
    contacts     what the arm touched in the last step
    overlap      the last step's worst overlap beyond `allowed_overlap`; None if it had none
    """

    bodies: Mapping[str, EngineBody]
    fingers: EngineFingers | None
    contacts: Contacts
    overlap: Overlap | None = None

    @abstractmethod
    def __init__(
        self, robot: Robot, bodies: Mapping[str, BodyDescription], self_collision: bool, step: float
    ) -> None:
        """Builds the world for a physics step of `step` s, and `report`s what it approximates. Call `reset` next."""

    @abstractmethod
    def vary(self, robot: Robot, mass_scale: Array, payload: float) -> None:
        """From the next `reset` on, simulates `robot`, which `Robot.varied` has made.

        `mass_scale`, (n,), has a factor for each joint's link, and `payload` is in kg.
        """

    @abstractmethod
    def reset(self, q: Array, bodies: Mapping[str, BodyDescription]) -> None:
        """Puts the arm at rest at q, (n,), and forgets earlier steps, so that a run repeats bit for bit.

        The bodies take the surfaces and the stops of these descriptions, whose shapes and masses are those that
        the world was built with. The caller then places the bodies and the fingers.
        """

    @abstractmethod
    def step(self, efforts: Array, tool_wrench: Array | None) -> tuple[Array, Array]:
        """Advances one step, and returns the arm's q and q̇, each (n,).

        `efforts`, (n,), act at the joints. `tool_wrench`, (6,), acts at the TCP, in base axes.
        """

    @abstractmethod
    def contact_forces(self) -> Mapping[tuple[str, str], float]:
        """The size of the net force, N, between each two things that touched in the last step.

        A thing is a body of the scene by its name, or a link of the arm as "/" and its name. Each pair is sorted.
        """

    def warnings(self) -> Iterator[Diagnostic]:
        """Where the steps since `reset` are wrong for a reason that only this engine has."""
        return iter(())

    @abstractmethod
    def overlaps(self) -> Iterator[Overlap]:
        """Every overlap now between two things that can collide."""

    @abstractmethod
    def close(self) -> None:
        """Frees the world."""
