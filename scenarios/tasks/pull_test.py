"""A test that the lock holds: a hoist pulls on two castings, over a locked and an open twist-lock."""

from collections.abc import Mapping
from math import pi
from typing import Any, ClassVar

from ...assets.frames import Array
from ...assets.tables.twistlock import CASTING_SIZE, CONE_GAP, CONE_HEIGHT, PLATE, TRAVEL
from ...sim.input.parameters import parameter
from ...sim.input.value_types import Angle, Force, Speed
from ...sim.model.spec import GRAVITY
from ...sim.physics.scene.scene import Scene
from ...sim.signals import Channel
from .lock import fixture, lock
from .task import Task, Verdict
from .truth import Truth

# All assumed.
_SLING_STIFFNESS = 1e4
_SLING_DAMPING = 400.0
_SHAFT_FRICTION = 2.0
_STEEL_FRICTION = 0.3025

_CLEAR_OF_CONE = PLATE + CONE_GAP + CONE_HEIGHT
_PLACES = {"locked": (0.8, -0.2, 0), "open": (0.8, 0.2, 0)}
_HELD_WITHIN = CONE_GAP + 0.002


class PullTest(Task):
    """Succeeds if the first casting is held under the full pull, and the second rises clear of its cone."""

    locked_angle: Angle = parameter(0, "the first lock's shaft angle, rad", ge=0, le=TRAVEL)
    open_angle: Angle = parameter(TRAVEL, "the second lock's shaft angle, rad", ge=0, le=TRAVEL)
    pull: Force = parameter(1000, "the hoist's largest force, N", gt=0)
    speed: Speed = parameter(0.05, "the hook's speed, m/s", gt=0)

    channels: ClassVar = {"casting_lift": Channel("m"), "sling_force": Channel("N")}
    traces_bodies = False
    metric_units: ClassVar = {"locked_lift": "m", "locked_pull": "N", "open_lift": "m"}
    headline_metrics = tuple(metric_units)

    def bodies(self) -> Mapping[str, Mapping[str, Any]]:
        """Two deck locks, cone up, each with a loose casting on it."""
        bodies = {}
        for (name, position), angle in zip(_PLACES.items(), (self.locked_angle, self.open_angle)):
            placed = {"position": position, "rpy": (pi, 0, 0)}
            others = [f"{other}_{part}" for other in _PLACES.keys() - {name} for part in ("lock", "casting")]
            bodies[f"{name}_lock"] = {**lock(angle, _SHAFT_FRICTION), **placed, "ignore": others}
            loose = {"free": True, "friction": _STEEL_FRICTION, "ignore": others}
            bodies[f"{name}_casting"] = {**fixture("casting"), **placed, **loose}
        return bodies

    def act(self, scene: Scene, t: float) -> None:
        for name in _PLACES:
            casting = scene[f"{name}_casting"]
            stretch, rate = self.speed * t - self._lift(scene, name), self.speed - casting.velocity()[2]
            tension = _SLING_STIFFNESS * stretch + _SLING_DAMPING * rate
            pull = scene.memory[name] = min(self.pull, max(0.0, tension))
            casting.push((0, 0, pull))

    def signals(self, scene: Scene) -> Mapping[str, Any]:
        return {
            "casting_lift": [self._lift(scene, name) for name in _PLACES],
            "sling_force": [scene.memory.get(name, 0.0) for name in _PLACES],
        }

    def pose(self, scene: Scene, values: Mapping[str, Any]) -> None:
        for name, lift in zip(_PLACES, values["casting_lift"]):
            x, y, z = self._place(name)
            scene[f"{name}_casting"].place((x, y, z + lift, 1, 0, 0, 0))

    def focus(self) -> list[list[float]]:
        return [[0.8, -0.28, -0.1], [0.8, 0.28, 0.25]]

    def evaluate(self, truth: Truth) -> Verdict:
        locked_lift, open_lift = truth.history("casting_lift").max(axis=0).tolist()
        locked_pull = float(truth.history("sling_force")[:, 0].max())
        if locked_lift > _HELD_WITHIN:
            outcome = "not_held"
        elif locked_pull < self.pull:
            outcome = "unfinished"
        elif open_lift <= _CLEAR_OF_CONE:
            outcome = "not_freed"
        else:
            # A casting that its own weight holds down proves nothing of its lock.
            weight = self.body_descriptions["locked_casting"].moving_mass * GRAVITY
            outcome = "held_and_freed" if locked_pull > weight else "too_heavy"
        metrics = {"locked_lift": locked_lift, "locked_pull": locked_pull, "open_lift": open_lift}
        return Verdict(outcome == "held_and_freed", outcome, metrics)

    def _place(self, name: str) -> Array:
        """Where a casting starts, (3,). The scenario's `scene` may have moved it."""
        return self.body_descriptions[f"{name}_casting"].spec.position

    def _lift(self, scene: Scene, name: str) -> float:
        """Returns how far a casting's centre of mass has risen, m."""
        return scene[f"{name}_casting"].centre_of_mass()[2] - CASTING_SIZE[2] / 2 - self._place(name).item(2)
