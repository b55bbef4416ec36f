"""A twist-lock in a world: its shaft's friction, detents and rust."""

from collections.abc import Mapping
from math import inf, pi, radians, sin

from ...assets import urdf_path
from ...assets.frames import Array
from ...assets.tables.twistlock import TRAVEL
from ...sim.physics.body import ROOT
from ...sim.physics.world import World

# All assumed. The springiness stands for the socket's liner and the flex of the lever.
DETENT_TORQUE = 0.5
DETENT_WIDTH = radians(5)
SURFACE = {"friction": 0.2, "stiffness": 2e4, "damping": 40.0}
_ON_STOP, _OFF_STOP = 1e-4, 5e-4
_HAIR = 1e-12


class Lock:
    """The housing is fixed at `pose`, and the shaft moves by contact alone. Its joint limits are the hard stops."""

    def __init__(self, world: World, pose: Array, surface: Mapping[str, float] = SURFACE) -> None:
        self.body = world.load(urdf_path("fixtures", "twistlock"), pose)
        self._shaft = self.body.joints["shaft_joint"]
        for link in (ROOT, *self.body.links.values()):
            self.body.set_surface(link, **surface)

    def set_up(
        self, angle: float, friction: float, rust: tuple[float, float] = (inf, inf), rust_torque: float = 0.0
    ) -> None:
        """Call it before a run. Between the angles `rust`, the shaft's friction is `rust_torque`."""
        self._friction, self._rust, self._rust_torque = friction, rust, rust_torque
        self._holding: float | None = None
        self._at_stop = False
        self.body.set_joint_stops(self._shaft, 0, TRAVEL)
        self.place(angle)

    def place(self, angle: float) -> None:
        """For setting up and for pictures, never during a run."""
        self.body.place_joint(self._shaft, angle)
        self._angle: float | None = None

    def angle(self) -> float:
        """Read from the engine once a step."""
        if self._angle is None:
            self._angle = self.body.joint_position(self._shaft)
        return self._angle

    def act(self) -> None:
        """Sets the shaft's friction and detent torque for the next step."""
        angle, self._angle = self.angle(), None
        holding = self._rust_torque if self._rust[0] <= angle <= self._rust[1] else self._friction
        if holding != self._holding:
            self._holding = holding
            self.body.set_joint_friction(self._shaft, holding)
        from_stop, towards_stop = (angle, -1) if angle < TRAVEL / 2 else (TRAVEL - angle, 1)
        self._at_stop = from_stop < (_OFF_STOP if self._at_stop else _ON_STOP)
        if self._at_stop and from_stop > 0:
            # PyBullet drops a stop for a step once rounding leaves the joint a hair short of it, and a
            # loaded shaft would jump. So the stop comes that hair nearer, by 0.03° at the most.
            stops = (angle + _HAIR, TRAVEL) if towards_stop < 0 else (0, angle - _HAIR)
            self.body.set_joint_stops(self._shaft, *stops)
        elif 0 < from_stop < DETENT_WIDTH:
            self.body.push_joint(
                self._shaft, towards_stop * DETENT_TORQUE * sin(pi * from_stop / DETENT_WIDTH)
            )
