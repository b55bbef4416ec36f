"""Derives a trace's channels from what the loop recorded."""

from typing import Any

import numpy as np

from .loop import Loop
from .model.rotations import quaternions
from .signals import Channel
from .trace import Trace, blocks, trace_meta

_AT_TCP = "about the TCP, base axes"
CHANNELS = {
    "t": Channel("s"),
    "q": Channel("rad or m", "joints"),
    "dq": Channel("rad/s or m/s", "joints"),
    "ddq": Channel("rad/s² or m/s²", "joints"),
    "tau": Channel("N·m or N", "joints"),
    "tau_ext": Channel("N·m or N", "joints"),
    "q_ref": Channel("rad or m", "joints"),
    "dq_ref": Channel("rad/s or m/s", "joints"),
    "tcp_pose": Channel("m, then a quaternion x y z w", "base"),
    "tcp_twist": Channel("m/s, then rad/s", _AT_TCP),
    "wrench_raw": Channel("N, then N·m", "sensor"),
    "wrench": Channel("N, then N·m", _AT_TCP),
    "wrench_true": Channel("N, then N·m", _AT_TCP),
    "voltage": Channel("V", "joints"),
    "current": Channel("A", "joints"),
    "grip_width": Channel("m"),
    "phase": Channel("index into meta.phases"),
}


def build_trace(loop: Loop, **meta: Any) -> Trace:
    """The trace of every finished tick. It takes over the loop's arrays, so call it once, at the end."""
    log, robot, count = loop.recording, loop.plant.robot, loop.tick
    t = np.arange(count) * loop.period
    ddq = log.dq_after[:count] - log.dq[:count]
    ddq /= log.step
    tcp_pose, tcp_twist = np.empty((count, 7)), np.empty((count, 6))
    loop.feed.catch_up(count - 1)

    for rows in blocks(count):
        position, rotation, tcp_twist[rows] = robot.chain.motion(log.q[rows], log.dq[rows])
        tcp_pose[rows, :3], tcp_pose[rows, 3:] = position, quaternions(rotation)
        if rows.start and tcp_pose[rows.start - 1, 3:] @ tcp_pose[rows.start, 3:] < 0:
            tcp_pose[rows, 3:] *= -1
        contact = log.outside[rows] - log.pushed[rows]
        for wrench in (log.outside[rows], contact):
            if wrench.any():
                # It acted during the step that ended at this row.
                tcp = position - log.step * tcp_twist[rows, :3]
                wrench[:, 3:] -= np.cross(tcp, wrench[:, :3])
        if (touching := contact.any(axis=1)).any():
            log.load[rows][touching] += robot.chain.joint_efforts(log.q[rows][touching], contact[touching])

    arrays = {"t": t, "ddq": ddq, "tcp_pose": tcp_pose, "tcp_twist": tcp_twist}
    arrays |= {"q": log.q, "dq": log.dq, "tau": log.tau, "tau_ext": log.load, "q_ref": log.q_ref}
    arrays |= {
        "dq_ref": log.dq_ref,
        "wrench_raw": log.wrench_raw,
        "wrench": log.wrench,
        "wrench_true": log.outside,
    }
    arrays |= log.optional
    if log.phase_changes:
        phases = meta["phases"] = list(dict.fromkeys(name for _, name in [(0, ""), *log.phase_changes]))
        if log.phase_changes[0][0] == 0 and all(name for _, name in log.phase_changes):
            phases.remove("")
        arrays["phase"] = np.zeros(count, np.int32)
        for tick, name in log.phase_changes:
            arrays["phase"][tick:] = phases.index(name)

    channels = {
        name: channel for name, channel in {**CHANNELS, **loop.plant.scene.channels}.items() if name in arrays
    }
    return Trace(
        {name: arrays[name][:count] for name in channels},
        trace_meta(robot, channels, period=loop.period, substeps=loop.substeps, **meta),
    )
