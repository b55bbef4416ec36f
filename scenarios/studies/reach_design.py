"""The study `reach`: the weld arm's blind core, a search over its design, and the original design's claims."""

from functools import partial
from itertools import product
from math import degrees, radians
from typing import TYPE_CHECKING, Any

import numpy as np

from ...assets.tables.weld import LENGTHS, RANGES
from ...sim.errors import InputError, bad_value
from ...sim.input.parameters import Spec, parameter, parse
from ...sim.input.value_types import Angles, Length
from .reach_region import Design, Section, section
from .study import RobotLike, Row, Study, as_robot, plot_label

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_BUILT = Design(LENGTHS, (RANGES[1], RANGES[2], RANGES[4]))
_PROPOSED = {
    "published ranges": _BUILT._replace(ranges=tuple(map(radians, (75.6, 165.4, 97.4)))),
    "published lengths": _BUILT._replace(lengths=(0.25, 0.159, 0.159, 0.147)),
}
_DIRECTIONS, _SEARCH_DIRECTIONS, _SEARCH_CELL = 300, 60, 0.015
_CLOSED = 0.001  # a blind ball smaller than this radius, m


class _Options(Spec):
    lengths: list[Length] = parameter(
        list(_BUILT.lengths), "column, upper arm, forearm, tool", min_length=4, max_length=4
    )
    ranges: Angles = parameter(_BUILT.ranges, "of joints 2, 3 and 5, each way")
    cell: Length = parameter(0.005, "of the section's grid", ge=0.001, le=0.05)


def reach(robot: RobotLike = "weld-arm", **options: Any) -> Study:
    """The weld arm's reachable volume and its unreachable core, for other link lengths and joint ranges.

    Volumes are above the floor, and take no account of the arm's own thickness.
    """
    if as_robot(robot).name != "weld-arm":
        raise InputError(
            "this study varies the weld arm's 'lengths' and 'ranges'; for other arms, use 'workspace'"
        )
    chosen = parse(_Options, options)
    for key, values, most in (("lengths", chosen.lengths, 5), ("ranges", chosen.ranges, np.pi)):
        if not 0 < min(values) <= max(values) <= most:
            raise bad_value(key, f"must each be above 0, and at most {most:.4g}")
    own = Design(tuple(chosen.lengths), tuple(chosen.ranges.tolist()))
    designs = {"this design": own, **_PROPOSED}
    sections = {name: section(design, chosen.cell, _DIRECTIONS) for name, design in designs.items()}
    rows = {name: {"design": name, **_row(design, sections[name])} for name, design in designs.items()}

    total = sum(own.lengths)
    columns = [
        _coarse_row(_with_lengths(own, share * total, own.lengths[3])) for share in np.linspace(0, 0.5, 6)
    ]
    by_length = [
        _with_lengths(own, a * total, b * total) for a, b in product((0.1, 0.2, 0.35), (0.09, 0.15, 0.21))
    ]
    by_range = [
        own._replace(ranges=tuple(map(radians, ranges)))
        for ranges in product((75, 125), (138, 150, 166), (98, 134))
    ]
    search = sorted(
        map(_coarse_row, [*by_length, *by_range]), key=lambda row: (row["blind (m³)"], -row["reached (m³)"])
    )
    tables = {
        "designs": list(rows.values()),
        "claims": _claims(rows, columns),
        "column": columns,
        "search": search,
    }
    notes = [
        "'published' marks the ranges and lengths that the arm's original design proposes for closing the core.",
        f"'column' keeps the tool and the total length. It and 'search' use {1000 * _SEARCH_CELL:g} mm cells.",
    ]
    return Study(tables, {"sections": partial(_plot, sections)}, notes)


def _with_lengths(design: Design, column: float, tool: float) -> Design:
    """What is left of the total length goes to the upper arm and the forearm, in their present proportion."""
    arm = np.array(design.lengths[1:3])
    arm *= max(sum(design.lengths) - column - tool, 0.01) / arm.sum()
    return design._replace(lengths=(column, *arm.tolist(), tool))


def _row(design: Design, cut: Section) -> Row:
    return {
        "lengths (mm)": " ".join(f"{1000 * length:.0f}" for length in design.lengths),
        "ranges (±°)": " ".join(f"{degrees(angle):.4g}" for angle in design.ranges),
        "core radius (mm)": round(1000 * design.core_radius(), 1),
        "reached (m³)": round(cut.volume(cut.reached), 4),
        "blind (m³)": round(cut.volume(cut.blind), 7),
    }


def _coarse_row(design: Design) -> Row:
    return _row(design, section(design, _SEARCH_CELL, _SEARCH_DIRECTIONS))


def _claims(rows: dict[str, Row], columns: list[Row]) -> list[Row]:
    claims = []
    for name in _PROPOSED:
        radius, blind = rows[name]["core radius (mm)"], rows[name]["blind (m³)"]
        holds = "no" if radius > 1000 * _CLOSED else "yes" if not blind else "in part"
        found = f"the tip comes within {radius:g} mm of the shoulder; {1e6 * blind:.0f} cm³ stay blind"
        claims.append({"claim": f"the core closes at the {name}", "holds": holds, "found": found})
    volumes = [row["reached (m³)"] for row in columns]
    holds = "yes" if (np.diff(volumes) < 0).all() else "in part" if volumes[0] > volumes[-1] else "no"
    found = f"most, {max(volumes):g} m³, with lengths {columns[int(np.argmax(volumes))]['lengths (mm)']} mm"
    return [*claims, {"claim": "a shorter column gives more volume", "holds": holds, "found": found}]


def _plot(sections: dict[str, Section]) -> "Figure":
    from matplotlib.colors import ListedColormap
    from matplotlib.figure import Figure

    figure = Figure(figsize=(10, 4.8), layout="constrained")
    panels = figure.subplots(1, len(sections), sharex=True, sharey=True)
    colours = ListedColormap(["white", "#9ecae1", "#d62728"])
    for panel, (name, cut) in zip(panels, sections.items()):
        panel.pcolormesh(
            1000 * cut.r, 1000 * cut.z, cut.reached + 2 * cut.blind, cmap=colours, vmin=0, vmax=2
        )
        panel.set(title=plot_label(name), xlabel="radius (mm)", aspect="equal")
    panels[0].set_ylabel("height (mm)")
    figure.suptitle("Half sections: reached (blue) and blind (red)", weight="bold")
    return figure
