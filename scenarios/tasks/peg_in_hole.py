"""Putting a round peg into a close hole with no chamfer."""

from collections.abc import Mapping, Sequence
from typing import Any, ClassVar

import numpy as np

from ...assets.frames import Array, pin, transform
from ...assets.tables.peg import PEG_DIAMETER, PEG_LENGTH, plate_urdf
from ...controllers.peg_in_hole import facing
from ...sim.input.parameters import Spec, parameter
from ...sim.input.value_types import Angles, Force, Length, Number, Position, Stiffness
from ...sim.model.rotations import pose_error
from ...sim.signals import State
from .lifecycle import CLAIM_UNITS
from .task import Setup, Task, Verdict
from .truth import Truth

DEPTH_TOLERANCE = 0.001
_HOVER = 0.023  # the peg's height over the estimated mouth at an episode's start, m


class PoseError(Spec):
    """Reported minus true pose, at the hole's mouth."""

    position: Position = parameter((0, 0, 0), "the offset in base axes, m")
    rpy: Angles = parameter((0, 0, 0), "rotations about the hole's axes, rad")


class PegInHoleTask(Task):
    """Succeeds if the peg ends within 1 mm of the hole's bottom, with the true force under the limit."""

    position: Position = parameter((0.5, 0.1, 0.25), "the centre of the hole's mouth, m")
    rpy: Angles = parameter((0, 0, 0), "the plate's orientation; z points out of the hole")
    pose_error: PoseError = parameter({}, "the error in the reported pose")
    clearance: Length = parameter(0.0003, "diametral clearance, m", gt=0, le=0.005)
    depth: Length = parameter(0.025, "the hole's depth, m", ge=0.01, lt=PEG_LENGTH)
    friction: Number = parameter(0.2, "the friction coefficient", ge=0, le=10)
    stiffness: Stiffness = parameter(1e5, "stiffness per contact point, N/m", gt=0)
    force_limit: Force = parameter(30, "the largest force allowed on the tool, N", gt=0)

    success_outcome = "inserted"
    metric_units: ClassVar = {"depth": "m", **CLAIM_UNITS}
    headline_metrics = ("depth", "peak_force")

    env_defaults: ClassVar = {
        "scenario": "ur5-peg-in-hole",
        "duration": 20,
        "randomize": {"pose_error": 0.003, "yaw_error": "1 deg"},
    }
    redrawn = ("friction", "pose_error.position", "pose_error.rpy")
    action_axes = 6
    action_speed = 0.04
    action_damping = (1500.0, 1.5)

    _mouth: Array  # the TCP's pose at the estimated mouth, (4, 4)
    _gap: float | None = None

    @property
    def hole(self) -> Array:
        return transform(self.position, self.rpy)

    def bodies(self) -> Mapping[str, Mapping[str, Any]]:
        plate = {
            "urdf_text": plate_urdf(PEG_DIAMETER + self.clearance, self.depth),
            "position": self.position,
            "rpy": self.rpy,
            "friction": self.friction,
            "stiffness": self.stiffness,
            "damping": 100,
        }
        return {"plate": plate}

    def brief(self) -> Mapping[str, Any]:
        estimate = self.hole @ transform(rpy=self.pose_error.rpy)
        estimate[:3, 3] += self.pose_error.position
        return {
            "hole_pose": estimate,
            "peg_diameter": PEG_DIAMETER,
            "depth": self.depth,
            "force_limit": self.force_limit,
        }

    def focus(self) -> Sequence[Sequence[float]]:
        return [(self.hole @ (0, 0, height, 1))[:3].tolist() for height in (-0.05, 0.15)]

    def _tip(self, truth: Truth) -> Array:
        """The peg's end in the hole's frame, (3,). The scenario's `scene` may place or move the plate."""
        moving = truth.get("plate.pose")
        hole = pin.SE3(self.scene["plate"].pose) if moving is None else pin.XYZQUATToSE3(moving)
        return hole.actInv(np.array(truth["tcp_pose"][:3]))

    def _inserted_depth(self, truth: Truth) -> float:
        """How deep the peg is in the hole; 0 if it is anywhere else."""
        x, y, z = self._tip(truth)
        inside = np.hypot(x, y) < PEG_DIAMETER / 2 and -z < self.depth + DEPTH_TOLERANCE
        return max(0.0, -z) if inside else 0.0

    def _has_peg(self, truth: Truth) -> bool:
        """Whether a solid tool is in the hole. A TCP with no shape would pass through the plate anywhere."""
        return truth.is_near_arm("plate", 2 * DEPTH_TOLERANCE)

    def done(self, truth: Truth) -> bool:
        at_bottom = self._inserted_depth(truth) > self.depth - DEPTH_TOLERANCE
        return at_bottom and truth.hardest_force < self.force_limit and self._has_peg(truth)

    def evaluate(self, truth: Truth) -> Verdict:
        success, outcome, *_ = super().evaluate(truth)
        depth = self._inserted_depth(truth)
        if truth.hardest_force >= self.force_limit:
            outcome = "too_much_force"
        elif depth > self.depth - DEPTH_TOLERANCE and not self._has_peg(truth):
            outcome = "no_peg"
        return Verdict(success, outcome, {"depth": depth})

    def most_force(self) -> float:
        return self.force_limit

    def draw(self, rng: np.random.Generator) -> Mapping[str, Any]:
        """In an episode, the estimated hole is tilted by the sampled `yaw_error`, in a random direction."""
        if not (sampled := self.sampled):
            return {}
        heading = rng.uniform(0, 2 * np.pi)
        tilt = sampled.yaw_error * np.array([np.cos(heading), np.sin(heading), 0])
        error = PoseError.model_construct(position=sampled.pose_error, rpy=tilt)
        return {"pose_error": error, "friction": sampled.friction_or(self.friction)}

    def start_episode(self, rng: np.random.Generator) -> Setup:
        """The peg starts in front of the estimated hole."""
        self._mouth = facing(self.brief()["hole_pose"], self.setup.model.fk(self.setup.start))
        return self.setup.starting_at(self._mouth @ transform((0, 0, -_HOVER)))

    def observe(self, state: State, tip: Array) -> Array:
        """The displacement to the estimated mouth, per 10 mm and 0.2 rad."""
        return pose_error(self._mouth, self.setup.model.fk(state.q)) / np.repeat([0.01, 0.2], 3)

    def reward(self, truth: Truth) -> Mapping[str, float]:
        """Pays 1 per 5 mm towards the hole's bottom. Sideways distance counts three times, so that centring pays."""
        x, y, z = self._tip(truth)
        before, self._gap = self._gap, float(3 * np.hypot(x, y) + abs(z + self.depth)) / 0.005
        return {"progress": 0.0 if before is None else before - self._gap}
