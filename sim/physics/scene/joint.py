"""A joint of a body in the scene."""

from math import pi, sin

from ...errors import RunError
from ..body import RUNAWAY_SPEED, Body
from .description import JointLaw

# Of a turning joint, rad. A sliding one's are a tenth of these, in m.
_ON_STOP, _OFF_STOP = 1e-4, 5e-4
_HAIR = 1e-12
_ENDLESS = 1e9


class Joint:
    """It moves by its law and by contact alone. `position` and `speed` are the engine's, after the last step."""

    def __init__(self, body: Body, name: str, law: JointLaw) -> None:
        self._body, self._name, self._index, self.law = body, name, body.joints[name], law
        self._stops = max(law.lower, -_ENDLESS), min(law.upper, _ENDLESS)
        self._near, self._at_stop, self._friction = 0.1 if law.prismatic else 1.0, False, -1.0
        body.set_joint_stops(self._index, *self._stops)
        self.set_friction(law.friction)
        self.place(law.start)

    def place(self, position: float) -> None:
        """For setting up and for pictures, never during a run."""
        self._body.place_joint(self._index, position)
        self.position, self.speed = position, 0.0

    def set_friction(self, effort: float) -> None:
        if effort != self._friction:
            self._friction = effort
            self._body.set_joint_friction(self._index, effort)

    def act(self) -> None:
        """Sets the spring's, damper's and detent's effort for the next step."""
        law, position, (lower, upper) = self.law, self.position, self._stops
        effort = -law.spring * (position - law.rest) - law.damping * self.speed
        from_stop, towards = (position - lower, -1) if 2 * position < lower + upper else (upper - position, 1)
        self._at_stop = from_stop < self._near * (_OFF_STOP if self._at_stop else _ON_STOP)
        if self._at_stop and from_stop > 0:
            # PyBullet drops a stop for a step once rounding leaves the joint a hair short of it, and a
            # loaded joint would jump. So the stop comes that hair nearer, by 0.03° or 0.05 mm at the most.
            stops = (position + _HAIR, upper) if towards < 0 else (lower, position - _HAIR)
            self._body.set_joint_stops(self._index, *stops)
        elif 0 < from_stop < law.detent_width:
            effort += towards * law.detent * sin(pi * from_stop / law.detent_width)
        if effort:
            self._body.push_joint(self._index, effort)

    def read(self) -> None:
        self.position, self.speed = self._body.joint_state(self._index)
        if not abs(self.speed) < RUNAWAY_SPEED:
            raise RunError(
                "diverged",
                f"the scene's joint '{self._name}' ran away to PyBullet's speed limit of 100. Its spring, its damper "
                "or a blow is too much for its inertia: raise 'substeps'.",
            )
