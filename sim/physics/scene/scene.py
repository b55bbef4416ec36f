"""All the bodies beside the arm."""

from collections.abc import Callable, Mapping
from itertools import product
from math import hypot
from typing import Any, NamedTuple

from ....assets.frames import Array
from ...errors import InputError, bad_value
from ...signals import Channel
from ..body import MOST_OVERLAP, Body
from ..world import World
from .description import Description
from .friction import pairs
from .prop import Prop

MOST_BODIES = 200
# Other things than joints have these names in channels and metrics.
RESERVED = ("pose", "force", "peak_force", "x", "y", "z")
_NO_FORCE = (0.0, 0.0, 0.0)


class Script(NamedTuple):
    """What a task does to its scene, beyond what bodies do by themselves. See `Task` for each."""

    channels: Mapping[str, Channel] = {}
    act: Callable[["Scene", float], None] | None = None
    signals: Callable[["Scene"], Mapping[str, Any]] | None = None
    pose: Callable[["Scene", Mapping[str, Any]], None] | None = None


class SceneDescription(NamedTuple):
    """What a scene is made from. The truth of the bodies that are `traced` goes into channels and metrics."""

    bodies: Mapping[str, Description] = {}
    traced: tuple[str, ...] = ()
    self_collision: bool = False
    script: Script = Script()

    @property
    def solid(self) -> bool:
        """Whether the arm can touch anything."""
        return bool(self.bodies) or self.self_collision

    def channels(self) -> dict[str, Channel]:
        channels = {}
        for name in self.traced:
            spec, _, joints, _ = self.bodies[name]
            if spec.is_free or spec.motion:
                channels[f"{name}.pose"] = Channel("m, then a quaternion x y z w", "base")
            channels |= {
                f"{name}.{joint}": Channel("m" if law.prismatic else "rad") for joint, law in joints.items()
            }
            channels[f"{name}.force"] = Channel("N", "by the robot on the body, base axes")
        return {**channels, **self.script.channels}

    def metric_units(self) -> dict[str, str]:
        units = {}
        for channel, (unit, _) in self._replace(script=Script()).channels().items():
            name, _, part = channel.partition(".")
            parts = {"pose": dict.fromkeys("xyz", "m"), "force": {"peak_force": "N"}}.get(part, {part: unit})
            units |= {f"{name}.{metric}": unit for metric, unit in parts.items()}
        return units

    def layout(self) -> object:
        """All that `Scene.reset` cannot change."""
        bodies = [
            (name, body.urdf, body.spec.is_free, not body.spec.stiffness)
            for name, body in self.bodies.items()
        ]
        return bodies, pairs(self.bodies), self.self_collision


class Scene(Mapping[str, Prop]):
    """The bodies by name. `memory` is for its task's script, and is emptied at each start."""

    def __init__(self, world: World, setting: SceneDescription) -> None:
        self.world, self.solid, self._layout = world, setting.solid, setting.layout()
        self._pairs = pairs(setting.bodies)
        skinned = {rough for _, rough in self._pairs}
        self._props = {name: Prop(world, body, name in skinned) for name, body in setting.bodies.items()}
        self._names = {prop.body.handle: name for name, prop in self._props.items()}
        # Layers let any skin meet any body's own surface, but for two that cannot move.
        meeting = set(self._pairs)
        for smooth, rough in product(self._props, skinned):
            moves = setting.bodies[smooth].can_yield or setting.bodies[rough].can_yield
            if moves and smooth != rough and (smooth, rough) not in meeting:
                for (one, link), (other, its_link) in product(self[smooth].own, self[rough].skin):
                    one.ignore(link, other, its_link)
        self.reset(setting)

    def __getitem__(self, name: str) -> Prop:
        return self._props[name]

    def __iter__(self) -> Any:
        return iter(self._props)

    def __len__(self) -> int:
        return len(self._props)

    def distance_to_arm(self, name: str, within: float) -> float:
        return self.world.gap_to_arm(self[name].body, within)

    def fits(self, setting: SceneDescription) -> bool:
        return setting.layout() == self._layout

    def reset(self, setting: SceneDescription) -> None:
        """Starts again, with a setting that `fits`."""
        self.channels, self._script, self._traced = setting.channels(), setting.script, setting.traced
        for name, description in setting.bodies.items():
            self[name].reset(description)
        self._joints = [joint for prop in self._props.values() for joint in prop.joints.values()]
        self._carried = [prop for prop in self._props.values() if prop.spec.motion]
        self._forces: dict[str, list[float]] = {}
        self.peaks = dict.fromkeys(self._props, 0.0)
        self.memory: dict[str, Any] = {}

    def act(self, t: float) -> None:
        """Applies the scene's own forces for the physics step that starts at t."""
        if self._script.act:
            self._script.act(self, t)
        for joint in self._joints:
            joint.act()
        for prop in self._carried:
            prop.follow_motion(t)

    def read(self, on_arm: Mapping[int, Array]) -> None:
        """Catches up with the step that has been made. `on_arm` holds the wrench from each body, by its handle."""
        for joint in self._joints:
            joint.read()
        if self._traced:
            self._forces = {
                self._names[key]: (-on_arm[key][:3]).tolist() for key in on_arm.keys() & self._names.keys()
            }
            for name, force in self._forces.items():
                self.peaks[name] = max(self.peaks[name], hypot(*force))

    def observe(self) -> Mapping[str, Any]:
        """The true value of each channel now."""
        values = {}
        for name in self._traced:
            prop = self._props[name]
            if prop.moves:
                values[f"{name}.pose"] = prop.pose()
            for joint_name, joint in prop.joints.items():
                values[f"{name}.{joint_name}"] = joint.position
            values[f"{name}.force"] = self._forces.get(name, _NO_FORCE)
        return {**values, **self._script.signals(self)} if self._script.signals else values

    def pose(self, values: Mapping[str, Any]) -> None:
        """Puts the bodies where one row of the channels has them. For pictures, never during a run."""
        for name in self._traced:
            if self[name].moves:
                self[name].place(values[f"{name}.pose"])
            for joint_name, joint in self[name].joints.items():
                joint.place(values[f"{name}.{joint_name}"])
        if self._script.pose:
            self._script.pose(self, values)

    def require_clear(self, arm: Body) -> None:
        """Raises InputError if a body starts inside the arm, or inside another that it can meet."""
        names = {
            link: "the tool" if name.startswith(("armrig_tool", "armrig_finger")) else f"link '{name}'"
            for name, link in arm.links.items()
        }
        moving = [link for link in names if arm.is_carried(link)]
        for name, prop in self._props.items():
            for depth, _, link in sorted(prop.depths_in(arm, moving), reverse=True)[:1]:
                self._refuse(depth, name, names[link], "Move the body, or give the arm another 'start'.")
        for first, second in self._pairs:
            one, other = self[first], self[second]
            for depth, link, its_link in one.depths_in(other.body, [link for _, link in other.own]):
                if one.body.yields(link) or other.body.yields(its_link):
                    self._refuse(
                        depth, second, f"'{first}'", "Move one, or name it under the other's 'ignore'."
                    )

    def _refuse(self, depth: float, name: str, other: str, mend: str) -> None:
        if depth > MOST_OVERLAP:
            message = f"'{name}' overlaps {other} by {1e3 * depth:.3g} mm at the start. {mend}"
            raise bad_value(("scene", name), message) if name in self._traced else InputError(message)
