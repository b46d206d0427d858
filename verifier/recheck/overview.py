"""Holds the rows and counts with which a report opens to the verdicts of its results."""

import html
import json
import re
from pathlib import Path

from verifier.recheck.files import bytes_in, report_in
from verifier.recheck.texts import Mismatch
from verifier.report.summary import Summary
from verifier.report.text import printable


def confirmed_summary(folder: Path) -> Summary | None:
    """None if the report has no summary, as an older one has not."""
    report = report_in(folder)
    if "summary" not in report:
        return None
    try:
        shown = report["summary"]
        summary = Summary.of(report["results"], shown["whole"] is True and not report.get("errors"))
        for name, derived in summary.to_json().items():
            if shown[name] != derived:
                raise Mismatch(
                    f"its `{name}` are not what the verdicts give, which is {json.dumps(derived):.300}"
                )
        opening = (
            " ".join(row.name + row.outcome + row.basis for row in summary.statements) + summary.headline
        )
    except (AttributeError, LookupError, TypeError) as error:
        raise Mismatch(f"it is malformed ({error!r:.300})") from None
    for path in (path for path in (folder / "report.md", folder / "report.html") if path.exists()):
        text = re.sub(r"<[/a-z][^<>]*>", "", bytes_in(path, path.name).decode(errors="replace"))
        if _letters(printable(opening)) not in _letters(html.unescape(text)):
            raise Mismatch(f"{path.name} does not have the rows and counts that the verdicts give")
    return summary


def _letters(text: str) -> str:
    """What is left of it in any layout, whether a space is spelt out or not."""
    return re.sub(r"\\(?:[nrt]|x[0-9a-f]{2}|u[0-9a-f]{4})|[\W_]", "", text)
