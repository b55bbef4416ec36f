"""The check's folder: a page for people, and JUnit XML for CI."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from ...sim.errors import InputError
from ...sim.input.files import write_text
from ..report.html import render
from ..run.folder import claim_folder
from .case import PLOTS, CaseResult

PAGE, _JUNIT = "index.html", "junit.xml"
_TITLE = "armrig regress"
_ORDER = ("failed", "updated", "created", "passed")
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def clear_folder(out: Path) -> None:
    """Removes the files of an earlier check, so that they are not mistaken for new ones. Other files stay."""
    claim_folder(out, overwrite=True)
    earlier = [out / name for name in (PAGE, _JUNIT) if (out / name).exists()]
    try:
        for path in earlier:
            if not re.search(f'(<title>|<testsuite name="){_TITLE}'.encode(), path.read_bytes()):
                raise InputError(f"{path} was not written by {_TITLE}. Choose another folder with --out.")
        for path in (*earlier, *out.glob(f"{PLOTS}/[0-9][0-9]*-*.png")):
            path.unlink()
    except OSError as error:
        raise InputError(
            f"{error.filename}: cannot be replaced ({error.strerror}). Choose another --out."
        ) from None


def tally(results: Sequence[CaseResult]) -> str:
    statuses = [checked.status for checked in results]
    counts = ", ".join(f"{statuses.count(status)} {status}" for status in _ORDER if status in statuses)
    warned = sum(bool(checked.warning_codes) for checked in results)
    return f"{counts}; {warned} with warnings" if warned else counts


def write_reports(out: Path, results: Sequence[CaseResult], overrides: Mapping[str, Any]) -> None:
    results = sorted(results, key=lambda checked: (_ORDER.index(checked.status), checked.name))
    page = render("regression.html", title=_TITLE, cases=results, tally=tally(results), overrides=overrides)
    write_text(out / PAGE, page)
    write_text(out / _JUNIT, _junit(results))


def _junit(results: Sequence[CaseResult]) -> str:
    root = Element("testsuites")
    failures, seconds = sum(each.failed for each in results), sum(each.seconds for each in results)
    counts = {"tests": str(len(results)), "failures": str(failures), "errors": "0"}
    suite = SubElement(root, "testsuite", {"name": _TITLE, **counts}, time=f"{seconds:.2f}")
    for checked in results:
        names = {"classname": "armrig.regress", "name": checked.name}
        case = SubElement(suite, "testcase", names, time=f"{checked.seconds:.2f}")
        SubElement(
            properties := SubElement(case, "properties"), "property", name="engine", value=checked.engine
        )
        if checked.warning_codes:
            SubElement(properties, "property", name="warning_codes", value=checked.warning_codes)
        if checked.failed:
            SubElement(case, "failure", message=checked.moved[0]).text = "\n".join(checked.moved)
        lines = [] if checked.failed else list(checked.moved)
        lines += [each.text for each in checked.diagnostics]
        lines += [plot.picture for plot in checked.plots.values()]
        if lines:
            SubElement(case, "system-out").text = "\n".join(lines)
        if warnings := [each.text for each in checked.diagnostics if each.level == "warning"]:
            SubElement(case, "system-err").text = "\n".join(warnings)
    indent(root)
    return _NOT_IN_XML.sub("\ufffd", f'<?xml version="1.0" encoding="utf-8"?>\n{tostring(root, "unicode")}\n')
