"""The cell as references and controllers believe it to be: the scenario's own bodies, at their nominal poses."""

from collections.abc import Callable, Mapping
from functools import cache
from itertools import permutations
from typing import Any

from ...sim.model import Robot
from ...sim.model.collision import CollisionModel, Obstacle
from ...sim.physics.scene.description import BodyDescription
from ..tasks.lifecycle import brief_of, known_bodies
from ..tasks.task import Task


class Brief(dict[str, Any]):
    """A task's brief. If the scenario has bodies of its own, the key "cell" gives their collision model.

    That model is built when it is first read. It is not listed among the keys, whose values stay the task's.
    """

    def __init__(self, task: Task, model: Robot) -> None:
        super().__init__(brief_of(task))
        self.bodies = bodies = known_bodies(task)
        self.has_cell, self.all_names = bool(bodies), tuple(task.scene)
        self.cell: Callable[[], CollisionModel] = cache(lambda: collision_model(model, bodies))

    def __missing__(self, key: str) -> CollisionModel:
        if key not in self:
            raise KeyError(key)
        return self.cell()

    def __contains__(self, key: object) -> bool:
        return super().__contains__(key) or (key == "cell" and self.has_cell)

    def __bool__(self) -> bool:
        return self.has_cell or len(self) > 0

    def get(self, key: str, default: Any = None) -> Any:
        return self[key] if key in self else default  # noqa: SIM401 (this defines `get`)


def collision_model(model: Robot, bodies: Mapping[str, BodyDescription]) -> CollisionModel:
    """The arm among these bodies, as they are at the start."""
    obstacles = []
    for name, body in bodies.items():
        spec = body.spec
        pose, joints = spec.pose, {joint: law.start for joint, law in body.joints.items()}
        if spec.motion:
            pose[:3, 3] += spec.motion.offset(0)
        obstacles.append(Obstacle(name, body.urdf, pose, joints, spec.is_free))
    cell = CollisionModel(model, obstacles)
    for one, other in permutations(obstacles, 2):
        if other.name in bodies[one.name].spec.ignore:
            cell = cell.allowing(one.label, other.label)
    return cell
