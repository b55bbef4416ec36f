"""Kinematics of many configurations at once, which Pinocchio offers only one at a time."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...assets.frames import Array, z_along
from .vectors import cross


class Motion(NamedTuple):
    """A frame's pose and motion in base axes. The sample is the last axis: (3, N), and (3, 3, N)."""

    position: Array
    rotation: Array
    velocity: Array
    spin: Array
    acceleration: Array
    spin_rate: Array


class Chain:
    """A serial chain as links[0] Z(q₁) links[1] … Z(qₙ) links[n], where Z turns about or slides along z."""

    def __init__(
        self, placements: Sequence[Array], axes: Array, prismatic: Sequence[bool], tip: Array
    ) -> None:
        """Each joint's pose in the one before and its axis in its own frame; the tip's pose in the last."""
        turns = [np.eye(4), *map(z_along, axes), np.eye(4)]
        self.links = [turns[i].T @ pose @ turns[i + 1] for i, pose in enumerate([*placements, tip])]
        self.prismatic = tuple(prismatic)

    def motion(self, q: Array, dq: Array | None = None, ddq: Array | None = None) -> Motion:
        """The tip's motion for (N, n) joint values. Rates that are not given come out as zero."""
        count = len(q)
        # Kept as columns, (3 axes, 3, N), so that a constant rotation is one matrix product.
        axes = np.repeat(self.links[0][:3, :3].T[:, :, None], count, axis=2)
        position = np.repeat(self.links[0][:3, 3:], count, axis=1)
        velocity, spin, acceleration, spin_rate = np.zeros((4, 3, count))
        for joint, (link, slides) in enumerate(zip(self.links[1:], self.prismatic)):
            x, y, z = axes
            if not slides:
                cos, sin = np.cos(q[:, joint]), np.sin(q[:, joint])
                axes[0], axes[1] = cos * x + sin * y, cos * y - sin * x
            carried = (link[:3].T @ axes.reshape(3, -1)).reshape(4, 3, count)
            reach = carried[3] + z * q[:, joint] if slides else carried[3]
            position += reach
            if dq is not None:
                rate = z * dq[:, joint]
                if ddq is not None:
                    turning = np.array(cross(spin, rate))
                    if slides:
                        acceleration += z * ddq[:, joint] + 2 * turning
                    else:
                        spin_rate += z * ddq[:, joint] + turning
                if slides:
                    velocity += rate
                else:
                    spin += rate
                swing = cross(spin, reach)
                velocity += swing
                if ddq is not None:
                    acceleration += np.add(cross(spin_rate, reach), cross(spin, swing))
            axes = carried[:3]
        return Motion(position, axes.transpose(1, 0, 2), velocity, spin, acceleration, spin_rate)

    def poses(self, q: Array) -> Array:
        """(N, 4, 4) poses of the tip for (N, n) joint values."""
        motion = self.motion(q)
        poses = np.zeros((len(q), 4, 4))
        poses[:, :3, :3] = motion.rotation.transpose(2, 0, 1)
        poses[:, :3, 3] = motion.position.T
        poses[:, 3, 3] = 1
        return poses

    def joint_efforts(self, q: Array, wrenches: Array) -> Array:
        """Jᵀw, (N, n), for (N, 6) wrenches about the tip in base axes: each joint's power at unit speed."""
        efforts = np.zeros_like(q)
        loaded = wrenches.any(axis=1)
        for joint, unit in enumerate(np.eye(q.shape[1]) if loaded.any() else ()):
            motion = self.motion(q[loaded], np.tile(unit, (loaded.sum(), 1)))
            efforts[loaded, joint] = (np.vstack([motion.velocity, motion.spin]) * wrenches[loaded].T).sum(
                axis=0
            )
        return efforts

    def frames(self, q: Array) -> tuple[Array, Array]:
        """Each joint's frame after its move, for (N, n) joint values, in base axes.

        The frames' x, y and z axes, (n, 3 axes, 3, N); and their origins with the tip last, (n + 1, 3, N).
        """
        count, joints = q.shape
        axes, origins = np.empty((joints + 1, 3, 3, count)), np.empty((joints + 1, 3, count))
        axes[0], origins[0] = self.links[0][:3, :3].T[:, :, None], self.links[0][:3, 3:]
        for joint, (link, slides) in enumerate(zip(self.links[1:], self.prismatic)):
            x, y, z = axes[joint]
            if slides:
                origins[joint] += z * q[:, joint]
            else:
                cos, sin = np.cos(q[:, joint]), np.sin(q[:, joint])
                axes[joint, 0], axes[joint, 1] = cos * x + sin * y, cos * y - sin * x
            carried = (link[:3].T @ axes[joint].reshape(3, -1)).reshape(4, 3, count)
            axes[joint + 1], origins[joint + 1] = carried[:3], origins[joint] + carried[3]
        return axes[:-1], origins

    def skeleton(self, q: Array) -> Array:
        """(N, n + 1, 3): where each joint's frame is, and then the tip, for (N, n) joint values."""
        pose, points = np.tile(self.links[0], (len(q), 1, 1)), np.empty((len(q), len(self.links), 3))
        for joint, (link, slides) in enumerate(zip(self.links[1:], self.prismatic)):
            x, y, z, origin = pose.transpose(2, 0, 1)
            value = q[:, joint, None]
            if slides:
                origin += z * value
            else:
                x[:], y[:] = np.cos(value) * x + np.sin(value) * y, np.cos(value) * y - np.sin(value) * x
            points[:, joint] = origin[:, :3]
            pose = (pose.reshape(-1, 4) @ link).reshape(-1, 4, 4)
        points[:, -1] = pose[:, :3, 3]
        return points
