"""Keeps working the task classes that were written for armrig 0.2. A new task needs nothing from here."""

from collections.abc import Mapping
from typing import Any, ClassVar, Self

import numpy as np

from ...sim.input.parameters import Spec
from ...sim.trace import Trace
from . import lifecycle
from .lifecycle import Assessment, Setup, Verdict
from .ranges import Draw
from .truth import Truth


class LegacyMethods(Spec):
    """The former members of `Task`. Each method forwards to its stage in `lifecycle`.

    A subclass may override `within`, `episode`, `judge` or `assess`, so armrig enters those stages through them.
    """

    unused_ranges: ClassVar[tuple[str, ...]] = ()  # nothing reads it; undeclared, a subclass could not set it

    def within(self, setup: Setup) -> Self:
        return lifecycle.with_setup(self, setup)

    def episode(self, rng: np.random.Generator, draw: Draw) -> Self:
        return lifecycle.new_episode(self, rng, draw)

    def judge(self, trace: Trace, truth: Truth, claim: str | None) -> Verdict:
        truth.trace, truth.controller_outcome = trace, claim
        return lifecycle.evaluate_run(self, truth)

    def assess(self, truth: Truth, log: object) -> Assessment:
        return lifecycle.evaluate_step(self, truth)

    def fixing(self, values: Mapping[str, Any]) -> Self:
        return lifecycle.with_fixed_keys(self, values)

    def drawn(self, rng: np.random.Generator) -> Self:
        return lifecycle.with_bodies(lifecycle.with_drawn_keys(self, rng))

    def changed(self, **values: Any) -> Self:
        return lifecycle.with_bodies(self.model_copy(update=values))

    says = lifecycle.overrides_hook
    among = lifecycle.with_scene
    setting = property(lifecycle.scene_description)

    @property
    def _setting(self) -> Any:
        return self.setting
