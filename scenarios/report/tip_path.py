"""The tip's path in space."""

import numpy as np
from matplotlib.figure import Figure

from ...assets.frames import pin
from ...sim.trace import Trace
from .figures import axes_3d

_FRAMES = 9
_MOST_POINTS = 5000


def tip_path_plot(trace: Trace) -> Figure:
    """The path at equal scales, with the tool's axes drawn at even distances along it."""
    poses = trace["tcp_pose"][:: 1 + len(trace["t"]) // _MOST_POINTS]
    path = poses[:, :3]
    figure, axes = axes_3d("Tip path, base frame")
    axes.plot(*path.T, color="black", linewidth=1.4, label="tip")
    axes.plot(*path[0], "o", color="black", markerfacecolor="white", label="start")

    size = max(np.ptp(path, axis=0).max(), 0.02)
    travelled = np.concatenate([[0], np.linalg.norm(np.diff(path, axis=0), axis=1).cumsum()])
    marks = poses[np.unique(np.searchsorted(travelled, np.linspace(0, travelled[-1], _FRAMES)))]
    rotations = np.array([pin.Quaternion(pose[3:]).matrix() for pose in marks])
    for axis, (name, colour) in enumerate(zip("xyz", ("tab:red", "tab:green", "tab:blue"))):
        ends = marks[:, :3] + 0.1 * size * rotations[:, :, axis]
        strokes = np.stack([marks[:, :3], ends, np.full_like(ends, np.nan)], axis=1).reshape(-1, 3)
        axes.plot(*strokes.T, color=colour, linewidth=1.2, label=f"tool {name}")

    centre = (path.min(axis=0) + path.max(axis=0)) / 2
    for name, middle in zip("xyz", centre):
        axes.set(**{f"{name}lim": (middle - 0.6 * size, middle + 0.6 * size), f"{name}label": f"{name} (m)"})
    axes.set_box_aspect((1, 1, 1))
    axes.locator_params(nbins=5)
    figure.legend(loc="upper right", frameon=False, fontsize=9)
    return figure
