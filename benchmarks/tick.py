"""The whole cost of a tick, beside a bare PyBullet read-set-step loop on the same scene and substeps."""

import sys
from statistics import median
from time import perf_counter

import pybullet

from armrig.scenarios.experiment import Experiment
from armrig.sim.channels import build_trace

ROUNDS = 15


def armrig_seconds(experiment):
    """Seconds a tick, with the controller, sensor, logging and derived channels; and the trace."""
    with experiment.new_world() as world:
        loop = experiment.new_loop(world)
        began = perf_counter()
        loop.advance(experiment.ticks + 1)
        trace = build_trace(loop)
        return (perf_counter() - began) / loop.tick, trace


def bare_seconds(experiment, trace):
    """Seconds a tick for reading the joints, setting torques and stepping.

    The torques hold the arm still at its start, so the bare loop computes nothing and meets no contact.
    """
    with experiment.new_world() as world:
        body = experiment.new_loop(world).plant.body
        joints = [body.joints[name] for name in experiment.robot.joint_names]
        torques = experiment.robot.gravity(experiment.start).tolist()
        arm, client, ticks = body.handle, world.client, len(trace["t"])
        began = perf_counter()
        for _ in range(ticks * experiment.substeps):
            states = pybullet.getJointStates(arm, joints, client)
            _q, _dq = [state[0] for state in states], [state[1] for state in states]
            pybullet.setJointMotorControlArray(
                arm, joints, pybullet.TORQUE_CONTROL, forces=torques, physicsClientId=client
            )
            pybullet.stepSimulation(client)
        return (perf_counter() - began) / ticks


def measure(name):
    """Medians over alternating rounds: our µs a tick, the bare loop's, and their ratio."""
    experiment, rounds = Experiment(name), []
    for _ in range(ROUNDS):
        ours, trace = armrig_seconds(experiment)
        bare = bare_seconds(experiment, trace)
        rounds.append((1e6 * ours, 1e6 * bare, ours / bare))
    return [median(column) for column in zip(*rounds)]


if __name__ == "__main__":
    for scenario in sys.argv[1:] or ["ur5-quintic", "twistlock-open"]:
        print("{:16} {:6.1f} µs a tick, bare {:6.1f} µs: {:.2f}×".format(scenario, *measure(scenario)))
