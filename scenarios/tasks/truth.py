"""The true state of the arm and the scene, by which a task evaluates and rewards."""

from typing import Any

import numpy as np

from ...assets.frames import Array, pin
from ...sim.errors import unknown
from ...sim.physics.plant import Plant
from ...sim.physics.scene.scene import ANGLES
from ...sim.recording import Recording
from ...sim.trace import Trace

_NO_ROTATION = np.eye(3)


class Truth(dict[str, Any]):
    """The true values at one tick, by the names of the trace's channels and of the scene's metrics.

    A peak force is the largest so far. At the end of a run, `controller_outcome` holds the outcome that the
    controller claimed, if any, and `trace` holds the run's trace. In an episode both are None.
    """

    controller_outcome: str | None = None
    trace: Trace | None = None

    def __init__(self, plant: Plant, log: Recording, tick: int) -> None:
        q, wrench = log.q[tick].copy(), log.outside[tick]
        tcp = pin.SE3(plant.robot.chain.pose(q))
        super().__init__(
            t=tick * log.period,
            q=q,
            dq=log.dq[tick].copy(),
            tcp_pose=pin.SE3ToXYZQUAT(tcp),
            wrench_true=pin.SE3(_NO_ROTATION, -tcp.translation).dualAction.dot(wrench),
            peak_force=log.peak.force,
            peak_arm_force=log.arm_peak.force,
        )
        self.tick, self._plant, self._log = tick, plant, log
        for channel, rows in log.optional.items():
            self[channel] = rows[tick].tolist() if rows.ndim == 1 else rows[tick].copy()
            body, _, part = channel.partition(".")
            if part == "pose":
                self.update(zip((f"{body}.{axis}" for axis in "xyz"), rows[tick].tolist()))
                if body in plant.scene and rows.shape[1:] == (7,):
                    angles = pin.rpy.matrixToRpy(pin.XYZQUATToSE3(rows[tick]).rotation).tolist()
                    self.update(zip((f"{body}.{angle}" for angle in ANGLES), angles))
            elif part == "force" and body in plant.scene:
                self[f"{body}.peak_force"] = plant.scene.peaks[body]
                self[f"{body}.peak_contact_force"] = log.contacts.peak_force(body)

    def __missing__(self, name: str) -> Any:
        raise KeyError(unknown("name", name, self))

    def history(self, channel: str) -> Array:
        """Returns a channel's values up to now, (N, …), with one row for each tick.

        A run has all the channels of its trace. An episode has `t`, `q`, `dq`, `tcp_pose`, `wrench_true`, and the
        channels of the scene and the gripper.
        Both have `force_true`, the force of `wrench_true`, which is much quicker to get than the whole wrench.
        """
        log, rows = self._log, slice(self.tick + 1)
        if channel == "force_true":
            return log.outside[rows, :3].copy()
        if self.trace is not None:
            return self.trace[channel]
        channels = {"t": np.arange(self.tick + 1) * log.period, "q": log.q, "dq": log.dq, **log.optional}
        if channel not in channels:
            position, rotations, _ = self._plant.robot.chain.motion(log.q[rows], log.dq[rows])
            force, moment = log.outside[rows, :3], log.outside[rows, 3:]  # about the base frame's origin
            quaternions = [pin.Quaternion(each).coeffs() for each in rotations]
            channels["tcp_pose"] = np.hstack([position, quaternions])
            channels["wrench_true"] = np.hstack([force, moment - np.cross(position, force)])
        if channel not in channels:
            raise KeyError(unknown("channel", channel, channels))
        return channels[channel][rows].copy()

    def is_near_arm(self, body: str, within: float) -> bool:
        """Returns whether any shape of the arm or its tool is now nearer to that body than `within`, m."""
        return self._plant.scene.distance_to_arm(body, within) < within

    @property
    def hardest_force(self) -> float:
        """The largest contact force so far, on the tool or on any link, N."""
        return max(self["peak_force"], self["peak_arm_force"])
