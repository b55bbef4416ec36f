"""Kinematics of many configurations at once, which Pinocchio offers only one at a time."""

from collections import deque
from collections.abc import Iterator, Sequence

import numpy as np

from ...assets.frames import Array, z_along
from ..kernels import Kernel, OutTable, Table, components, each_row, floats, put
from .tip_motion import link_table, tip_motion
from .vectors import cross


class Chain:
    """A serial chain as links[0] Z(q₁) links[1] … Z(qₙ) links[n], where Z turns about or slides along z.

    Joint values are (N, n), and results are in base axes. `table` is the chain as `tip_motion` takes it.
    """

    def __init__(
        self, placements: Sequence[Array], axes: Array, prismatic: Sequence[bool], tip: Array
    ) -> None:
        """Each joint's pose in the one before and its axis in its own frame; the tip's pose in the last."""
        turns = [np.eye(4), *map(z_along, axes), np.eye(4)]
        self.links = [turns[i].T @ pose @ turns[i + 1] for i, pose in enumerate([*placements, tip])]
        self.prismatic = tuple(prismatic)
        self.table = link_table(self.links, self.prismatic)

    def positions(self, q: Array) -> Array:
        """The tip's, (N, 3)."""
        return deque(self._walk(q), 1)[0][1].T

    def poses(self, q: Array) -> Array:
        """The tip's, (N, 4, 4)."""
        axes, origin = deque(self._walk(q), 1)[0]
        poses = np.zeros((len(q), 4, 4))
        poses[:, :3, :3], poses[:, :3, 3], poses[:, 3, 3] = axes.T, origin.T, 1
        return poses

    def skeleton(self, q: Array) -> Array:
        """Where each joint's frame is, and then the tip: (N, n + 1, 3)."""
        return np.stack([origin.T for _, origin in self._walk(q)], axis=1)

    def frames(self, q: Array) -> tuple[Array, Array]:
        """The joints' x, y and z axes, (n, 3 axes, 3, N); and their origins with the tip last, (n + 1, 3, N)."""
        axes, origins = zip(*self._walk(q))
        return np.array(axes[:-1]), np.array(origins)

    def motion(self, q: Array, dq: Array) -> tuple[Array, Array, Array]:
        """The tip's positions, (N, 3), rotations, (N, 3, 3), and twists, (N, 6)."""
        found = np.empty((len(q), 18))
        _pose_and_twist.run(found, self.table, q, dq)
        return found[:, :3], found[:, 3:12].reshape(-1, 3, 3).transpose(0, 2, 1), found[:, 12:]

    def joint_efforts(self, q: Array, wrenches: Array) -> Array:
        """Jᵀw, (N, n), for (N, 6) wrenches about the tip."""
        axes, origins = self.frames(q)
        force, torque = wrenches.T[:3], wrenches.T[3:]
        loads = [
            force if slides else torque + cross(origins[-1] - origin, force)
            for origin, slides in zip(origins, self.prismatic)
        ]
        return (axes[:, 2] * loads).sum(axis=1).T

    def _walk(self, q: Array) -> Iterator[tuple[Array, Array]]:
        """Each joint's frame after its move, and then the tip's: the axes, (3 axes, 3, N), and the origin, (3, N).

        With the sample as the last axis, a link's constant rotation is one matrix product.
        """
        count = len(q)
        axes = np.repeat(self.links[0][:3, :3].T[:, :, None], count, axis=2)
        origin = np.repeat(self.links[0][:3, 3:], count, axis=1)
        for value, link, slides in zip(q.T, self.links[1:], self.prismatic):
            x, y, z = axes
            if slides:
                origin = origin + z * value
            else:
                cos, sin = np.cos(value), np.sin(value)
                axes[0], axes[1] = cos * x + sin * y, cos * y - sin * x
            yield axes, origin
            carried = (link[:3].T @ axes.reshape(3, -1)).reshape(4, 3, count)
            axes, origin = carried[:3], origin + carried[3]
        yield axes, origin


@Kernel
def _pose_and_twist(found: OutTable, links: Table, q: Table, dq: Table) -> None:
    for rows in each_row(0, len(q)):
        position, (x, y, z), spin, velocity, _ = tip_motion(
            floats(links), components(q, rows), components(dq, rows), None
        )
        put(found, rows, position + x + y + z + velocity + spin)
