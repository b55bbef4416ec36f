"""The scene: all the bodies around the arm, and their channels in a trace."""

from collections.abc import Callable, Iterator, Mapping
from math import hypot, isfinite
from typing import Any, NamedTuple

from ....assets.frames import Array
from ...errors import RunError
from ...signals import Channel
from ..engine import EngineBody
from .body import SceneBody
from .description import BodyDescription, colliding_pairs

MAX_BODIES = 200
# A body's joint may not have these names, since BODY.NAME is already a channel or a metric.
RESERVED = ("pose", "force", "peak_force", "peak_contact_force", "x", "y", "z")
ANGLES = ("roll", "pitch", "yaw")
# The metrics that come from a body's channels. A joint with the name of an angle takes that angle's place.
_METRIC_UNITS = {
    "pose": dict.fromkeys("xyz", "m") | dict.fromkeys(ANGLES, "rad"),
    "force": {"peak_force": "N", "peak_contact_force": "N"},
}
_NO_FORCE = (0.0, 0.0, 0.0)


class TaskHooks(NamedTuple):
    """A task's own channels, and its methods that the scene calls. `Task` describes each."""

    channels: Mapping[str, Channel] = {}
    act: Callable[["Scene", float], None] | None = None
    signals: Callable[["Scene"], Mapping[str, Any]] | None = None
    pose: Callable[["Scene", Mapping[str, Any]], None] | None = None


class SceneDescription(NamedTuple):
    """All that a scene is built from. The bodies that are `traced` get channels and metrics of their own."""

    bodies: Mapping[str, BodyDescription] = {}
    traced: tuple[str, ...] = ()
    self_collision: bool = False
    hooks: TaskHooks = TaskHooks()

    @property
    def can_touch(self) -> bool:
        """Whether the arm can touch anything."""
        return bool(self.bodies) or self.self_collision

    def channels(self) -> dict[str, Channel]:
        """The channels that the scene adds to a trace."""
        channels = {}
        for name in self.traced:
            spec, _, joints, _ = self.bodies[name]
            if spec.moves:
                channels[f"{name}.pose"] = Channel("m, then a quaternion x y z w", "base")
            channels |= {
                f"{name}.{joint}": Channel("m" if law.prismatic else "rad") for joint, law in joints.items()
            }
            channels[f"{name}.force"] = Channel("N", "by the robot on the body, base axes")
        return {**channels, **self.hooks.channels}

    def metric_units(self) -> dict[str, str]:
        """The unit of each metric that the traced bodies add to a result."""
        units = {}
        for channel, (unit, _) in self._replace(hooks=TaskHooks()).channels().items():
            name, _, part = channel.partition(".")
            parts = _METRIC_UNITS.get(part, {part: unit})
            units |= {f"{name}.{metric}": unit for metric, unit in parts.items()}
        return units

    def layout(self) -> object:
        """What an engine cannot change once it has built its world: shapes, masses and which pairs collide."""
        bodies = [
            (name, body.urdf, body.spec.is_free, not body.spec.stiffness)
            for name, body in self.bodies.items()
        ]
        return bodies, colliding_pairs(self.bodies), self.self_collision


class Scene(Mapping[str, SceneBody]):
    """The bodies by name. Making one puts the engine's bodies at their start.

    `peaks` holds the largest force so far between the arm and each body, N. A task may keep anything in `memory`.
    """

    def __init__(
        self, bodies: Mapping[str, EngineBody], description: SceneDescription, dt: float, gravity: Array
    ) -> None:
        self.description, self.can_touch, self._engine_bodies = description, description.can_touch, bodies
        self._hooks, self._traced = description.hooks, description.traced
        self._bodies = {
            name: SceneBody(bodies[name], body, dt, gravity) for name, body in description.bodies.items()
        }
        self._joints = [joint for body in self.values() for joint in body.joints.values()]
        self._prescribed = [body for body in self.values() if body.spec.motion]
        self._forces: dict[str, list[float]] = {}
        self.peaks = dict.fromkeys(self, 0.0)
        self.memory: dict[str, Any] = {}

    def __getitem__(self, name: str) -> SceneBody:
        return self._bodies[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._bodies)

    def __len__(self) -> int:
        return len(self._bodies)

    def distance_to_arm(self, name: str, within: float) -> float:
        """The least distance, m, from a body to the arm's moving links; `within` if that is less."""
        return self._engine_bodies[name].distance_to_arm(within)

    def act(self, t: float) -> None:
        """Applies the scene's own forces during the physics step that starts at t."""
        if self._hooks.act:
            self._hooks.act(self, t)
        for joint in self._joints:
            joint.act()
        for body in self._prescribed:
            body.follow_motion(t)

    def read(self, wrenches_on_arm: Mapping[str, Array]) -> None:
        """Updates the joints and the contact forces after a step."""
        for joint in self._joints:
            joint.read()
        if self._traced:
            self._forces = {name: (-wrench[:3]).tolist() for name, wrench in wrenches_on_arm.items()}
            for name, force in self._forces.items():
                self.peaks[name] = max(self.peaks[name], hypot(*force))

    def observe(self) -> Mapping[str, Any]:
        """The true value of each channel now."""
        values = {}
        for name in self._traced:
            body = self._bodies[name]
            if body.spec.moves:
                pose = values[f"{name}.pose"] = body.pose()
                if not isfinite(sum(pose)):
                    raise RunError(
                        "diverged", f"the pose of '{name}' is not finite. Check its mass and inertia."
                    )
            for joint_name, joint in body.joints.items():
                values[f"{name}.{joint_name}"] = joint.position
            values[f"{name}.force"] = self._forces.get(name, _NO_FORCE)
        return {**values, **self._hooks.signals(self)} if self._hooks.signals else values

    def place(self, values: Mapping[str, Any]) -> None:
        """Puts the bodies where one row of the channels has them. It is for pictures, never for a run."""
        for name in self._traced:
            if self[name].spec.moves:
                self[name].place(values[f"{name}.pose"])
            for joint_name, joint in self[name].joints.items():
                joint.place(values[f"{name}.{joint_name}"])
        if self._hooks.pose:
            self._hooks.pose(self, values)
