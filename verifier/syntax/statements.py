"""Whole statements, their definitions and their counterexamples, written out."""

from dataclasses import dataclass

from verifier.kernel.certificate import Point, Statement
from verifier.kernel.terms import BOOL, JOINT, LAW, REAL, Term, make, num
from verifier.syntax import latex, text
from verifier.syntax.laws import law_name
from verifier.syntax.names import Names, opened
from verifier.syntax.numerals import decimal_form, read_decimal


@dataclass(frozen=True)
class Definition:
    """One line of a "where" list, such as `a(m) = ...`."""

    name: str
    term: Term
    text: str
    latex: str


def definitions(*terms: Term) -> list[Definition]:
    """The definitions that `terms` use, then those that these use. Print the terms with `among=terms`."""
    names = Names(*terms)
    return [_definition(term, names) for term in names.definitions]


def _definition(term: Term, names: Names) -> Definition:
    parameter, body = opened(term)
    head = term if parameter is None else term(parameter)
    plain, typeset = ("means", r"\;:\Leftrightarrow\;") if body.sort == BOOL else ("=", "=")
    as_text = f"{text.write(head, names)} {plain} {text.write(body, names)}"
    as_latex = f"{latex.write(head, names)} {typeset} {latex.write(body, names)}"
    if term.op == "rec" and parameter is not None:
        as_text += f", for {text.write(parameter >= term.args[2], names)}"
        as_latex += rf", \quad {latex.write(parameter >= term.args[2], names)}"
    return Definition(names[term], term, as_text, as_latex)


def statement_to_text(statement: Statement) -> str:
    """The statement on one line: its conclusion, its hypotheses, and which variables are integers."""
    names = Names(*statement.given, statement.show)
    conditions = [text.write(formula, names) for formula in statement.given]
    conditions += [f"{names[v]} an integer" for v in statement.variables if v.integer]
    return text.write(statement.show, names) + (f", given {', '.join(conditions)}" if conditions else "")


def statement_to_latex(statement: Statement) -> str:
    names = Names(*statement.given, statement.show)
    conditions = [latex.write(formula, names) for formula in statement.given]
    conditions += [rf"{latex.write(v, names)} \in \mathbb{{Z}}" for v in statement.variables if v.integer]
    listed = r",\; ".join(conditions)
    return latex.write(statement.show, names) + (rf" \quad \text{{given}} \quad {listed}" if listed else "")


def point_to_text(point: Point) -> dict[str, str]:
    """Exact values by name. A table P gives P1, P2 and so on, and a law gives its name."""
    values = {}
    plain = {variable.name for variable in point}
    for variable in sorted(point, key=lambda v: v.data):
        value = point[variable]
        if value.op != "table":
            values[variable.name] = law_name(value) if value.sort in (LAW, JOINT) else _exact(value)
            continue
        for index, entry in enumerate(value.args, value.data):
            name = f"{variable.name}{index}"
            unclear = index < 0 or name in plain or variable.name[-1].isdigit()
            values[f"{variable.name}({index})" if unclear else name] = _exact(entry)
    return values


def _exact(value: Term) -> str:
    """With 10**400 for 1e400, which a script that reads the value could take for a float."""

    def spelt(term: Term) -> Term:
        if term.op != "num":
            return make(term.op, *map(spelt, term.args), data=term.data) if term.sort == REAL else term
        figures, _, exponent = (decimal_form(abs(term.data)) or "").partition("e")
        if not exponent:
            return term
        whole = int(term.data / abs(term.data) * read_decimal(figures.replace(".", "")))
        power = int(exponent) - len(figures.partition(".")[2])
        scale = num(10) ** abs(power)
        return whole / scale if power < 0 else {1: scale, -1: -scale}.get(whole, whole * scale)

    return text.to_text(spelt(value))
