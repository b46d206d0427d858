"""report.html: one page that needs no network, and the fragments that a notebook shows."""

from base64 import b64encode
from collections import Counter
from collections.abc import Sequence
from functools import cache

from jinja2 import Environment, PackageLoader, StrictUndefined

from verifier.report import drawings, findings, wording
from verifier.report.appendix import Figure
from verifier.report.data import Checked
from verifier.report.document import Report, slug
from verifier.report.mathml import typeset
from verifier.report.notation import Notation, shared_definitions
from verifier.report.phrases import phrases
from verifier.report.summary import RULE
from verifier.report.text import printable

_MEDIA_TYPES = {"png": "image/png", "svg": "image/svg+xml"}


def render(report: Report) -> str:
    users: dict[str, list[Checked]] = {}
    for result in report.results:
        for name in result.uses:
            users.setdefault(name, []).append(result)
    anchors = _anchors(report.results)
    lemmas = wording.lemmas(report.results, brief=False)
    notation = report.notation
    statements = (result.statement for result in report.results if result.statement)
    shared = [line for line in shared_definitions(statements) if not notation.defines(line)]
    page = _templates().get_template("report.html")
    return page.render(
        report=report,
        notation=notation,
        shared=[*notation.definitions, *shared],
        is_shared=cache(lambda line: line in shared or notation.defines(line)),
        anchor=lambda result: anchors[id(result)],
        by_id={result.id: result for result in report.results},
        users=users,
        lemmas=lemmas.values(),
        lemma_numbers={key: number for number, key in enumerate(lemmas, 1)},
        graph=drawings.dependency_graph(report.results),
    )


def fragment(result: Checked) -> str:
    return (
        _templates()
        .get_template("notebook.html")
        .render(result=result, notation=Notation(), is_shared=lambda line: False)
    )


def _anchors(results: Sequence[Checked]) -> dict[int, str]:
    """An address for each result, by its identity: different ids may have one slug."""
    seen: Counter[str] = Counter()
    anchors = {}
    for result in results:
        name = slug(result.id)
        seen[name] += 1
        anchors[id(result)] = f"claim-{name}" + (f"--{seen[name]}" if seen[name] > 1 else "")
    return anchors


def _embedded(figure: Figure) -> str:
    return f"data:{_MEDIA_TYPES[figure.suffix]};base64,{b64encode(figure.image).decode()}"


@cache
def _templates() -> Environment:
    templates = Environment(
        loader=PackageLoader("verifier.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: printable(value, keep="\n") if type(value) is str else value,
    )
    templates.filters.update(typeset=typeset, phrases=phrases, embedded=_embedded, slug=slug)
    templates.globals.update(wording=wording, findings=findings, margin_plot=drawings.margin_plot, rule=RULE)
    return templates
