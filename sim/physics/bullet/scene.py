"""The scene's bodies in a PyBullet world."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import product

from ..scene.description import DEFAULT_FRICTION, BodyDescription, JointLaw, colliding_pairs
from .friction import TWIN, with_twin_links
from .multibody import ROOT, CollisionGroup, MultiBody
from .rolling import ROLLING_FRICTION, with_spheres_in_cylinders
from .world import World

_NO_STOP = 1e9  # PyBullet takes no infinite limit
_ROUNDING = 1e-12
_MAX_SPIN = 1e4  # rad/s


class BulletJoint:
    """See `EngineJoint`."""

    def __init__(self, body: MultiBody, name: str, law: JointLaw) -> None:
        self._body, self._index = body, body.joints[name]
        self._lower, self._upper = max(law.lower, -_NO_STOP), min(law.upper, _NO_STOP)
        body.set_joint_stops(self._index, self._lower, self._upper)

    def state(self) -> tuple[float, float]:
        return self._body.joint_state(self._index)

    def place(self, position: float) -> None:
        self._body.place_joint(self._index, position)

    def push(self, effort: float) -> None:
        self._body.push_joint(self._index, effort)

    def set_friction(self, effort: float) -> None:
        self._body.set_joint_friction(self._index, effort)

    def rest_on_stop(self, position: float, upper: bool) -> None:
        # PyBullet drops a stop for one step once the joint is short of it, however little, and a loaded joint
        # would then jump. So the stop follows the joint, by 0.03° or 0.05 mm at the most.
        stops = (self._lower, position - _ROUNDING) if upper else (position + _ROUNDING, self._upper)
        self._body.set_joint_stops(self._index, *stops)


class BulletBody:
    """See `EngineBody`. With `twinned`, each link has a twin for friction, as friction.py explains.

    `links` and `twins` list the (multibody, link index) of each link that has a collision shape, and of its twin.
    """

    def __init__(self, world: World, arm: MultiBody, description: BodyDescription, twinned: bool) -> None:
        spec, urdf, self._arm = description.spec, description.urdf, arm
        is_loose, needs_friction = spec.is_free and not description.joints, False
        if is_loose:
            urdf, needs_friction = with_spheres_in_cylinders(urdf)
        # Bodies that were all loaded at the origin would each be paired with all the others.
        options = {"fixed": not spec.moves, "keep_holes": True, "position": spec.position.tolist()}
        # The twin of a body that never moves can be a multibody of its own, whose root link PyBullet does not pad.
        separate = twinned and not (spec.moves or description.joints)
        self.multibody = world.load(with_twin_links(urdf) if twinned and not separate else urdf, **options)
        self.multibodies = [
            self.multibody,
            *([world.load(urdf, visible=False, **options)] if separate else []),
        ]
        self.pose, self.set_velocity = self.multibody.pose, self.multibody.set_velocity
        self.forget_contacts = self.multibody.forget_contacts
        self.centre_of_mass, self.velocity = self.multibody.position, self.multibody.velocity
        self.links: list[tuple[MultiBody, int]] = []
        self.twins: list[tuple[MultiBody, int]] = []
        for body in self.multibodies:
            for name, link in [("", ROOT), *body.links.items()]:
                is_twin = body is not self.multibody or name.startswith(TWIN)
                body.set_group(
                    link, CollisionGroup(twin=is_twin, dynamic=spec.is_free or body.is_movable(link))
                )
                if body.shape_count(link):
                    (self.twins if is_twin else self.links).append((body, link))
        if is_loose:
            # By default no body spins faster than 100 rad/s, which a small wheel does at 0.5 m/s.
            self.multibody.change(ROOT, maxJointVelocity=_MAX_SPIN)
        if needs_friction:
            for body, link in (*self.links, *self.twins):
                body.change(link, rollingFriction=ROLLING_FRICTION * description.thickness / 2)
        self.reset(description)

    def reset(self, description: BodyDescription) -> None:
        """Takes this description's friction, stiffness and stops."""
        spec = description.spec
        friction = DEFAULT_FRICTION if spec.friction is None else spec.friction
        for links, coefficient in ((self.links, friction), (self.twins, 1.0)):
            for body, link in links:
                body.set_surface(link, coefficient, spec.stiffness, spec.damping)
        self.joints = {
            name: BulletJoint(self.multibody, name, law) for name, law in description.joints.items()
        }

    def place(self, pose: Sequence[float]) -> None:
        for body in self.multibodies:
            body.place(pose[:3], pose[3:])

    def push(self, force: Sequence[float], torque: Sequence[float]) -> None:
        self.multibody.push(ROOT, self.centre_of_mass(), force, torque)

    def distance_to_arm(self, within: float) -> float:
        return min([within, *(distance for distance, _ in self.points_near_arm(within))])

    def points_near_arm(self, within: float) -> Iterator[tuple[float, Sequence[float]]]:
        """The distance and position, (3,), of each nearest point of the arm's moving links, up to `within` m."""
        for distance, link, _, point in self._arm.distances_to(self.multibody, within):
            if self._arm.is_movable(link):
                yield distance, point

    def overlaps(self, other: MultiBody, other_links: Sequence[int]) -> Iterator[tuple[float, int, int]]:
        """The depth, this body's link and the other's, for each overlap with these links of another multibody."""
        links = [link for _, link in self.links]
        for distance, link, other_link, _ in self.multibody.distances_to(other, 0):
            if link in links and other_link in other_links:
                yield -distance, link, other_link


def load_bodies(world: World, arm: MultiBody, scene: Mapping[str, BodyDescription]) -> dict[str, BulletBody]:
    """Loads the bodies, so that each pair that can collide does so with the smaller friction coefficient."""
    pairs = set(colliding_pairs(scene))
    twinned = {rougher for _, rougher in pairs}
    bodies = {name: BulletBody(world, arm, body, name in twinned) for name, body in scene.items()}
    # The collision groups let any twin collide with any other body's own links, unless neither can move.
    for name, rougher in product(bodies, twinned):
        can_move = scene[name].is_dynamic or scene[rougher].is_dynamic
        if can_move and name != rougher and (name, rougher) not in pairs:
            for (one, link), (other, other_link) in product(bodies[name].links, bodies[rougher].twins):
                one.disable_collision(link, other, other_link)
    return bodies
