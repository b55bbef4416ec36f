"""Runs an experiment, and records more than a trace holds: every contact force at every physics step."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from ...assets.frames import Array
from ...sim.physics.plant import Plant
from ..run.experiment import Experiment
from ..run.result import Interrupted, Result
from ..run.runner import play

TOOL = "the tool"


class Record(NamedTuple):
    """One run of N ticks. The bodies include those that a task builds.

    forces   the contact force at each physics step, (steps, 3) in N: on the tool, on each link, and by the robot on
             each body. The keys are "the tool", "link 'NAME'" and "body 'NAME'". What nothing touched is left out
    poses    each moving body's position and quaternion, (N, 7), by its name
    joints   the position of each joint of a body, (N,), by the body's name and the joint's
    """

    result: Result
    substeps: int
    forces: dict[str, Array]
    poses: dict[str, Array]
    joints: dict[tuple[str, str], Array]

    @property
    def t(self) -> Array:
        return self.result.trace["t"]

    def step_forces(self, name: str) -> Array:
        """The force on `name` at each physics step, (N × substeps, 3)."""
        return self.forces[name] if name in self.forces else np.zeros((len(self.t) * self.substeps, 3))

    def tick_forces(self, name: str) -> Array:
        """The mean force on `name` during each tick, (N, 3)."""
        return self.step_forces(name).reshape(len(self.t), self.substeps, 3).mean(axis=1, dtype=float)


def body_label(name: str) -> str:
    return f"body '{name}'"


def record(experiment: Experiment) -> Record:
    """Runs the experiment, and keeps the forces and poses that the comparison needs."""
    plant = _RecordingPlant(experiment)
    with plant:
        result = play(experiment, plant)
    if result.metrics["outcome"] == "interrupted":
        raise Interrupted(result)
    rows = len(result.trace["t"])
    return Record(
        result,
        experiment.substeps,
        {name: force[: rows * experiment.substeps] for name, force in plant.forces.items()},
        {name: np.array(poses[:rows]) for name, poses in plant.poses.items()},
        {name: np.array(positions[:rows]) for name, positions in plant.joints.items()},
    )


class _RecordingPlant(Plant):
    """An experiment's plant, which keeps the contact forces of each step and the bodies' state at each tick."""

    def __init__(self, experiment: Experiment) -> None:
        scenario = experiment.scenario
        self._substeps, self._steps_done = experiment.substeps, 0
        shape = ((experiment.ticks + 2) * experiment.substeps, 3)
        self.forces: dict[str, Array] = defaultdict(lambda: np.zeros(shape))
        self.poses, self.joints = defaultdict(list), defaultdict(list)
        start, step, scene = experiment.start, experiment.step, experiment.scene
        super().__init__(experiment.robot, start, step, scenario.disturbances, scene, scenario.engine)

    def step(self, command: Array, t: float) -> None:
        if self._steps_done % self._substeps == 0:
            for name, body in self.scene.items():
                if body.spec.moves:
                    self.poses[name].append(tuple(body.pose()))
                for joint_name, joint in body.joints.items():
                    self.joints[name, joint_name].append(joint.position)
        super().step(command, t)
        contacts, row = self.contacts, self._steps_done
        if contacts.tool is not None:
            self.forces[TOOL][row] = contacts.tool[:3]
        for name, wrench in contacts.links.items():
            self.forces[f"link '{name}'"][row] = wrench[:3]
        for name, wrench in contacts.bodies.items():
            self.forces[body_label(name)][row] = -wrench[:3]
        self._steps_done += 1
