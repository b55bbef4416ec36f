"""Compares the command planners: commands, error, clearance and planning time, as a Markdown table."""

from time import process_time

import numpy as np
import scipy.ndimage
import scipy.optimize  # noqa: F401 (imported ahead, so that no method is charged for it)

from armrig.scenarios.run.experiment import Experiment
from armrig.scenarios.run.runner import simulate

SAFE = np.radians([[0, -50, -40, 0, -60, 0], [-70, -50, -40, 0, -60, 0]]).tolist()
CASES = [
    ("weld-reach", {"method": "minmax"}),
    ("weld-reach", {"method": "planar"}),
    ("weld-reach", {"method": "closed_form", "direction": "down"}),
    ("weld-reach", {"cost": "tip_path"}),
    ("weld-reach", {"cost": "joint_motion"}),
    # The straight way to the usual target runs through the blind core, so these two have another.
    *(
        ("weld-reach", {"method": method, "target": [0.3, 0.2, 0.2]})
        for method in ("minmax", "pseudo_inverse")
    ),
    *(("weld-crack", {"method": method}) for method in ("adaptive", "differential", "fixed")),
    *(("weld-obstacle", {"avoidance": method}) for method in ("backward", "wavefront", "rrt")),
    ("weld-obstacle", {"avoidance": "safe_path", "safe_path": SAFE}),
    ("weld-inside", {"avoidance": "rrt"}),
]

if __name__ == "__main__":
    print(
        "| scenario | method | commands | tip path (m) | joint motion (°) | error (mm) "
        "| clearance (mm) | planning (s) |"
    )
    print("|---" * 8 + "|")
    for name, settings in CASES:
        began = process_time()
        experiment = Experiment(name, {f"reference.{key}": value for key, value in settings.items()})
        seconds, result = process_time() - began, simulate(experiment)
        metrics, method = (
            result.metrics,
            ", ".join(value for value in settings.values() if isinstance(value, str)),
        )
        method += ", to (300, 200, 200) mm" * ("target" in settings)
        errors = (metrics[key] for key in ("target_error", "deviation_after", "deviation_between"))
        error = " / ".join(f"{1000 * value:.2f}" for value in errors if value is not None)
        travelled = np.linalg.norm(np.diff(result.trace["tcp_pose"][:, :3], axis=0), axis=1).sum()
        remarks = [note for note in result.notes if "took over" in note or "takes another" in note]
        remarks += [] if metrics["success"] else [metrics["outcome"]]
        print(
            f"| `{name}` | {' '.join([method, *remarks])} | {metrics['commands']} | {travelled:.2f} "
            f"| {np.abs(experiment.reference.degrees).sum():.0f} | {error} | {1000 * metrics['min_clearance']:.1f} "
            f"| {seconds:.1f} |",
            flush=True,
        )
