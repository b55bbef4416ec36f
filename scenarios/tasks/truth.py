"""What a task judges by."""

from typing import Any

import numpy as np

from ...assets.frames import pin
from ...sim.errors import unknown
from ...sim.physics.plant import Plant
from ...sim.recording import Recording


class Truth(dict[str, Any]):
    """One instant, by the names of the trace's channels and of the scene's metrics. Peaks are those so far."""

    def __init__(self, plant: Plant, log: Recording, tick: int) -> None:
        tcp, wrench = pin.SE3(plant.robot.chain.pose(log.q[tick])), log.outside[tick]
        super().__init__(
            t=tick * log.period,
            q=log.q[tick].copy(),
            dq=log.dq[tick].copy(),
            tcp_pose=pin.SE3ToXYZQUAT(tcp),
            wrench_true=pin.SE3(np.eye(3), -tcp.translation).dualAction.dot(wrench),
            peak_force=log.peak.force,
            peak_arm_force=log.arm_peak.force,
        )
        self.tick, self._plant = tick, plant
        for channel, rows in log.optional.items():
            self[channel] = rows[tick].tolist() if rows.ndim == 1 else rows[tick].copy()
            body, _, part = channel.partition(".")
            if part == "pose":
                self.update(zip((f"{body}.{axis}" for axis in "xyz"), rows[tick].tolist()))
            elif part == "force" and body in plant.scene:
                self[f"{body}.peak_force"] = plant.scene.peaks[body]

    def __missing__(self, name: str) -> Any:
        raise KeyError(unknown("name", name, self))

    def is_near_arm(self, body: str, within: float) -> bool:
        """Whether any shape of the arm or its tool is now nearer to that body than `within`, m."""
        return self._plant.scene.distance_to_arm(body, within) < within

    @property
    def hardest_force(self) -> float:
        """The largest so far, on the tool or on any link, N."""
        return max(self["peak_force"], self["peak_arm_force"])
