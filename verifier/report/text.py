"""One result as plain text, for a terminal or a failed test."""

import sys
from collections.abc import Iterable, Iterator, Sequence

from verifier.report import wording
from verifier.report.data import Checked, Lemma, Reading, Step

_LABEL_WIDTH = 16
_CITED = {kind: f"By the {kind}: " for kind in ("axiom", "lemma", "claim")}


def printable(text: str, keep: str = "") -> str:
    """`text` with control characters spelt out, so that it cannot steer a terminal or start a line."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() or c in keep else ascii(c)[1:-1] for c in text)


def tell(text: str, keep: str = "") -> None:
    """Say something that is no result, on standard error."""
    print(printable(text, keep), file=sys.stderr)


def account(result: Checked, steps: bool = False) -> str:
    """The verdict, the statement as it was read, and the evidence. `steps` adds the proof."""
    name = "" if result.id == "statement" else f"{printable(result.id)}: "
    return _laid_out(f"{name}{result.verdict} ({wording.MEANINGS[result.verdict]})", _fields(result, steps))


def _fields(result: Checked, steps: bool) -> Iterator[tuple[str, str]]:
    yield "claim", result.title
    yield "place", result.place
    if result.statement:
        yield from _statement(result.statement)
    yield "variant", "the source does not assert it" * result.variant
    yield "scope", wording.covered(result)
    if against := result.against:
        yield "counterexample", wording.point(result)
        yield "there", wording.weak_links(result)
        for side in wording.telling_sides(against):
            yield "there", f"{side.formula.text} {'= ' * (side.value[0] not in '<>')}{side.value}"
        if against.undefined_term:
            yield "there", f"{against.undefined_term.text} has no real value"
    else:
        yield from (("links", f"{wording.status(link)}: {link.formula.text}") for link in result.links)
        yield "links", wording.unsaved(result)
    yield "finding", result.finding
    yield "repair", result.repair
    for part in result.evidence if steps else ():
        if len(result.evidence) > 1:
            yield "case", wording.scope(part.scope)
        yield "proof", f"{_proof(part.steps)}\nThe kernel checked {wording.counted(part.size, 'step')}."
    yield "trusts", wording.trusts(result)
    if result.witnesses or result.failed or result.unevaluated:
        yield "witnesses", wording.witnesses(result)
    yield from (("remark", remark) for remark in result.remarks)
    yield from (("note", caution) for caution in result.cautions)
    yield from (("note", f"{name}: {note}") for name, note in result.notes.items())


def cautions(results: Sequence[Checked]) -> list[str]:
    """The notes on readings, a line each, for where no account is printed."""
    return [printable(f"note: {result.id}: {caution}") for result in results for caution in result.cautions]


def lemma_account(lemma: Lemma) -> str:
    fields = [*_statement(lemma.statement), ("proof", _proof(lemma.steps))]
    return _laid_out(f"lemma: {printable(lemma.title)}", fields)


def _laid_out(heading: str, fields: Iterable[tuple[str, str]]) -> str:
    lines, previous = [heading], ""
    for label, text in fields:
        for line in text.splitlines():
            lines.append(f"  {label * (label != previous):<{_LABEL_WIDTH}}{printable(line)}")
            previous = label
    return "\n".join(lines)


def _statement(statement: Reading) -> Iterator[tuple[str, str]]:
    yield "integers", ", ".join(statement.integers)
    yield from (("given", formula.text) for formula in statement.given)
    yield "show", statement.show.text
    yield from (("where", formula.text) for formula in statement.where)


def _proof(steps: Sequence[Step]) -> str:
    lines = []
    for number, step in wording.numbered(steps):
        margin = "   " * step.depth
        lines.append(f"{margin}{number} {_CITED.get(step.kind, '')}{step.text}")
        lines += [f"{margin}     {formula.text}" for formula in step.shown]
        lines[-1] += f",  for {step.given.text}" if step.given else ""
        lines += [f"{margin}     where {formula.text}" for formula in step.where]
    return "\n".join(lines)
