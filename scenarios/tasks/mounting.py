"""How a lock is mounted, how it sways, and how a camera measures its pose."""

from math import floor
from typing import Annotated, Any

import numpy as np
from pydantic import PlainValidator

from ...assets.frames import Array, transform
from ...controllers.skills.sway import CameraReport
from ...sim.input.parameters import Spec, parameter
from ...sim.input.value_types import ARRAY_SCHEMA, AS_LIST, Angle, Length, Position, Seconds, read_vector
from ...sim.physics.scene.spec import Motion
from ...sim.signals import TICK_SLACK, State

# The camera's time between frames and its delay, s. Both are assumed.
FRAME_TIME, LATENCY = 0.1, 0.1

# About base x, and then base y.
Tilt = Annotated[
    Array, PlainValidator(lambda value: read_vector(value, ("angle", "angle"))), AS_LIST, ARRAY_SCHEMA
]


def mounted(position: Array, yaw: float, tilt: Array) -> Array:
    """The pose, (4, 4), that is turned by `yaw` about base z, and then tilted."""
    return transform(position, (*tilt, 0)) @ transform(rpy=(0, 0, yaw))


class PoseError(Spec):
    """Reported minus true pose. It rotates about the reported part, so its angles displace the other parts."""

    position: Position = parameter((0, 0, 0), "the offset in base axes, m")
    yaw: Angle = parameter(0, "rotation about the shaft, rad")
    tilt: Tilt = parameter((0, 0), "rotations about base x, then y, rad")

    def estimate(self, pose: Array) -> Array:
        """Returns the reported pose for a true pose, (4, 4), whose z axis is along the shaft."""
        estimate = transform(rpy=(*self.tilt, 0)) @ pose @ transform(rpy=(0, 0, self.yaw))
        estimate[:3, 3] = pose[:3, 3] + self.position
        return estimate


class Sway(Spec):
    """The container's offset is amplitude · sin(2π t / period + phase). The arm cannot disturb it."""

    amplitude: Position = parameter((0, 0, 0), "amplitude along each base axis, m")
    period: Seconds = parameter(8, "the swing's period, s", gt=0)
    phase: Angle = parameter(0, "the phase at t = 0, rad")
    jitter: Length = parameter(0.0003, "the camera's assumed position noise, 1σ, m", ge=0)

    @property
    def motion(self) -> Motion | None:
        """The sway as a body's key `motion`. It is None if the amplitude is zero."""
        if not self.amplitude.any():
            return None
        still = {"velocity": np.zeros(3), "spin": np.zeros(3), "times": [], "offsets": []}
        return Motion.model_construct(amplitude=self.amplitude, period=self.period, phase=self.phase, **still)

    def offset(self, t: float) -> Array:
        """Returns the displacement, (3,), m, at time t, s."""
        return motion.offset(t) if (motion := self.motion) else np.zeros(3)

    def brief_entries(self, name: str, estimate: Array) -> dict[str, Any]:
        """Returns the first reported pose under `name`, and a `camera` if there is sway. `estimate` has no sway."""
        if not self.amplitude.any():
            return {name: estimate}
        camera = Camera(estimate, self)
        return {name: camera._report(0).pose, "camera": camera}


class Camera:
    """`camera(state)` is its latest `CameraReport`. They come at 10 Hz, 0.1 s late, with pose error and noise."""

    def __init__(self, estimate: Array, sway: Sway) -> None:
        self._estimate, self._sway = estimate, sway
        # The noise is seeded by the pose and the sway, so it repeats for the same scenario.
        values = [*estimate[:3, 3], *sway.amplitude, sway.phase]
        self._seed = np.round(1e6 * np.abs(values)).astype(int).tolist()
        self._frame, self._latest = 0, self._report(0)

    def __call__(self, state: State) -> CameraReport:
        if (frame := floor(state.t / FRAME_TIME + TICK_SLACK)) != self._frame:
            self._frame, self._latest = frame, self._report(frame)
        return self._latest

    def _report(self, frame: int) -> CameraReport:
        taken, pose = frame * FRAME_TIME - LATENCY, self._estimate.copy()
        jitter = np.random.default_rng([frame, *self._seed]).normal(0, self._sway.jitter, 3)
        pose[:3, 3] += self._sway.offset(taken) + jitter
        return CameraReport(taken, pose)
