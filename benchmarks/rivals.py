"""The task of `ur5-quintic` in two other tools. Needs: pip install mujoco roboticstoolbox-python"""

from time import process_time

import numpy as np


def mujoco_seconds(experiment):
    """Seconds a tick for a hand-written computed-torque loop with rotor inertia and logging, but no sensor."""
    import mujoco

    model = mujoco.MjModel.from_xml_string(experiment.robot.urdf)
    model.opt.timestep, model.dof_armature[:] = 0.005, experiment.robot.rotor_inertia
    model.opt.disableflags |= mujoco.mjtDisableBit.mjDSBL_CONTACT
    data, target = mujoco.MjData(model), experiment.reference(np.arange(experiment.ticks + 1) * 0.005)
    q, dq, bias, applied = data.qpos, data.qvel, data.qfrc_bias, data.qfrc_applied
    q[:], log = experiment.start, np.empty((len(target.q), 3, 6))
    began = process_time()
    for row, q_ref, dq_ref, ddq_ref in zip(log, target.q, target.dq, target.ddq):
        mujoco.mj_step1(model, data)
        mujoco.mj_mulM(model, data, applied, ddq_ref + 400 * (q_ref - q) + 40 * (dq_ref - dq))
        applied += bias
        row[0], row[1], row[2] = q, dq, applied
        mujoco.mj_step2(model, data)
    seconds = process_time() - began
    assert np.abs(log[:, 0] - target.q).max() < 1e-3
    return seconds / len(log)


def toolbox_seconds(experiment):
    """Seconds for each 5 ms that `fdyn` simulates, with its own adaptive steps and its own UR5."""
    import roboticstoolbox

    robot = roboticstoolbox.models.DH.UR5()
    for link, rotor in zip(robot.links, experiment.robot.rotor_inertia):
        link.G, link.Jm = 1, rotor

    def law(robot, t, q, dq):
        target = experiment.reference(np.array([t]))
        return robot.rne(q, dq, target.ddq[0] + 400 * (target.q[0] - q) + 40 * (target.dq[0] - dq))

    began = process_time()
    motion = robot.fdyn(experiment.scenario.duration, experiment.start, law, dt=0.005)
    seconds = process_time() - began
    assert np.abs(motion.q - experiment.reference(motion.t).q).max() < 1e-2
    return seconds / experiment.ticks
