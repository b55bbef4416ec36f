"""Derives a trace's channels from what the loop recorded."""

from typing import Any

import numpy as np

from .loop import Loop
from .model.rotations import quaternions
from .trace import CHANNELS, Trace, blocks, trace_meta


def build_trace(loop: Loop, final: bool = True, **meta: Any) -> Trace:
    """The trace of every finished tick. If it is `final`, it takes the loop's arrays, and the loop cannot go on."""
    log, robot, count = loop.recording, loop.plant.robot, loop.tick
    t = np.arange(count) * loop.period
    ddq = log.dq_after[:count] - log.dq[:count]
    ddq /= log.step
    tcp_pose, tcp_twist = np.empty((count, 7)), np.empty((count, 6))
    loop.feed.compute_until(count - 1)
    external_wrench, external_effort = (
        (log.outside, log.load) if final else (log.outside.copy(), log.load.copy())
    )

    for rows in blocks(count):
        position, rotation, tcp_twist[rows] = robot.chain.motion(log.q[rows], log.dq[rows])
        tcp_pose[rows, :3], tcp_pose[rows, 3:] = position, quaternions(rotation)
        # A quaternion's sign must stay continuous from one block to the next.
        if rows.start and tcp_pose[rows.start - 1, 3:] @ tcp_pose[rows.start, 3:] < 0:
            tcp_pose[rows, 3:] *= -1
        contact = external_wrench[rows] - log.pushed[rows]
        for wrench in (external_wrench[rows], contact):
            if wrench.any():
                # Moves the moment from the base frame's origin to the TCP, as it was when this row's step began.
                tcp = position - log.step * tcp_twist[rows, :3]
                wrench[:, 3:] -= np.cross(tcp, wrench[:, :3])
        if (touching := contact.any(axis=1)).any():
            external_effort[rows][touching] += robot.chain.joint_efforts(
                log.q[rows][touching], contact[touching]
            )

    arrays = {"t": t, "ddq": ddq, "tcp_pose": tcp_pose, "tcp_twist": tcp_twist}
    arrays |= {"q": log.q, "dq": log.dq, "tau": log.tau, "tau_ext": external_effort, "q_ref": log.q_ref}
    arrays |= {
        "dq_ref": log.dq_ref,
        "wrench_raw": log.wrench_raw,
        "wrench": log.wrench,
        "wrench_true": external_wrench,
    }
    arrays |= log.optional | log.own.rows(count)
    if log.own.channels:
        meta["logged"] = list(log.own.channels)
    if log.phase_changes:
        phases = meta["phases"] = list(dict.fromkeys(name for _, name in [(0, ""), *log.phase_changes]))
        if log.phase_changes[0][0] == 0 and all(name for _, name in log.phase_changes):
            phases.remove("")
        arrays["phase"] = np.zeros(count, np.int32)
        for tick, name in log.phase_changes:
            arrays["phase"][tick:] = phases.index(name)

    channels = {
        name: channel
        for name, channel in {
            **CHANNELS,
            **loop.plant.scene.description.channels(),
            **log.own.channels,
        }.items()
        if name in arrays
    }
    return Trace(
        {name: arrays[name][:count] for name in channels},
        trace_meta(
            robot, channels, period=loop.period, substeps=loop.substeps, engine=loop.plant.engine_name, **meta
        ),
    )
