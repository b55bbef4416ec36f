"""A record of what touched what during a run, when, and how hard."""

from dataclasses import dataclass

from .engine import force_of
from .plant import Plant
from .scene.description import colliding_pairs

# Stands for the whole arm and its tool in a pair. A single link is "/" and its name.
ROBOT = "/"
# A contact that opens for less than this, s, as a sliding or bouncing one does, is still the same contact.
_MAX_GAP = 0.1


@dataclass(slots=True)
class ContactInterval:
    """One contact between two things, from `start` to `end`, s, with its `peak` force, N.

    `pair` is the robot and a body, a link and whatever it touched, or two bodies.
    `held` is the free body of the pair that the robot was holding or pushing when the two met, or None.
    That body comes first in `pair`.
    """

    pair: tuple[str, str]
    start: float
    end: float
    peak: float
    held: str | None = None


class ContactLog:
    """The contacts of a plant. `intervals` has those that the robot caused, in the order of their starts."""

    def __init__(self, plant: Plant) -> None:
        scene = plant.scene.description
        self._plant, self._self_collision = plant, scene.self_collision
        self._bodies_can_touch = bool(scene.traced and colliding_pairs(scene.bodies))
        self._latest: dict[tuple[str, str], ContactInterval] = {}
        self._between_bodies = dict.fromkeys(scene.bodies, 0.0)
        self.intervals: list[ContactInterval] = []

    def peak_force(self, body: str) -> float:
        """The largest force so far on a traced body from any one other thing, N: the robot, or another body."""
        return max(self._plant.scene.peaks[body], self._between_bodies[body])

    def add_step(self, t: float) -> None:
        """Logs the contacts of the physics step that started at time t, s."""
        tool, links, bodies = self._plant.contacts
        needs_pairs = self._bodies_can_touch or links or (self._self_collision and tool is not None)
        forces = self._plant.engine.contact_forces() if needs_pairs else {}
        if tool is not None:
            if links:  # some of these bodies may touch only a link
                at_tool = {other for one, other in forces if one[0] == "/" and one[1:] not in links}
                bodies = {body: wrench for body, wrench in bodies.items() if body in at_tool}
            for body, wrench in bodies.items():
                self._add((ROBOT, body), t, force_of(wrench))
        for pair, force in forces.items():
            # A pair is sorted, so a link comes before a body.
            if pair[0][0] != "/" or pair[0][1:] in links or pair[1][0] == "/":
                self._add(pair, t, force)

    def _add(self, pair: tuple[str, str], t: float, force: float) -> None:
        if not force:
            return
        interval = self._latest.get(pair)
        if interval is None or t - interval.end > _MAX_GAP:
            interval = self._latest[pair] = self._open(pair, t)
        interval.end = t
        if force > interval.peak:
            interval.peak = force
            if pair[0][0] != "/":
                for body in pair:
                    self._between_bodies[body] = max(self._between_bodies[body], force)

    def _open(self, pair: tuple[str, str], t: float) -> ContactInterval:
        interval = ContactInterval(pair, t, t, 0.0)
        if pair[0][0] == "/":
            self.intervals.append(interval)
            return interval
        for body, other in (pair, pair[::-1]):
            grasp = self._latest.get((ROBOT, body))
            if grasp and t - grasp.end < _MAX_GAP and self._plant.scene[body].spec.is_free:
                interval.pair, interval.held = (body, other), body
                self.intervals.append(interval)
                break
        return interval
