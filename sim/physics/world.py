"""One PyBullet world, independent of any other in the process."""

import os
import tempfile
import weakref
from pathlib import Path
from typing import Self

import numpy as np

from ...assets.frames import Array
from ..errors import InputError
from ..model.robot import GRAVITY
from ..model.rotations import quaternions
from .body import Body
from .engine import bullet, captured_output
from .window import require_display

# What any call raises once the user has closed the window.
WorldClosed: type[Exception] = bullet.error


def _disconnect(client: int, owner: int) -> None:
    if os.getpid() == owner and bullet.isConnected(client):
        with captured_output():
            bullet.disconnect(physicsClientId=client)


class World:
    """Gravity is along −z. `step` is the physics step in seconds. A world that is not `seen` loads quicker."""

    def __init__(self, step: float, gui: bool = False, seen: bool = True) -> None:
        self.step = step
        self.holds_one_body = False
        # The defaults recompute inertia from the collision shapes, and facet cylinders.
        self._flags = bullet.URDF_USE_INERTIA_FROM_FILE | bullet.URDF_USE_IMPLICIT_CYLINDER
        if not seen:
            self._flags |= bullet.URDF_IGNORE_VISUAL_SHAPES
        self.arm: Body | None = None
        self._bodies: list[Body] = []
        if gui:
            require_display()
        with captured_output():
            self.client: int = bullet.connect(bullet.GUI if gui else bullet.DIRECT)
        self.close = weakref.finalize(self, _disconnect, self.client, os.getpid())
        # A window would draw a frame for each shape that is loaded; `Window` turns drawing back on.
        bullet.configureDebugVisualizer(bullet.COV_ENABLE_RENDERING, False, physicsClientId=self.client)
        bullet.setGravity(0, 0, -GRAVITY, physicsClientId=self.client)
        bullet.setPhysicsEngineParameter(
            fixedTimeStep=step,
            deterministicOverlappingPairs=1,
            # The default ends the solver so early that a loaded joint creeps off its stop.
            solverResidualThreshold=1e-12,
            # By default a body's joint friction and stops can be solved apart from its contacts with another
            # body, so that a 1 N touch turns a shaft that takes 13 N, and goes on through its stop.
            minimumSolverIslandSize=1024,
            enableFileCaching=0,
            physicsClientId=self.client,
        )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def load(self, urdf: str | Path, pose: Array | None = None, fixed: bool = True) -> Body:
        """Adds a body from a URDF file, or from URDF text, with its root link at `pose`."""
        if isinstance(urdf, str):
            with tempfile.TemporaryDirectory() as folder:
                path = Path(folder, "body.urdf")
                path.write_text(urdf, encoding="utf-8")
                return self.load(path, pose, fixed)
        pose = np.eye(4) if pose is None else pose
        printed: list[str] = []
        try:
            with captured_output() as printed:
                handle = bullet.loadURDF(
                    str(urdf),
                    pose[:3, 3],
                    quaternions(pose[None, :3, :3])[0],
                    useFixedBase=fixed,
                    flags=self._flags,
                    physicsClientId=self.client,
                )
        except bullet.error:
            raise InputError(f"PyBullet cannot load the URDF: {' '.join(printed)}") from None
        self._bodies.append(Body(self.client, handle))
        self.holds_one_body = len(self._bodies) == 1
        return self._bodies[-1]

    def gap_to_arm(self, body: Body, within: float) -> float:
        """The least distance from a body to the arm's moving links, up to `within` m; negative if they overlap."""
        assert self.arm
        points = bullet.getClosestPoints(self.arm.handle, body.handle, within, physicsClientId=self.client)
        return min([within, *(point[8] for point in points if point[3] >= self.arm.first_moving_link)])

    def forget_contacts(self) -> None:
        """After this, and once every body has been put back, the world steps exactly as a new one would."""
        for body in self._bodies:
            body.forget_contacts()
