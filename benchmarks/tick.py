"""The whole cost of a tick, beside a bare PyBullet read-set-step loop on the same scene and substeps.

Times are the process's CPU time, so other programs on the machine disturb them less.
"""

from statistics import median
from time import process_time

import numpy as np
import pinocchio
import pybullet

from armrig.scenarios.run.experiment import Experiment
from armrig.sim.channels import build_trace


def armrig_seconds(experiment):
    """Seconds a tick, with the controller, sensor, logging and derived channels."""
    with experiment.new_plant() as plant:
        loop = experiment.new_loop(plant)
        began = process_time()
        loop.advance(experiment.ticks + 1)
        build_trace(loop)
        return (process_time() - began) / loop.tick


def link_torques(experiment):
    """What armrig hands to PyBullet at each step. Replayed, they give the bare loop the same motion and contacts."""
    with experiment.new_plant() as plant:
        loop, torques = experiment.new_loop(plant), []
        transmission = plant.engine._transmission
        link_efforts = transmission.link_efforts
        transmission.link_efforts = lambda *state: torques.append(link_efforts(*state).copy()) or torques[-1]
        loop.advance(experiment.ticks + 1)
    return np.array(torques).tolist()


def bare_seconds(experiment, torques):
    """Seconds a tick to read the joints, set given torques and step, with the scene's own forces if it has any."""
    with experiment.new_plant() as plant:
        joints = [plant.engine.arm.joints[name] for name in experiment.robot.joint_names]
        arm, client, scene = plant.engine.arm.handle, plant.engine.world.client, plant.scene
        began = process_time()
        for forces in torques:
            states = pybullet.getJointStates(arm, joints, client)
            _q, _dq = [state[0] for state in states], [state[1] for state in states]
            if scene.can_touch:
                scene.act(0)
            pybullet.setJointMotorControlArray(
                arm, joints, pybullet.TORQUE_CONTROL, forces=forces, physicsClientId=client
            )
            pybullet.stepSimulation(client)
        return (process_time() - began) * experiment.substeps / len(torques)


def hand_written_seconds(experiment, rotors=False):
    """Seconds a tick for a careful computed-torque loop with logging, but no sensor, limits or checks."""
    model = pinocchio.buildModelFromXML(experiment.robot.urdf)
    model.armature = rotor = experiment.robot.rotor_inertia * rotors
    data, target = model.createData(), experiment.reference(np.arange(experiment.ticks + 1) * 0.005)
    log, kp, kd = np.empty((3, len(target.q), 6)), np.full(6, 400.0), np.full(6, 40.0)
    with experiment.new_plant() as plant:
        body = plant.engine.arm
        joints = [body.joints[name] for name in experiment.robot.joint_names]
        arm, client = body.handle, plant.engine.world.client
        began = process_time()
        for q, dq, logged, q_ref, dq_ref, ddq_ref in zip(*log, target.q, target.dq, target.ddq):
            q[:], dq[:], _, _ = zip(*pybullet.getJointStates(arm, joints, client))
            logged[:] = tau = pinocchio.rnea(
                model, data, q, dq, ddq_ref + kp * (q_ref - q) + kd * (dq_ref - dq)
            )
            if rotors:
                tau = tau - rotor * pinocchio.aba(model, data, q, dq, tau)
            pybullet.setJointMotorControlArray(
                arm, joints, pybullet.TORQUE_CONTROL, forces=tau.tolist(), physicsClientId=client
            )
            pybullet.stepSimulation(client)
        return (process_time() - began) / len(target.q)


def against_pybullet(name, rounds):
    """Medians over alternating rounds: µs a tick on MuJoCo and on PyBullet, and their ratio."""
    experiments = [Experiment(name, {"engine": engine}) for engine in ("mujoco", "pybullet")]
    _, *pairs = ([armrig_seconds(each) for each in experiments] for _ in range(rounds + 1))
    return _medians(pairs)


def _medians(pairs):
    return [median(column) for column in zip(*((1e6 * a, 1e6 * b, a / b) for a, b in pairs))]


def against_bare(name, rounds, ours=armrig_seconds):
    """Medians over alternating rounds: µs a tick for `ours` and for the bare loop, and their ratio."""
    experiment = Experiment(name)
    torques = link_torques(experiment)
    ours(experiment)  # whatever is loaded on first use
    pairs = [(ours(experiment), bare_seconds(experiment, torques)) for _ in range(rounds)]
    return _medians(pairs)
