"""One PyBullet world, independent of any other in the process."""

import tempfile
import weakref
import xml.etree.ElementTree as ET
from collections.abc import Collection
from pathlib import Path
from typing import Self

import numpy as np

from ...assets.frames import Array
from ..errors import InputError
from ..model.robot import GRAVITY
from ..model.rotations import quaternions
from .body import Body
from .engine import Client, bullet, captured_output
from .meshes import ROOT_MARGIN, hollow_out
from .window import require_display

# What any call raises once the user has closed the window.
WorldClosed: type[Exception] = bullet.error


class World:
    """Gravity is along −z. `step` is the physics step in seconds. A world that is not `seen` loads quicker."""

    def __init__(self, step: float, gui: bool = False, seen: bool = True) -> None:
        self.step = step
        self.notes: list[str] = []
        # The defaults recompute inertia from the collision shapes, and facet cylinders.
        self._flags = bullet.URDF_USE_INERTIA_FROM_FILE | bullet.URDF_USE_IMPLICIT_CYLINDER
        if not seen:
            self._flags |= bullet.URDF_IGNORE_VISUAL_SHAPES
        self.arm: Body | None = None
        self._bodies: list[Body] = []
        if gui:
            require_display()
        self.client = Client(gui)
        self.close = weakref.finalize(self, self.client.close)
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

    def load(
        self,
        urdf: str | Path,
        pose: Array | None = None,
        fixed: bool = True,
        hollow: Collection[str] = (),
        solid: bool = True,
    ) -> Body:
        """Adds a body from a URDF file, or from URDF text, with its root link at `pose`.

        The meshes of the links named in `hollow` collide as they are drawn, and the others' as their convex hulls.
        A body that is not `solid` touches nothing.
        """
        pose = np.eye(4) if pose is None else pose
        if isinstance(urdf, Path):
            return self._load_file(urdf, pose, fixed, solid)
        with tempfile.TemporaryDirectory() as folder:
            meshed_root = False
            if hollow and solid and "<mesh" in urdf:
                root = ET.fromstring(urdf)
                carried = {end.get("link") for end in root.iterfind("joint/child")}
                for link in root.findall("link/collision/geometry/mesh/../../.."):
                    if (name := link.get("name")) in hollow:
                        self.notes += hollow_out(link, Path(folder), name not in carried, fixed)
                        meshed_root |= name not in carried
                ET.indent(root)  # PyBullet breaks a line at 8,192 characters
                urdf = ET.tostring(root, encoding="unicode")
            (path := Path(folder, "body.urdf")).write_text(urdf, encoding="utf-8")
            body = self._load_file(path, pose, fixed, solid)
        if meshed_root:
            body.set_margin(ROOT_MARGIN)
        return body

    def _load_file(self, urdf: Path, pose: Array, fixed: bool, solid: bool) -> Body:
        printed: list[str] = []
        try:
            with captured_output() as printed:
                handle = bullet.loadURDF(
                    str(urdf),
                    pose[:3, 3],
                    quaternions(pose[None, :3, :3])[0],
                    useFixedBase=fixed,
                    flags=self._flags | (0 if solid else bullet.URDF_IGNORE_COLLISION_SHAPES),
                    physicsClientId=self.client,
                )
        except bullet.error:
            raise InputError(f"PyBullet cannot load the URDF: {' '.join(printed)}") from None
        self._bodies.append(Body(self.client, handle))
        return self._bodies[-1]

    def gap_to_arm(self, body: Body, within: float) -> float:
        """The least distance from a body to the arm's moving links, up to `within` m; negative if they overlap."""
        assert self.arm
        points = bullet.getClosestPoints(self.arm.handle, body.handle, within, physicsClientId=self.client)
        return min([within, *(point[8] for point in points if point[3] >= self.arm.first_moving_link)])

    def deepest_overlap(self) -> tuple[float, str]:
        """How far the arm's moving links are inside any other body, m, and the name of that link."""
        assert self.arm
        names = {link: name for name, link in self.arm.links.items()}
        depths = [
            (-point[8], names[point[3]])
            for body in self._bodies
            if body is not self.arm
            for point in bullet.getClosestPoints(self.arm.handle, body.handle, 0, physicsClientId=self.client)
            if point[3] >= self.arm.first_moving_link
        ]
        return max(depths, default=(0.0, ""))

    def forget_contacts(self) -> None:
        """After this, and once every body has been put back, the world steps exactly as a new one would."""
        for body in self._bodies:
            body.forget_contacts()
