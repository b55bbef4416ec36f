"""A serial chain's kinematics: of one configuration by Pinocchio, and of many at once in arrays."""

import threading
from collections import deque
from collections.abc import Iterator
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ...assets.frames import Array, pin, z_along
from ..errors import InputError

# In m/rad or rad/rad. Above what a URDF's rounded right angles give.
_NO_MOTION = 1e-3


class Scratch(threading.local):
    """Pinocchio's working memory. `data` is the calling thread's own, and keeps results for the next call."""

    def __init__(self, model: Any) -> None:
        self.model, self.data = model, model.createData()

    def __reduce__(self) -> tuple[Any, ...]:
        return Scratch, (self.model,)


class Freedom(NamedTuple):
    """The tip's degrees of freedom: of position (`moves`), then of orientation (`turns`); and redundant joints."""

    moves: int
    turns: int
    spare: int

    @property
    def full(self) -> bool:
        return self.moves + self.turns == 6

    @property
    def rows_and_rank(self) -> tuple[int, int]:
        """The number of J's rows that the arm can satisfy (6 for a pose, 3 for a position), and their rank."""
        return (6, 6) if self.full else (3, self.moves)


class Chain:
    """From the base to one frame of a Pinocchio model, as links[0] Z(q₁) links[1] … Z(qₙ) links[n].

    Z turns about or slides along z. Results are in base axes. `name` is the arm's, for messages.
    """

    def __init__(self, name: str, model: Any, frame: int, lower: Array, upper: Array) -> None:
        self.name, self.dof, self.lower, self.upper = name, model.nv, lower, upper
        self._model, self._frame, self._scratch = model, frame, Scratch(model)
        pin.forwardKinematics(model, data := self._scratch.data, np.zeros(self.dof))
        slide_axes, turn_axes = np.hsplit(np.array([np.ravel(joint.S) for joint in list(data.joints)[1:]]), 2)
        self.prismatic = tuple(bool(axis.any()) for axis in slide_axes)
        turns = [np.eye(4), *map(z_along, slide_axes + turn_axes), np.eye(4)]
        placements = [*list(model.jointPlacements)[1:], model.frames[frame].placement]
        self.links = [turns[i].T @ pose.homogeneous @ turns[i + 1] for i, pose in enumerate(placements)]

    @cached_property
    def freedom(self) -> Freedom:
        """The degrees of freedom, from the ranks of J at random configurations."""
        samples = np.random.default_rng(0).uniform(-2, 2, (8, self.dof))
        jacobians = np.array([self.jacobian(q) for q in samples])
        moves = int(np.linalg.matrix_rank(jacobians[:, :3], tol=_NO_MOTION).max())
        rank = int(np.linalg.matrix_rank(jacobians, tol=_NO_MOTION).max())
        return Freedom(moves, rank - moves, self.dof - rank)

    @property
    def controlled_axes(self) -> int:
        """6 if the arm can change its tool's orientation at a fixed position, and otherwise 3."""
        return 6 if self.freedom.turns else 3

    def finite_joints(self, values: ArrayLike, name: str) -> Array:
        """`values` as (n,) floats. Raises InputError, which calls them `name`."""
        vector = np.asarray(values, float)
        if vector.shape != (self.dof,) or not np.isfinite(vector).all():
            raise InputError(f"{name} must be {self.dof} finite numbers, one for each joint of {self.name}")
        return vector

    # One configuration, (n,).

    def pose(self, q: Array) -> Array:
        """The tip's pose, (4, 4)."""
        pin.forwardKinematics(self._model, data := self._scratch.data, q)
        return pin.updateFramePlacement(self._model, data, self._frame).homogeneous

    def jacobian(self, q: Array, axes: Any = pin.LOCAL_WORLD_ALIGNED) -> Array:
        """J, (6, n): the tip's twist is J q̇."""
        columns = pin.computeFrameJacobian(self._model, self._scratch.data, q, self._frame, axes)
        return columns if self.dof > 1 else columns[:, None]

    def pose_and_jacobian(self, q: Array) -> tuple[Array, Array]:
        """The tip's pose and J, in one pass."""
        jacobian = self.jacobian(q)  # Pinocchio stores the frame's pose as it goes
        return self._scratch.data.oMf[self._frame].homogeneous, jacobian

    # Many configurations, (N, n).

    def positions(self, q: Array) -> Array:
        """The tip's positions, (N, 3)."""
        return deque(self._walk(q), 1)[0][1].T

    def poses(self, q: Array) -> Array:
        """The tip's poses, (N, 4, 4)."""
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
        """The tip's positions, (N, 3), rotations, (N, 3, 3), and twists J q̇, (N, 6)."""
        axes, origin, columns = self._jacobians(q)
        return origin.T, axes.T, np.einsum("jin,nj->ni", columns, dq)

    def joint_efforts(self, q: Array, wrenches: Array) -> Array:
        """Jᵀw, (N, n), for (N, 6) wrenches about the tip."""
        return np.einsum("jin,ni->nj", self._jacobians(q)[2], wrenches)

    def _jacobians(self, q: Array) -> tuple[Array, Array, Array]:
        """The tip's axes and origin, and J's columns, (n, 6, N): (z × r, z) to turn, and (z, 0) to slide."""
        *joints, (axes, tip) = self._walk(q)
        columns = np.zeros((self.dof, 6, len(q)))
        for column, ((_, _, z), origin), slides in zip(columns, joints, self.prismatic):
            column[:3], column[3:] = (z, 0) if slides else (np.cross(z, tip - origin, axis=0), z)
        return axes, tip, columns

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
