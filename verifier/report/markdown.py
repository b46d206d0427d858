"""report.md: a summary that fits a review."""

import re
from collections.abc import Iterator

from verifier.report import findings, wording
from verifier.report.appendix import Appendix
from verifier.report.data import Checked, Verdict
from verifier.report.document import Report, figure_files
from verifier.report.notation import Notation
from verifier.report.phrases import phrases
from verifier.report.summary import RULE
from verifier.report.text import account, printable

_IN_FULL = 20  # a report of more claims leaves their proofs to the page
# An underscore inside a word is no markup, and neither is a relation between spaces.
_MARKUP = re.compile(r"[\\`*\[\]|$#~&]|(?<![^\W_])_|_(?![^\W_])|<(?!=? )|(?<! )>")
_ENTITIES = {"&": "&amp;", "<": "&lt;", ">": "&gt;"}


def render(report: Report) -> str:
    return "\n\n".join(_blocks(report)) + "\n"


def _blocks(report: Report) -> Iterator[str]:
    summary, notation = report.summary, report.notation
    yield f"# {_text(report.title)}"
    if summary.statements:
        yield _table(
            [{"Statement": r.name, "Outcome": r.outcome, "Claims": r.basis} for r in summary.statements]
        )
    yield summary.headline
    if surprises := [_text(result.id) for result in report.results if not result.as_expected]:
        yield f"**Not as expected:** {', '.join(surprises)}"
    if report.errors:
        yield from ("## Not read", wording.UNREADABLE)
        yield from (_verbatim(printable(error.message, keep="\n")) for error in report.shown_errors)
    if notation.symbols:
        yield from ("## Notation", _text(_prose(notation.introduction, notation)))
        yield _table([{"Symbol": s.sample.text, "Meaning": s.meaning} for s in notation.symbols if s.meaning])
    for finding in findings.findings(report.results):
        usual = wording.scope(finding.usual_scope)
        yield f"## {finding.heading}"
        yield finding.meaning + f" Unless stated, the scope is {_text(usual)}." * bool(usual)
        if finding.tone == "proved":
            yield _table([_proved(result, finding, notation) for result in finding.results])
        else:
            yield "\n".join(line for result in finding.results for line in _item(result, finding, notation))
    if len(report.results) <= _IN_FULL and not notation.symbols:
        yield "## Claims"
        for result in report.results:
            yield _verbatim(f"{account(result, steps=True)}\n\n$ {printable(report.command(result))}")
    for appendix in report.appendices:
        yield from _appendix(appendix)
    yield "## How to read and check this"
    yield from [RULE] * bool(summary.statements)
    yield from wording.GUIDE
    yield (
        "`report.html` has every statement with its proof. To replay the proofs with no search, run"
        " `verifier recheck .` in this report's folder."
    )
    yield _text(wording.provenance(report.settings, report.versions))


def _proved(result: Checked, finding: findings.Finding, notation: Notation) -> dict[str, str]:
    return {
        "Claim": result.id,
        "Place": result.place,
        "Statement": _said(result, notation),
        "Scope": "" if result.scope == finding.usual_scope else wording.scope(result.scope),
        "Note": " ".join(_notes(result, notation)),
    }


def _item(result: Checked, finding: findings.Finding, notation: Notation) -> Iterator[str]:
    place = f", {_text(result.place)}" * bool(result.place)
    yield f"- **{_text(result.id)}**{place}. {result.verdict.capitalize()}: {_text(_said(result, notation))}"
    evidence = [wording.weak_links(result)]
    if against := result.against:
        evidence.insert(0, f"Counterexample: {_prose(wording.point(result), notation)}")
        if sides := wording.telling_sides(against):
            values = (f"{notation.shown(side.formula).text} {wording.valued(side)}" for side in sides)
            evidence += [f"There {'; '.join(values)}", wording.plain_side(against)]
        if against.undefined_term:
            evidence.append(f"{notation.shown(against.undefined_term).text} has no real value there")
    elif result.scope and result.scope != finding.usual_scope:
        evidence.append(f"Scope: {wording.scope(result.scope)}")
    if result.verdict is not Verdict.PROVED:
        evidence.append(f"Witnesses: {wording.witnesses(result)}")
    repair = result.repair and f"{'Repair: ' * (not result.variant)}{_prose(result.repair, notation)}"
    lines = [" ".join(f"{part[0].upper()}{part[1:]}." for part in evidence if part), repair]
    yield from (f"  - {_text(line)}" for line in [*lines, " ".join(_notes(result, notation))] if line)


def _said(result: Checked, notation: Notation) -> str:
    """Its title, or else all that it states."""
    if result.title or not (statement := result.statement):
        return _prose(result.title, notation)
    clauses = {"given": statement.given, "where": statement.where}
    parts = [
        f"{word} {', '.join(f.text for f in formulas)}" for word, formulas in clauses.items() if formulas
    ]
    return "; ".join([statement.show.text, *parts, *(f"{name} an integer" for name in statement.integers)])


def _notes(result: Checked, notation: Notation) -> list[str]:
    notes = (f"{name.capitalize()}: {_prose(note, notation)}" for name, note in result.notes.items())
    remarks = (remark for remark in result.remarks if not remark.endswith(wording.REPLAYED))
    return [*remarks, *result.cautions, *notes]


def _prose(sentence: str, notation: Notation) -> str:
    parts = phrases(sentence) if notation.symbols else [sentence]
    return "".join(part if isinstance(part, str) else notation.shown(part).text for part in parts)


def _appendix(appendix: Appendix) -> Iterator[str]:
    yield f"## {_text(appendix.title)}"
    yield _text(appendix.introduction)
    for observation in appendix.observations:
        yield f"**{_text(observation.place)}: {_text(observation.outcome)}.** {_text(observation.statement)}"
        yield "\n".join(
            f"- {_text(part.outcome.capitalize())}: {_text(part.statement)} {_text(part.numbers)}"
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
    return _MARKUP.sub(lambda found: _ENTITIES.get(found[0], "\\" + found[0]), line)


def _verbatim(text: str) -> str:
    if re.search(r"<[A-Za-z/!?]", text):  # inert even where a viewer knows no fences
        return "<pre>" + re.sub("[&<>]", lambda found: _ENTITIES[found[0]], text) + "</pre>"
    fence = "`" * max([3, *(len(run) + 1 for run in re.findall("`+", text))])
    return f"{fence}text\n{text}\n{fence}"
