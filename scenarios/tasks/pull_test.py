"""The proof that the lock locks: a hoist pulls on two castings, over a locked and an open twist-lock."""

from collections.abc import Mapping
from math import pi
from typing import Any, ClassVar

from ...assets import urdf_path
from ...assets.frames import transform
from ...assets.tables.twistlock import CONE_GAP, CONE_HEIGHT, PLATE, TRAVEL
from ...sim.input.parameters import parameter
from ...sim.input.value_types import Angle, Force, Speed
from ...sim.physics.body import ROOT
from ...sim.physics.world import World
from ...sim.signals import Channel, Scene
from ...sim.trace import Trace
from .lock import Lock
from .task import Task, Verdict

# All assumed.
_SLING_STIFFNESS = 1e4
_SLING_DAMPING = 400.0
_SHAFT_FRICTION = 2.0
_STEEL_FRICTION = 0.55  # each body's; PyBullet multiplies the two, to 0.3

_CLEAR_OF_CONE = PLATE + CONE_GAP + CONE_HEIGHT
_HELD_WITHIN = CONE_GAP + 0.002


class _Rig:
    """A deck lock, cone up, with a loose casting on it and a sling on the casting."""

    def __init__(self, world: World, y: float, angle: float) -> None:
        pose = transform((0.8, y, 0), (pi, 0, 0))
        self._lock = Lock(world, pose, {"friction": _STEEL_FRICTION})
        self._lock.set_up(angle, _SHAFT_FRICTION)
        self._casting = world.load(urdf_path("fixtures", "casting"), pose, fixed=False)
        self._casting.set_surface(ROOT, _STEEL_FRICTION)
        self._rest = self._casting.position()[2]
        self.pull = 0.0

    def lift(self) -> float:
        return self._casting.position()[2] - self._rest

    def place(self, lift: float) -> None:
        x, y, _ = self._casting.position()
        self._casting.shift_to((x, y, self._rest + lift))

    def hoist(self, height: float, speed: float, most: float) -> None:
        stretch, rate = height - self.lift(), speed - self._casting.velocity()[2]
        self.pull = min(most, max(0.0, _SLING_STIFFNESS * stretch + _SLING_DAMPING * rate))
        self._casting.push(ROOT, self._casting.position(), (0, 0, self.pull), (0, 0, 0))
        self._lock.act()


class _PullScene(Scene):
    solid = True
    channels: Mapping[str, Channel] = {"casting_lift": Channel("m"), "sling_force": Channel("N")}
    focus = ((0.8, -0.28, -0.1), (0.8, 0.28, 0.25))

    def __init__(self, world: World, task: "PullTest") -> None:
        self._rigs = [_Rig(world, -0.2, task.locked_angle), _Rig(world, 0.2, task.open_angle)]
        self._task = task

    def act(self, t: float) -> None:
        for rig in self._rigs:
            rig.hoist(self._task.speed * t, self._task.speed, self._task.pull)

    def observe(self) -> Mapping[str, Any]:
        rigs = self._rigs
        return {"casting_lift": [rig.lift() for rig in rigs], "sling_force": [rig.pull for rig in rigs]}

    def pose(self, values: Mapping[str, Any]) -> None:
        for rig, lift in zip(self._rigs, values["casting_lift"]):
            rig.place(lift)


class PullTest(Task):
    """Succeeds if the first casting is held under the full pull, and the second rises clear of its cone."""

    locked_angle: Angle = parameter(0, "of the first lock's shaft", ge=0, le=TRAVEL)
    open_angle: Angle = parameter(TRAVEL, "of the second lock's shaft", ge=0, le=TRAVEL)
    pull: Force = parameter(1000, "the most that the hoist pulls with", gt=0)
    speed: Speed = parameter(0.05, "of its hook", gt=0)

    shaped_by = None
    metric_units: ClassVar[Mapping[str, str]] = {"locked_lift": "m", "locked_pull": "N", "open_lift": "m"}
    headline_metrics: ClassVar[tuple[str, ...]] = tuple(metric_units)

    def build(self, world: World) -> Scene:
        return _PullScene(world, self)

    def judge(self, trace: Trace, peak_force: float, claim: str | None) -> Verdict:
        locked_lift, open_lift = trace["casting_lift"].max(axis=0).tolist()
        locked_pull = float(trace["sling_force"][:, 0].max())
        if locked_lift > _HELD_WITHIN or locked_pull < self.pull:
            outcome = "not_held"
        else:
            outcome = "held_and_freed" if open_lift > _CLEAR_OF_CONE else "not_freed"
        metrics = {"locked_lift": locked_lift, "locked_pull": locked_pull, "open_lift": open_lift}
        return Verdict(outcome == "held_and_freed", outcome, metrics)
