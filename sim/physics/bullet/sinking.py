"""Keeps rigid bodies from sinking into each other, by the solver's iterations, and finds where they do.

PyBullet's solver passes a load through a light body slowly: at its default of 50 iterations, 20 N sinks a 5 g block
by 5 mm, and a 3 kg cube falls through one of 20 g.
"""

from collections.abc import Collection, Mapping
from functools import cache
from typing import Any

import numpy as np

from ..engine import Overlap, allowed_overlap
from ..scene.description import BodyDescription, colliding_pairs
from .multibody import MultiBody
from .world import World

_DEFAULT_ITERATIONS = 50
# For each unit of the ratio of the free bodies' whole mass to the lightest one's.
_ITERATIONS_PER_MASS_RATIO = 100
# A shorter step needs fewer, so the most are counted for a second, within this range for a step.
_MAX_ITERATIONS_A_SECOND, _MAX_ITERATIONS = 1e6, (200, 5000)
# A rigid free body that sinks this far, m, gets the most iterations from then on.
_SINKING = 1e-4


class SinkingCheck:
    """Sets the iterations for a new run. A gripper asks for `for_gripper`, and its `pads` are springy."""

    def __init__(
        self,
        world: World,
        arm: MultiBody,
        scene: Mapping[str, BodyDescription],
        body_names: Mapping[int, str],
        for_gripper: int,
        pads: Collection[int],
        step: float,
    ) -> None:
        self._world, self._arm, self._scene, self._names = world, arm, scene, body_names
        self._pads, self._limits = pads, cache(self._limits_between)
        most = int(np.clip(_MAX_ITERATIONS_A_SECOND * step, *_MAX_ITERATIONS))
        pairs = [pair for pair in colliding_pairs(scene) if all(scene[name].spec.is_free for name in pair)]
        masses = [scene[name].moving_mass for name in sorted({name for pair in pairs for name in pair})]
        for_stacks = min(int(_ITERATIONS_PER_MASS_RATIO * sum(masses) / min(masses)), most) if masses else 0
        self._most = max(most, for_gripper)
        world.set_iterations(max(_DEFAULT_ITERATIONS, for_stacks, for_gripper))

    def worst_overlap(self, points: Any) -> Overlap | None:
        """The deepest overlap among a step's contact points that is beyond `allowed_overlap`, if any is."""
        worst = None
        for point in points:
            if (depth := -point[8]) < _SINKING:
                continue
            allowed, needs_iterations = self._limits(point[1:5])
            if needs_iterations:
                self._world.set_iterations(self._most)
            if depth > allowed and not (worst and worst.depth > depth):
                ends = (point[1], point[3]), (point[2], point[4])
                bodies = tuple(self._names[handle] for handle, _ in ends if handle in self._names)
                links = tuple(
                    self._arm.link_names[link] for handle, link in ends if handle not in self._names
                )
                worst = Overlap(depth, bodies, links)
        return worst

    def _limits_between(self, ends: tuple[int, ...]) -> tuple[float, bool]:
        """For two handles and their links: the allowed overlap, and whether any means too few iterations."""
        handles = ends[:2]
        is_pad = any(
            handle == self._arm.handle and link in self._pads for handle, link in zip(handles, ends[2:])
        )
        bodies = [self._scene[self._names[handle]] for handle in handles if handle in self._names]
        is_springy = is_pad or any(body.spec.stiffness for body in bodies)
        is_free = any(body.spec.is_free and not body.joints for body in bodies)
        return allowed_overlap(bodies, is_springy), is_free and not is_springy
