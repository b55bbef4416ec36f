"""The study `reach`: how the weld arm's lengths and ranges set its blind core, the unreachable region inside."""

from functools import partial
from itertools import product
from math import degrees, radians
from typing import Any

import numpy as np
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure

from ...assets.tables.weld import LENGTHS, RANGES
from ...sim.diagnostics import note
from ...sim.errors import InputError, bad_value
from ...sim.input.parameters import Spec, parameter, parse
from ...sim.input.value_types import Angles, Length
from ..report.figures import new_figure
from .reach_region import ArmDesign, Section, section
from .study import RobotLike, Row, Study, as_robot, plot_label

_AS_BUILT = ArmDesign(LENGTHS, (RANGES[1], RANGES[2], RANGES[4]))
_PROPOSED = {
    "published ranges": _AS_BUILT._replace(ranges=tuple(map(radians, (75.6, 165.4, 97.4)))),
    "published lengths": _AS_BUILT._replace(lengths=(0.25, 0.159, 0.159, 0.147)),
}
_DIRECTIONS, _SEARCH_DIRECTIONS, _SEARCH_CELL = 300, 60, 0.015
_CLOSED_CORE_RADIUS = 0.001  # a blind ball smaller than this radius, m


class _Options(Spec):
    lengths: list[Length] = parameter(
        list(_AS_BUILT.lengths), "column, upper arm, forearm, tool", min_length=4, max_length=4
    )
    ranges: Angles = parameter(_AS_BUILT.ranges, "of joints 2, 3 and 5, each way")
    cell: Length = parameter(0.005, "of the section's grid", ge=0.001, le=0.05)


def reach(robot: RobotLike = "weld-arm", **options: Any) -> Study:
    """Finds the weld arm's reachable volume and its unreachable core, above the floor, for an arm of no thickness.

    `robot` must be the weld arm. `options`: `lengths`, (4,) in m; `ranges`, (3,) in rad; and the grid's `cell`, m.
    """
    if as_robot(robot).name != "weld-arm":
        raise InputError(
            "this study varies the weld arm's 'lengths' and 'ranges'; for other arms, use 'workspace'"
        )
    settings = parse(_Options, options)
    for key, values, limit in (("lengths", settings.lengths, 5), ("ranges", settings.ranges, np.pi)):
        if not 0 < min(values) <= max(values) <= limit:
            raise bad_value(key, f"must each be above 0, and at most {limit:.4g}")
    given = ArmDesign(tuple(settings.lengths), tuple(settings.ranges.tolist()))
    designs = {"this design": given, **_PROPOSED}
    sections = {name: section(design, settings.cell, _DIRECTIONS) for name, design in designs.items()}
    rows = {name: {"design": name, **_row(design, sections[name])} for name, design in designs.items()}

    total = sum(given.lengths)
    shares = np.linspace(0, 0.5, 6)
    columns = [_coarse_row(_with_lengths(given, share * total, given.lengths[3])) for share in shares]
    column_and_tool = product((0.1, 0.2, 0.35), (0.09, 0.15, 0.21))  # fractions of the total length
    by_length = [_with_lengths(given, a * total, b * total) for a, b in column_and_tool]
    in_degrees = product((75, 125), (138, 150, 166), (98, 134))
    by_range = [given._replace(ranges=tuple(map(radians, ranges))) for ranges in in_degrees]
    search = [_coarse_row(design) for design in (*by_length, *by_range)]
    search.sort(key=lambda row: (row["blind (m³)"], -row["reached (m³)"]))
    claims = _claims(rows, columns)
    tables = {"designs": list(rows.values()), "claims": claims, "column": columns, "search": search}
    legends = [
        "'published' marks the ranges and lengths that the arm's original design proposes for closing the core.",
        f"'column' keeps the tool and the total length. It and 'search' use {1000 * _SEARCH_CELL:g} mm cells.",
    ]
    notes = [note("legend", text) for text in legends]
    return Study(tables, {"sections": partial(_plot, sections)}, diagnostics=notes)


def _with_lengths(design: ArmDesign, column: float, tool: float) -> ArmDesign:
    """Sets the column and tool lengths. The upper arm and forearm keep their ratio, and the total stays."""
    arm = np.array(design.lengths[1:3])
    arm *= max(sum(design.lengths) - column - tool, 0.01) / arm.sum()
    return design._replace(lengths=(column, *arm.tolist(), tool))


def _row(design: ArmDesign, half_section: Section) -> Row:
    return {
        "lengths (mm)": " ".join(f"{1000 * length:.0f}" for length in design.lengths),
        "ranges (±°)": " ".join(f"{degrees(angle):.4g}" for angle in design.ranges),
        "core radius (mm)": round(1000 * design.core_radius(), 1),
        "reached (m³)": round(half_section.volume(half_section.reached), 4),
        "blind (m³)": round(half_section.volume(half_section.blind), 7),
    }


def _coarse_row(design: ArmDesign) -> Row:
    return _row(design, section(design, _SEARCH_CELL, _SEARCH_DIRECTIONS))


def _claims(rows: dict[str, Row], columns: list[Row]) -> list[Row]:
    claims = []
    for name in _PROPOSED:
        radius, blind = rows[name]["core radius (mm)"], rows[name]["blind (m³)"]
        holds = "no" if radius > 1000 * _CLOSED_CORE_RADIUS else "yes" if not blind else "in part"
        found = f"the tip comes within {radius:g} mm of the shoulder; {1e6 * blind:.0f} cm³ stay blind"
        claims.append({"claim": f"the core closes at the {name}", "holds": holds, "found": found})
    volumes = [row["reached (m³)"] for row in columns]
    holds = "yes" if (np.diff(volumes) < 0).all() else "in part" if volumes[0] > volumes[-1] else "no"
    found = f"most, {max(volumes):g} m³, with lengths {columns[int(np.argmax(volumes))]['lengths (mm)']} mm"
    return [*claims, {"claim": "a shorter column gives more volume", "holds": holds, "found": found}]


def _plot(sections: dict[str, Section]) -> Figure:
    figure = new_figure("Half sections: reached (blue) and blind (red)", 10, 4.8)
    panels = figure.subplots(1, len(sections), sharex=True, sharey=True)
    colours = ListedColormap(["white", "#9ecae1", "#d62728"])
    for panel, (name, half_section) in zip(panels, sections.items()):
        kinds = half_section.reached + 2 * half_section.blind
        panel.pcolormesh(1000 * half_section.r, 1000 * half_section.z, kinds, cmap=colours, vmin=0, vmax=2)
        panel.set(title=plot_label(name), xlabel="radius (mm)", aspect="equal")
    panels[0].set_ylabel("height (mm)")
    return figure
