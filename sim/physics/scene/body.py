"""One body of the scene, as tasks see it."""

from collections.abc import Sequence
from typing import Self

from ....assets.frames import Array
from ...model.rotations import quaternions
from ..engine import EngineBody
from .description import CARRIER_MASS, BodyDescription
from .joint import SceneJoint


class SceneBody:
    """A body, which is put at its start when this is made. Vectors are in the base frame.

    `joints` are by name. `pose`, `centre_of_mass`, `velocity`, `place` and `forget_contacts` are those of `EngineBody`.
    """

    def __init__(self, body: EngineBody, description: BodyDescription, dt: float, gravity: Array) -> None:
        self._body, self._dt, self._gravity = body, dt, gravity
        self.pose, self.place, self.forget_contacts = body.pose, body.place, body.forget_contacts
        self.centre_of_mass, self.velocity = body.centre_of_mass, body.velocity
        self.spec = spec = description.spec
        position = spec.position + (spec.motion.offset(0) if spec.motion else 0)
        body.place([*position, *quaternions(spec.pose[None, :3, :3])[0]])
        if spec.motion:
            body.set_velocity((spec.motion.offset(dt) - spec.motion.offset(0)) / dt, spec.motion.spin)
        self.joints = {
            name: SceneJoint(body.joints[name], name, law) for name, law in description.joints.items()
        }

    def push(self, force: Sequence[float], torque: Sequence[float] = (0, 0, 0)) -> None:
        """Applies a force, N, at the root link's centre of mass, and a torque, N·m, during the next step."""
        self._body.push(force, torque)

    def follow_motion(self, t: float) -> None:
        """Applies the force that takes the body to where its prescribed motion has it after the step from t."""
        assert self.spec.motion
        goal = self.spec.position + self.spec.motion.offset(t + self._dt)
        velocity = (goal - self.centre_of_mass()) / self._dt
        self.push((CARRIER_MASS * ((velocity - self.velocity()) / self._dt - self._gravity)).tolist())

    # Tasks written for armrig 0.2 reach the state through `body`.
    @property
    def body(self) -> Self:
        return self

    def position(self) -> Sequence[float]:
        return self.centre_of_mass()
