"""Chooses, labels and groups the metrics that a page shows."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from ..metric_text import readable, unit_of, wanted
from ..run.experiment import Experiment
from ..run.metrics import PATH_ERRORS, TRACKING_ERRORS
from ..run.result import Result

IN_THE_VERDICT = ("success", "outcome", "message", "warning_codes")
_MAX_CONTACT_FIGURES = 3
_GROUPS = {
    "Tracking": {
        "max_joint_error": "Largest joint error",
        "rms_joint_error": "RMS joint error",
        "final_joint_error": "Final joint error",
        "max_tip_error": "Largest tip error",
        "rms_tip_error": "RMS tip error",
        "max_path_error": "Largest distance from the reference",
        "rms_path_error": "RMS distance from the reference",
        "overshoot": "Overshoot",
        "settling_time": "Settling time",
    },
    "Forces and drives": {
        "peak_force": "Peak force on the tool",
        "peak_arm_force": "Peak force on the links",
        "peak_effort": "Peak drive effort",
        "rms_effort": "RMS drive effort",
        "clipped_ticks": "Ticks with a saturated drive",
    },
    "Simulation": {"engine": "Engine", "duration": "Duration", "substeps": "Physics steps in a tick"},
}
_LABELS = {name: label for group in _GROUPS.values() for name, label in group.items()} | {
    "controller_outcome": "Outcome that the controller claims",
    "false_claim": "That claim is false",
}
_WORDS = {"rms": "RMS", "max": "largest", "min": "smallest", "com": "centre of mass"}


class KeyFigure(NamedTuple):
    """A metric on a page's first screen.

    bound  its expectation or limit, in words; or ""
    met    whether it meets its expectation; None if it has none
    share  its value divided by its upper bound, if it has only that bound
    """

    metric: str
    label: str
    value: str
    bound: str = ""
    met: bool | None = None
    share: float | None = None


def label_of(metric: str) -> str:
    """Returns a metric's name in plain words. That of a body begins with the body's name."""
    if metric in _LABELS:
        return _LABELS[metric]
    body, _, name = metric.rpartition(".")
    words = " ".join(_WORDS.get(word, word) for word in name.split("_"))
    return f"{body}: {words}" if body else words[:1].upper() + words[1:]


def grouped(metrics: Iterable[str]) -> dict[str, list[tuple[str, str]]]:
    """Returns each metric and its label, under the title of its group. Each body of the scene is a group."""
    groups: dict[str, list[tuple[str, str]]] = {title: [] for title in ("Task", *_GROUPS)}
    for metric in (each for each in metrics if each not in IN_THE_VERDICT):
        body, _, name = metric.rpartition(".")
        if body:
            groups.setdefault(f"Body: {body}", []).append(
                (metric, name if len(name) == 1 else label_of(name))
            )
        else:
            title = next((title for title, group in _GROUPS.items() if metric in group), "Task")
            groups[title].append((metric, label_of(metric)))
    return {title: rows for title, rows in groups.items() if rows}


def units_of(experiment: Experiment, result: Result) -> dict[str, str]:
    joint_units = result.trace.meta["joint_units"]
    return {name: unit_of(name, unit, joint_units) for name, unit in experiment.metric_units.items()}


def key_figures(experiment: Experiment, result: Result, limits: Mapping[str, float]) -> list[KeyFigure]:
    """Returns the task's headline metrics, the expectations and any sign of trouble. A missed expectation is first.

    `limits` are the task's own upper bounds, by metric.
    """
    metrics, expect, units = result.metrics, experiment.scenario.expect, units_of(experiment, result)
    headline = [
        name
        for name in experiment.scenario.task.headline_metrics
        if metrics.get(name) not in (None, "") and (name != "peak_force" or metrics[name])
    ]
    # An error against a controller's own target can be small while the arm is far from the scenario's reference.
    if result.trace.meta.get("own_target") and {*headline, *expect} & {*TRACKING_ERRORS, *PATH_ERRORS}:
        headline.append("max_path_error")
    contacts = [name for name in metrics if name.endswith(".peak_force") and metrics[name]]
    contacts = contacts[:_MAX_CONTACT_FIGURES] if experiment.judges_nothing else []
    trouble = [name for name in ("peak_arm_force", "clipped_ticks", "false_claim") if metrics.get(name)]
    main = [*headline, *expect] if experiment.task_judges else [*expect, *headline]
    figures = []
    for name in dict.fromkeys([*main, *limits, *contacts, *trouble]):
        value, unit, upper = metrics.get(name), units.get(name, ""), limits.get(name)
        words, met = [f"limit {readable(upper, unit)}"] if upper else [], None
        if bound := expect.get(name):
            words.insert(0, wanted(bound, unit))
            met, upper = bound.met_by(value), bound.below if bound.above is None else None
        share = None
        if isinstance(value, int | float) and isinstance(upper, int | float) and upper > 0 <= value:
            share = value / upper
        if value is not None or bound:
            text = readable(value, unit, exact=met is False)
            figures.append(KeyFigure(name, label_of(name), text, "; ".join(words), met, share))
    return sorted(figures, key=lambda figure: figure.met is not False)
