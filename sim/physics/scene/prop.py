"""One body of the scene, in the engine."""

from collections.abc import Iterator, Sequence

from ....assets.frames import Array
from ...model.rotations import quaternions
from ..body import ROOT, Body, Layer
from ..world import World
from .description import CARRIER_MASS, Description
from .friction import DEFAULT_FRICTION, SKIN, with_skin
from .joint import Joint


class Prop:
    """`joints` are by name. `own` and `skin` list the engine's bodies and links that carry each of its surfaces."""

    def __init__(self, world: World, description: Description, skinned: bool) -> None:
        spec, urdf, self._step = description.spec, description.urdf, world.step
        self._gravity = world.gravity
        self.moves = spec.is_free or spec.motion is not None
        at = spec.position.tolist()  # bodies loaded in one heap would each be paired with all the others
        # A copy that never moves can be a body of its own, and so keep a concave mesh's triangles.
        apart = skinned and not (self.moves or description.joints)
        self.body = world.load(
            with_skin(urdf) if skinned and not apart else urdf, fixed=not self.moves, hollow=True, position=at
        )
        self.engine_bodies = [
            self.body,
            *([world.load(urdf, hollow=True, seen=False, position=at)] if apart else []),
        ]
        self.own: list[tuple[Body, int]] = []
        self.skin: list[tuple[Body, int]] = []
        for body in self.engine_bodies:
            for link, name in [(ROOT, ""), *((link, name) for name, link in body.links.items())]:
                is_skin = body is not self.body or name.startswith(SKIN)
                yields = spec.is_free or body.is_carried(link)
                body.set_layer(link, Layer(is_skin, yields))
                if body.is_solid(link):
                    (self.skin if is_skin else self.own).append((body, link))

    def reset(self, description: Description) -> None:
        """Puts it where it starts. The description may differ from the first in no shape or mass."""
        self.spec = spec = description.spec
        position = spec.position + (spec.motion.offset(0) if spec.motion else 0)
        self.place([*position, *quaternions(spec.pose[None, :3, :3])[0]])
        if spec.motion:
            self.body.set_velocity(
                (spec.motion.offset(self._step) - spec.motion.offset(0)) / self._step, spec.motion.spin
            )
        friction = DEFAULT_FRICTION if spec.friction is None else spec.friction
        for surfaces, coefficient in ((self.own, friction), (self.skin, 1.0)):
            for body, link in surfaces:
                body.set_surface(link, coefficient, spec.stiffness, spec.damping)
        self.joints = {name: Joint(self.body, name, law) for name, law in description.joints.items()}

    def place(self, pose: Sequence[float]) -> None:
        """At a position and a quaternion x y z w. For setting up and for pictures, never during a run."""
        for body in self.engine_bodies:
            body.place(pose[:3], pose[3:])

    def pose(self) -> Sequence[float]:
        return self.body.pose()

    def centre_of_mass(self) -> Sequence[float]:
        return self.body.position()

    def velocity(self) -> Sequence[float]:
        return self.body.velocity()

    def push(self, force: Sequence[float], torque: Sequence[float] = (0, 0, 0)) -> None:
        """At the root link's centre of mass, in base axes, during the next step."""
        self.body.push(ROOT, self.body.position(), force, torque)

    def follow_motion(self, t: float) -> None:
        """Applies the force that brings it to where it should be after the step from t."""
        assert self.spec.motion
        wanted: Array = (
            self.spec.position + self.spec.motion.offset(t + self._step) - self.body.position()
        ) / self._step
        self.push((CARRIER_MASS * ((wanted - self.body.velocity()) / self._step - self._gravity)).tolist())

    def depths_in(self, other: Body, others_links: Sequence[int]) -> Iterator[tuple[float, int, int]]:
        """For each place where it overlaps these links of another body: the depth, its own link and the other's."""
        links = [link for _, link in self.own]
        for gap, link, theirs, _ in self.body.gaps_to(other, 0):
            if link in links and theirs in others_links:
                yield -gap, link, theirs
