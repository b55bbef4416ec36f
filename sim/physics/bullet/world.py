"""One PyBullet world, independent of any other in the process."""

import tempfile
import weakref
from collections.abc import Collection, Sequence
from contextlib import AbstractContextManager, ExitStack
from pathlib import Path

from ....assets.frames import Array
from ...errors import InputError
from .client import Client, bullet, captured_output
from .meshes import ROOT_MARGIN, with_binary_stls, with_convex_parts
from .multibody import MultiBody
from .window import require_display

# What any call raises once the user has closed the window.
WorldClosed: type[Exception] = bullet.error


class World(AbstractContextManager["World"]):
    """`step` is the physics step, s. A world that is not `visible` has no visual shapes, and loads quicker."""

    def __init__(self, step: float, gravity: Array, gui: bool = False, visible: bool = True) -> None:
        # The defaults recompute inertia from the collision shapes, and facet cylinders.
        self._flags = bullet.URDF_USE_INERTIA_FROM_FILE | bullet.URDF_USE_IMPLICIT_CYLINDER
        if not visible:
            self._flags |= bullet.URDF_IGNORE_VISUAL_SHAPES
        self._bodies: list[MultiBody] = []
        if gui:
            require_display()
        self.client = Client(gui)
        self._owned = ExitStack()
        self._owned.callback(self.client.close)
        self.close = weakref.finalize(self, self._owned.close)
        # A window would draw a frame for each shape that is loaded; `Window` turns drawing back on.
        bullet.configureDebugVisualizer(bullet.COV_ENABLE_RENDERING, False, physicsClientId=self.client)
        bullet.setGravity(*gravity.tolist(), physicsClientId=self.client)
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

    def __exit__(self, *_: object) -> None:
        self.close()

    def set_iterations(self, count: int) -> None:
        """Sets the most iterations of the contact solver. It stops sooner once it has converged."""
        bullet.setPhysicsEngineParameter(numSolverIterations=count, physicsClientId=self.client)

    def load(
        self,
        urdf: str,
        fixed: bool = True,
        keep_holes: Collection[str] | bool = (),
        collides: bool = True,
        visible: bool = True,
        self_collision: bool = False,
        position: Sequence[float] = (0, 0, 0),
    ) -> MultiBody:
        """Adds a body from URDF text, with its root link at `position`.

        The meshes of the links named in `keep_holes`, or of all, collide as they are drawn, and the others' as their
        convex hulls. Without `collides`, the body has no collision shapes.
        """
        flags = self._flags | bullet.URDF_IGNORE_COLLISION_SHAPES * (not collides)
        flags |= (
            bullet.URDF_IGNORE_VISUAL_SHAPES * (not visible) | bullet.URDF_USE_SELF_COLLISION * self_collision
        )
        printed: list[str] = []
        with ExitStack() as loading:
            # `visuals_of` reads the meshes that are written here, so they last as long as a world that shows them.
            shown = "<mesh" in urdf and not flags & bullet.URDF_IGNORE_VISUAL_SHAPES
            folder = (self._owned if shown else loading).enter_context(tempfile.TemporaryDirectory())
            meshed_root = False
            if keep_holes and collides and "<mesh" in urdf:
                urdf, meshed_root = with_convex_parts(urdf, Path(folder), keep_holes, shown)
            if "<mesh" in urdf:
                urdf = with_binary_stls(urdf, Path(folder))
            (path := Path(folder, "body.urdf")).write_text(urdf, encoding="utf-8")
            try:
                with captured_output() as printed:
                    handle = bullet.loadURDF(
                        str(path), position, useFixedBase=fixed, flags=flags, physicsClientId=self.client
                    )
            except bullet.error:
                raise InputError(f"PyBullet cannot load the URDF: {' '.join(printed)}") from None
        self._bodies.append(body := MultiBody(self.client, handle))
        if meshed_root:
            body.set_margin(ROOT_MARGIN)
        return body

    def forget_contacts(self) -> None:
        """After this, and once every body has been put back, the world steps exactly as a new one would."""
        for body in self._bodies:
            body.forget_contacts()
