"""Every built-in scenario on both engines, as `armrig verify --engines` compares them. Needs the extra `mujoco`.

    python benchmarks/engines.py [SCENARIO]...

Free motion is at the scenario's own step, and the forces on the tool are at the last step that was tried.
Each pair of forces is PyBullet's, then MuJoCo's. A * marks the largest means over 50 ms of an impact without a peak.
"""

import sys

from armrig.scenarios import verify
from armrig.scenarios.catalog import built_in_scenarios
from armrig.scenarios.engines.motion import FREE_MOTION


def outcomes(found):
    return ", ".join(dict.fromkeys(run.metrics["outcome"] for run in found.results.values()))


def forces(check):
    if check is None:
        return ""
    mark = "*" if "means" in check.remark else ""
    return f"{check.values[0]:.1f}, {check.values[1]:.1f}{mark} ({check.difference / max(check.values):.1%})"


print(
    "| scenario | outcome | free motion (rad) | substeps | steady force (N) | peak force (N) | differs in |"
)
print("|---|---|---|---|---|---|---|")
for name in sys.argv[1:] or built_in_scenarios():
    found = verify(name, engines=True)
    own = (*found.coarser, found)[0]
    at_own_step, at_last_step = ({check.name: check for check in each.checks} for each in (own, found))
    cells = [
        f"`{name}`",
        " → ".join(dict.fromkeys(outcomes(each) for each in (own, found))),
        f"{at_own_step[FREE_MOTION].difference:.0e}" if at_own_step else "",
        " → ".join(dict.fromkeys(str(each.substeps) for each in (own, found))),
        forces(at_last_step.get("steady force on the tool")),
        forces(at_last_step.get("peak force on the tool")),
        "; ".join(f"{check.name} ({check.difference:.2g} {check.unit})" for check in found.differences),
    ]
    print(f"| {' | '.join(cells)} |", flush=True)
