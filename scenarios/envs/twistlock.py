"""armrig/TwistLock-v0: get the socket on the knob, and swing the lever to its other stop."""

from typing import Any, ClassVar

import numpy as np

from ...assets.frames import Array
from ...assets.tables.twistlock import TRAVEL
from ...controllers.twistlock.controller import TwistLock
from ...controllers.twistlock.hand import pointing_down
from ...controllers.twistlock.lever import Lever
from ...sim.errors import InputError
from ...sim.recording import Recording
from ...sim.signals import State
from ..run.experiment import Experiment
from ..tasks.twistlock import ANGLE_TOLERANCE, PoseError, TwistLockTask
from .env import ArmEnv
from .goal import Assessment, Episode, Goal
from .options import Draw

_HOVER = 0.027  # of the socket's mouth over the told knob's centre, at the start
_SEATED = 0.006  # of the knob's centre over the mouth, when it is well inside


class TurnLock(Goal):
    """Starts over the told knob. Succeeds when the true shaft angle comes within 1° of the stop."""

    defaults: ClassVar = {
        "scenario": "twistlock-open",
        "action_mode": "admittance",
        "duration": 20,
        "randomize": {"pose_error": 0.005, "yaw_error": "3 deg", "friction": [1, 5]},
    }
    speed = 0.1
    ends_on_success = True
    upright = True

    def __init__(self, experiment: Experiment) -> None:
        super().__init__(experiment)
        if not isinstance(task := experiment.scenario.task, TwistLockTask):
            raise InputError("this environment needs a scenario with 'task: {type: twistlock}'")
        self._task = task
        self._hover = pointing_down(experiment.model.fk(experiment.start))

    def begin(self, rng: np.random.Generator, draw: Draw) -> Episode:
        changes = {
            "pose_error": PoseError.model_construct(position=draw.pose_error, yaw=draw.yaw_error),
            "friction": self._task.friction if draw.friction is None else draw.friction,
        }
        task, robot = self._task.model_copy(update=changes), self.experiment.model
        self._brief, self._expert = task.brief(), None
        self._lever = Lever(self._brief)
        self._hover[:3, 3] = self._brief["lever_pose"][:3, 3] + (0, 0, _HOVER)
        if not len(solutions := robot.ik(self._hover, near=self.experiment.start)):
            raise InputError(f"{robot.name} cannot reach the lever; move the task's 'position'")
        self._gap, self._left = None, TRAVEL
        return Episode(robot.choose(solutions, self.experiment.start), self.experiment.reference, task)

    def observe(self, state: State, tip: Array) -> Array:
        lever, xy = self._lever, complex(tip[0], tip[1])
        forward, outward = lever.forward(xy), abs(xy - lever.pivot) - lever.radius
        turned = lever.sense * np.angle((xy - lever.pivot) / (lever.start - lever.pivot))
        return np.array(
            [forward.real, forward.imag, outward / 0.01, (tip[2] - lever.height) / 0.01, turned / 0.5]
        )

    def assess(self, log: Recording, tick: int, tip: Array) -> Assessment:
        angle = float(log.optional["lock_angle"][tick])
        gap = float(np.linalg.norm(self._task.knob(angle) - tip - (0, 0, _SEATED)))
        left = abs(self._task.last_angle - angle)
        terms = {"approach": ((self._gap or gap) - gap) / 0.01, "turn": 20 * (self._left - left) / TRAVEL}
        self._gap, self._left = gap, left
        return Assessment(left <= ANGLE_TOLERANCE, terms, {"lock_angle": angle, "distance": gap})

    def expert_velocity(self, state: State, tip: Array) -> Array:
        if self._expert is None:
            self._expert = TwistLock(self.experiment.model, self._brief, damping=450, speed=0.06)
            self._expert.start(state)
        return self._expert.advice()


def make(**options: Any) -> ArmEnv:
    return ArmEnv(TurnLock, **options)
