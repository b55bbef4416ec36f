"""Slide along a sloped, then curved, surface while pressing on it with a set force."""

from collections.abc import Mapping
from math import cos, radians, sin, sqrt
from typing import Any, ClassVar

import numpy as np

from ...assets.frames import Array, transform
from ...assets.shapes import box, inertia, rod
from ...assets.urdf import Joint, Limits, Link, urdf_text
from ...sim.errors import bad_value
from ...sim.input.parameters import parameter
from ...sim.input.value_types import Angle, Force, Length, Number, Position, Seconds
from ...sim.model.spec import GRAVITY
from ...sim.physics.scene.scene import Scene
from ...sim.signals import Channel, State
from .task import Setup, Task, Verdict
from .track import TOLERANCE, TipPath, rms
from .truth import Truth

# All assumed.
_MASS = 1.5
_DAMPING_RATIO = 0.3
_WIDTH, _THICKNESS, _LEAD_IN, _TRAVEL = 0.16, 0.02, 0.05, 0.2
# The expert's adaptive impedance: N·s/m, and 1/s.
_DAMPING, _ADAPTATION = 1200.0, 3.0


def _urdf(task: "Surface") -> str:
    """A ramp that climbs along y from the origin, and meets a drum at a tangent."""
    length, depth = task.ramp_length, -task.radius
    shapes = [
        box((0, (length - _LEAD_IN) / 2, -_THICKNESS / 2), (_WIDTH, length + _LEAD_IN, _THICKNESS), "blue"),
        rod((-_WIDTH / 2, length, depth), (_WIDTH / 2, length, depth), task.radius, "blue"),
    ]
    tilted = [shape.moved(transform(rpy=(task.slope, 0, 0))) for shape in shapes]
    links = [Link("mount"), Link("part", inertia(_MASS, (0, 0, 0), (0.01, 0.01, 0.01)), tilted)]
    spring = Joint("spring", "mount", "part", transform(), "prismatic", Limits(-_TRAVEL, _TRAVEL, 1e6, 100))
    return urdf_text("surface", links, [spring])


class Surface(Task):
    """Succeeds if the tool gets past the crest, and the true vertical force stays near the set one.

    The controller knows the force, and nothing of the surface. In an environment, where the agent moves the tool,
    the TCP must stay over the reference's path too.
    """

    force: Force = parameter(20, "the downward force to hold, N", gt=0)
    tolerance: Force = parameter(1, "the largest RMS force error allowed, N", gt=0)
    settle: Seconds = parameter(4, "the time from which the force is judged, s", ge=0)
    stiffness: Number = parameter(10_000, "vertical stiffness, N/m", gt=0)
    friction: Number = parameter(0.2, "the friction coefficient", ge=0)
    position: Position = parameter((0.47, -0.04, 0.3), "the foot of the ramp, which climbs along y, m")
    height: Length = parameter(0, "a vertical offset of the whole surface, m")
    slope: Angle = parameter(radians(10), "the ramp's angle, rad", ge=0, le=radians(45))
    ramp_length: Length = parameter(0.14, "length along the slope, m", gt=0)
    radius: Length = parameter(0.25, "radius of the curve after the ramp, m", ge=_THICKNESS)

    metric_units: ClassVar = dict.fromkeys(("rms_force_error", "max_force_error", "ramp_force_offset"), "N")
    headline_metrics = (*metric_units, "peak_force")
    channels: ClassVar = {"surface_sag": Channel("m")}
    traces_bodies = False

    env_defaults: ClassVar = {
        "scenario": "ur5-surface-follow",
        "randomize": {"pose_error": 0.005, "friction": [0.1, 0.3]},
    }
    redrawn = ("friction",)
    ends_on_success = False
    upright = True

    _path: TipPath
    _distance: float  # the TCP's horizontal distance from the path, m
    _position_error: Array | float = 0.0
    _climb: float = 0.0  # the expert's estimate of the surface's vertical speed, m/s
    # Settings of `evaluate`. Only an episode measures the path error, since there the agent moves the tool.
    _must_pass_crest: bool = True
    _max_path_error: float = 0.0

    def brief(self) -> Mapping[str, Any]:
        return {"force": (0.0, 0.0, -self.force)}

    def check(self, setup: Setup) -> None:
        # The spring is stepped explicitly.
        if self.stiffness > (most := _MASS / setup.period**2):
            raise bad_value("stiffness", f"a period of {setup.period:g} s allows {most:g} N/m; shorten it")

    def bodies(self) -> Mapping[str, Mapping[str, Any]]:
        """A rigid part on a vertical spring, which bears its weight at 0.

        Springy contacts would not do: their stiffness counts once for each point, so it would double at the
        seam, and wherever a soft surface let the probe's shank touch too.
        """
        spring = {
            "spring": self.stiffness,
            "rest": f"{_MASS * GRAVITY / self.stiffness!r} m",
            "damping": 2 * _DAMPING_RATIO * sqrt(self.stiffness * _MASS),
        }
        position = self.position - self._position_error + np.array([0, 0, self.height])
        body = {"urdf_text": _urdf(self), "position": position, "friction": self.friction}
        return {"surface": {**body, "joints": {"spring": spring}}}

    def signals(self, scene: Scene) -> Mapping[str, Any]:
        return {"surface_sag": -scene["surface"].joints["spring"].position}

    def pose(self, scene: Scene, values: Mapping[str, Any]) -> None:
        scene["surface"].joints["spring"].place(-values["surface_sag"])

    def evaluate(self, truth: Truth) -> Verdict:
        judged = truth.history("t") >= self.settle
        if not judged.any():
            return Verdict(False, "unfinished", {})
        pressed = truth.history("force_true")[judged, 2]
        error = pressed - self.force
        foot = self.scene["surface"].position  # the scenario's `scene` may have moved it
        along, ramp = truth.history("tcp_pose")[judged, 1] - foot[1], self.ramp_length * cos(self.slope)
        mid_ramp = np.abs(along - ramp / 2) < ramp / 4
        metrics = {
            "rms_force_error": rms(error),
            "max_force_error": float(np.abs(error).max()),
            "ramp_force_offset": float(error[mid_ramp].mean()) if mid_ramp.any() else None,
        }
        passed_crest = mid_ramp.any() and along.max() >= ramp + self.radius * sin(self.slope)
        if self._must_pass_crest and not passed_crest:
            outcome = "unfinished"
        elif not rms(error) <= self.tolerance:
            outcome = "force_missed"
        elif not self._bears(truth.history("surface_sag")[judged], pressed):
            outcome = "untouched"
        else:
            outcome = "followed" if self._max_path_error < TOLERANCE else "strayed"
        return Verdict(outcome == "followed", outcome, metrics)

    def _bears(self, sag: Array, pressed: Array) -> bool:
        """Whether the surface's spring, and not another body, takes most of the tool's vertical force, (N,)."""
        body = self.body_descriptions["surface"]
        spring = body.joints["spring"]
        borne = spring.spring * (spring.rest + sag.mean()) - body.moving_mass * GRAVITY
        return bool(borne > pressed.mean() / 2 > 0)

    def draw(self, rng: np.random.Generator) -> Mapping[str, Any]:
        return {"friction": self.sampled.friction_or(self.friction)} if self.sampled else {}

    def start_episode(self, rng: np.random.Generator) -> None:
        """The surface is displaced by the sampled pose error. The time limit may come before the crest."""
        self._path, self._must_pass_crest = TipPath(self.setup), False
        self._position_error = self.sampled.pose_error if self.sampled else 0.0

    def observe(self, state: State, tip: Array) -> Array:
        position, velocity = self._path.at(state.t)
        force_error = state.wrench[2] - self.force
        return np.array([*(position - tip)[:2] / 0.02, *velocity[:2] / 0.05, force_error / 10])

    def reward(self, truth: Truth) -> Mapping[str, float]:
        offset = self._path.at(truth["t"])[0] - truth["tcp_pose"][:3]
        self._distance = distance = float(np.linalg.norm(offset[:2]))
        self._max_path_error = max(self._max_path_error, distance)
        error = truth["wrench_true"][2] - self.force
        return {"force": 0.5 / (1 + abs(error) / 2), "closeness": 0.5 / (1 + distance / TOLERANCE)}

    def step_info(self, truth: Truth) -> Mapping[str, float]:
        errors = truth.history("force_true")[:, 2] - self.force
        error, judged = float(errors[-1]), errors[round(self.settle / self.setup.period) :]
        rms_error = float(np.sqrt(judged @ judged / len(judged))) if len(judged) else abs(error)
        return {"distance": self._distance, "force_error": error, "rms_force_error": rms_error}

    def expert_velocity(self, state: State, tip: Array) -> Array:
        velocity, pressed = self._path.tracking_velocity(state, tip), state.wrench[2]
        yielding = (pressed - self.force) / _DAMPING
        if pressed > self.force / 2:
            self._climb += _ADAPTATION * yielding * state.period
        velocity[2] = yielding + self._climb
        return velocity
