"""A joint of a body in the scene, such as a door's hinge."""

from math import pi, sin

from ...errors import RunError
from ..engine import RUNAWAY_SPEED, EngineJoint
from .description import JointLaw

# A revolute joint comes to rest on a stop within the first of these, rad, and leaves it beyond the second.
# A prismatic joint's are a tenth of these, in m.
_ON_STOP, _OFF_STOP = 1e-4, 5e-4


class SceneJoint:
    """A joint that only contacts and its own `law` move. `position` and `speed` are those after the last step."""

    def __init__(self, joint: EngineJoint, name: str, law: JointLaw) -> None:
        self._joint, self._name, self.law = joint, name, law
        self._stop_scale, self._on_stop, self._friction = 0.1 if law.prismatic else 1.0, False, -1.0
        self.set_friction(law.friction)
        self.place(law.start)

    def place(self, position: float) -> None:
        """Puts the joint at rest at a position. It is for setting up and for pictures, never for a run."""
        self._joint.place(position)
        self.position, self.speed = position, 0.0

    def set_friction(self, effort: float) -> None:
        """Sets the Coulomb friction, N·m or N."""
        if effort != self._friction:
            self._friction = effort
            self._joint.set_friction(effort)

    def act(self) -> None:
        """Applies the effort of the spring, the damper and the detent during the next step."""
        law, position = self.law, self.position
        effort = -law.spring * (position - law.rest) - law.damping * self.speed
        to_stop, direction = min((position - law.lower, -1), (law.upper - position, 1))
        self._on_stop = to_stop < self._stop_scale * (_OFF_STOP if self._on_stop else _ON_STOP)
        if self._on_stop and to_stop > 0:
            self._joint.rest_on_stop(position, upper=direction > 0)
        elif 0 < to_stop < law.detent_width:
            effort += direction * law.detent * sin(pi * to_stop / law.detent_width)
        if effort:
            self._joint.push(effort)

    def read(self) -> None:
        """Updates `position` and `speed` after a step."""
        self.position, self.speed = self._joint.state()
        if not abs(self.speed) < RUNAWAY_SPEED:
            raise RunError(
                "diverged",
                f"the scene's joint '{self._name}' ran away to the speed limit of 100 rad/s or m/s. Its spring, its "
                "damper or an impact is too much for its inertia: raise 'substeps'.",
            )
