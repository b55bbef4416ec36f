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
from .case import PLOTS, Finding

PAGE, _JUNIT = "index.html", "junit.xml"
_TITLE = "armrig regress"
_ORDER = ("failed", "updated", "created", "passed")
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def clear_folder(out: Path) -> None:
    """Removes an earlier check's files, which must not pass for this one's, and nobody else's."""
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


def tally(findings: Sequence[Finding]) -> str:
    statuses = [finding.status for finding in findings]
    return ", ".join(f"{statuses.count(status)} {status}" for status in _ORDER if status in statuses)


def write_reports(out: Path, findings: Sequence[Finding], overrides: Mapping[str, Any]) -> None:
    findings = sorted(findings, key=lambda finding: (_ORDER.index(finding.status), finding.name))
    page = render(
        "regression.html", title=_TITLE, findings=findings, tally=tally(findings), overrides=overrides
    )
    write_text(out / PAGE, page)
    write_text(out / _JUNIT, _junit(findings))


def _junit(findings: Sequence[Finding]) -> str:
    root = Element("testsuites")
    suite = SubElement(
        root,
        "testsuite",
        name=_TITLE,
        tests=str(len(findings)),
        failures=str(sum(finding.failed for finding in findings)),
        errors="0",
        time=f"{sum(finding.seconds for finding in findings):.2f}",
    )
    for finding in findings:
        case = SubElement(
            suite, "testcase", classname="armrig.regress", name=finding.name, time=f"{finding.seconds:.2f}"
        )
        if finding.failed:
            SubElement(case, "failure", message=finding.moved[0]).text = "\n".join(finding.moved)
        if lines := [
            *(() if finding.failed else finding.moved),
            *finding.notes,
            *(plot.picture for plot in finding.plots.values()),
        ]:
            SubElement(case, "system-out").text = "\n".join(lines)
    indent(root)
    return _NOT_IN_XML.sub("\ufffd", f'<?xml version="1.0" encoding="utf-8"?>\n{tostring(root, "unicode")}\n')
