"""report.md, for a repository or a review."""

import re
from collections.abc import Iterator

from verifier.report import findings, wording
from verifier.report.appendix import Appendix
from verifier.report.data import Checked
from verifier.report.document import Report, figure_files
from verifier.report.text import account, lemma_account, printable

_ENTITIES = {"&": "&amp;", "<": "&lt;", ">": "&gt;"}


def render(report: Report) -> str:
    return "\n\n".join(_blocks(report)) + "\n"


def _blocks(report: Report) -> Iterator[str]:
    yield f"# {_text(report.title)}"
    yield findings.headline(report.results)
    if surprises := [_text(result.id) for result in report.results if not result.as_expected]:
        yield f"**Not as expected:** {', '.join(surprises)}"
    if report.errors:
        yield from ("## Not read", wording.UNREADABLE)
        yield from (_verbatim(printable(error.message, keep="\n")) for error in report.shown_errors)
    yield "## Findings"
    for finding in findings.findings(report.results):
        yield f"### {finding.heading}"
        yield finding.meaning
        yield _table([_finding_row(result) for result in finding.results])
    yield "## Claims"
    for result in report.results:
        yield f"### {_text(result.id)}"
        yield _verbatim(f"{account(result, steps=True)}\n\n$ {printable(report.command(result))}")
    if lemmas := wording.lemmas(report.results).values():
        yield from ("## Lemmas", wording.LEMMAS, *(_verbatim(lemma_account(lemma)) for lemma in lemmas))
    for appendix in report.appendices:
        yield from _appendix(appendix)
    yield "## How to read and check this"
    yield _table([{"Verdict": verdict, "Meaning": meaning} for verdict, meaning in wording.MEANINGS.items()])
    yield from wording.GUIDE
    yield "To replay every proof with no search, run `verifier recheck .` in this report's folder."
    yield _text(wording.provenance(report.settings, report.versions))


def _finding_row(result: Checked) -> dict[str, str]:
    return {
        "Claim": result.id,
        "Place": result.place,
        "Statement": result.title or (result.statement.show.text if result.statement else ""),
        "Scope": "" if result.against else wording.scope(result.scope),
        "Counterexample": wording.point(result),
        "Link": wording.weak_links(result),
        "Repair": result.repair,
    }


def _appendix(appendix: Appendix) -> Iterator[str]:
    yield f"## {_text(appendix.title)}"
    yield _text(appendix.introduction)
    for observation in appendix.observations:
        yield f"**{_text(observation.place)}: {_text(observation.outcome)}.** {_text(observation.statement)}"
        yield "\n".join(
            f"- {'Holds' if part.holds else 'Fails'}: {_text(part.statement)} {_text(part.numbers)}"
            for part in observation.parts
        )
    for figure in appendix.figures:
        image, *data = figure_files(figure)
        yield f"![{_text(figure.title)}]({image})"
        yield f"**{_text(figure.title)}** {_text(figure.caption)}" + "".join(f" [Data]({d})." for d in data)


def _table(rows: list[dict[str, str]]) -> str:
    """A table of the columns that are not empty."""
    columns = [name for name in rows[0] if any(row[name] for row in rows)]
    lines = [columns, ["---"] * len(columns), *([_text(row[name]) for name in columns] for row in rows)]
    return "\n".join(f"| {' | '.join(cells)} |" for cells in lines)


def _text(text: str) -> str:
    """`text` on one line, with nothing that Markdown, or GitHub's mathematics, would act on."""
    line = printable(" ".join(text.split()))
    return re.sub(r"[\\`*_\[\]|$#~&<>]", lambda found: _ENTITIES.get(found[0], "\\" + found[0]), line)


def _verbatim(text: str) -> str:
    if re.search(r"<[A-Za-z/!?]", text):  # inert even where a viewer knows no fences
        return "<pre>" + re.sub("[&<>]", lambda found: _ENTITIES[found[0]], text) + "</pre>"
    fence = "`" * max([3, *(len(run) + 1 for run in re.findall("`+", text))])
    return f"{fence}text\n{text}\n{fence}"
