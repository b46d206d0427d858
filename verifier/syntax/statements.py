"""Whole statements, their definitions and their counterexamples, written out."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from verifier.catalogue.arguments import application, applied, pair_at, paired
from verifier.kernel.certificate import Point, Statement
from verifier.kernel.logical.definitions import expanded, unrolled
from verifier.kernel.substitution import apply, body_at, fresh, substitute
from verifier.kernel.terms import BOOL, JOINT, LAW, SEQUENCE, Term, make, num, subterms
from verifier.language import AnyLaw
from verifier.syntax import latex, text
from verifier.syntax.escapes import escaped
from verifier.syntax.laws import law_name
from verifier.syntax.names import Names, opened
from verifier.syntax.numerals import decimal_form, read_decimal

_LONGEST_SIDE = 30  # of a table of two indices whose sums are written out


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
    return [*laws_listed(names), *(definition_of(term, names) for term in names.definitions)]


def laws_listed(names: Names) -> list[Definition]:
    """A line for each random variable, such as `X[i] ~ Exponential(rate=1)`."""
    lines = []
    for x, law in sorted(names.random.items(), key=lambda draw: names[draw[0]]):
        head, each = (x(law.args[0]), law.args[1]) if law.op == "family" else (x, law)
        plain, typeset = (
            [write(part, names) for part in (head, each)] for write in (text.write, latex.write)
        )
        if law is AnyLaw(x):
            plain[0] += "[i]" * (x.sort == SEQUENCE)
            differ = ", and each member its own" * (x.sort == SEQUENCE)
            meaning = f"({plain[1]}: every law on the reals under which the expectations exist{differ})"
            plain[1] = f"Any {meaning}"
            typeset[1] += rf" \;\text{{(any law under which the expectations exist{differ})}}"
        lines.append(Definition(names[x], law, " ~ ".join(plain), r" \sim ".join(typeset)))
    return lines


def definition_frame(term: Term, names: Names) -> tuple[str, str]:
    """The text before the body of a definition, and the text after it."""
    parameters, body = opened(term)
    head = text.write(applied(term, parameters) if parameters else term, names)
    start = f", for {text.write(parameters[0] >= term.args[2], names)}" if term.op == "rec" else ""
    return f"{head} {'means' if body.sort == BOOL else '='} ", start


def definition_of(term: Term, names: Names) -> Definition:
    (parameters, body), (before, after) = opened(term), definition_frame(term, names)
    head = latex.write(applied(term, parameters) if parameters else term, names)
    sign = r"\;:\Leftrightarrow\;" if body.sort == BOOL else "="
    start = rf", \quad {latex.write(parameters[0] >= term.args[2], names)}" if after else ""
    as_latex = f"{head} {sign} {latex.write(body, names)}{start}"
    return Definition(names[term], term, before + text.write(body, names) + after, as_latex)


def statement_to_text(statement: Statement) -> str:
    """The statement on one line: its conclusion, its hypotheses, and which variables are integers."""
    names = Names(*statement.given, statement.show)
    conditions = [text.write(formula, names) for formula in statement.given]
    conditions += [f"{text.write(v, names)} an integer" for v in statement.variables if v.integer]
    return text.write(statement.show, names) + (f", given {', '.join(conditions)}" if conditions else "")


def statement_to_latex(statement: Statement) -> str:
    names = Names(*statement.given, statement.show)
    conditions = [latex.write(formula, names) for formula in statement.given]
    conditions += [rf"{latex.write(v, names)} \in \mathbb{{Z}}" for v in statement.variables if v.integer]
    listed = r",\; ".join(conditions)
    return latex.write(statement.show, names) + (rf" \quad \text{{given}} \quad {listed}" if listed else "")


def point_to_text(point: Point, among: Iterable[Term] = ()) -> dict[str, str]:
    """Exact values, by the names that the variables have in the terms `among`.

    A table P gives P1, P2 and so on, a nameless recursion gives P[k>=0], and a law gives its name.
    """
    entries, names = point_entries(point, among)
    return {
        key: law_name(value) if value.sort in (LAW, JOINT) else text.write(value, names)
        for key, value in entries.items()
    }


def point_entries(point: Point, among: Iterable[Term], spelt: bool = True) -> tuple[dict[str, Term], Names]:
    """Each value under its key, and the names to print it with. It is printed as it is when `spelt`."""
    roots, variables = tuple(among), sorted(point, key=lambda v: v.data)
    own = {value: x for x, value in point.items() if value.op == "rec" and not value.data}
    values = [_step(point[x], x, roots) if point[x] in own else point[x] for x in variables]
    values = [_spelt(value, own) for value in values] if spelt else values
    names, entries, twice = Names(*roots, *variables, *values), {}, paired(*roots)
    for variable, value in zip(variables, values, strict=True):
        name = point_key(names[variable])
        if point[variable] in own:
            entries[f"{name}[{names[_index(point[variable], roots)]}>={point[variable].args[2].data}]"] = (
                value
            )
        elif value.op != "table":
            entries[name] = value
        elif variable in twice:
            for (i, j), place in _pairs_read(variable, point, roots):
                entries[f"{name}[{i},{j}]"] = apply(value, num(place))
        else:
            for index, entry in enumerate(value.args, value.data):
                unclear = index < 0 or names.holders(f"{name}{index}") or name[-1] in "0123456789`"
                entries[f"{name}({index})" if unclear else f"{name}{index}"] = entry
    return entries, names


def _index(recursion: Term, roots: Sequence[Term]) -> Term:
    return fresh(recursion.args[1].args[0], roots)


def _step(recursion: Term, x: Term, roots: Sequence[Term]) -> Term:
    """An entry of a nameless recursion, from the earlier entries of the sequence x that it stands for."""
    return body_at(body_at(recursion, x), _index(recursion, roots))


def _pairs_read(sequence: Term, point: Point, roots: Sequence[Term]) -> list[tuple[tuple[int, int], int]]:
    """The pairs of indices that the statement reads, with their places; or else all that the table has."""
    table = point[sequence]
    small = {x: n for x, n in point.items() if x.integer and n.op == "num" and abs(n.data) <= _LONGEST_SIDE}
    parts = subterms(*(unrolled(substitute(root, small)) for root in roots))
    read = [part.args[1] for part in parts if part.op == "call" and part.args[0] is sequence]
    places: Iterable[int] = range(table.data, table.data + len(table.args))
    if read and all(index.op == "num" for index in read):
        places = [int(index.data) for index in read]
    return sorted((pair, place) for place in places if (pair := pair_at(place)))


def point_key(name: str) -> str:
    """A name goes in backquotes only where it would garble a list such as `x = 1, P(2) = 3`."""
    return name if re.fullmatch(r"[^(),=]+", name) and escaped(name) == name else f"`{escaped(name)}`"


def _spelt(term: Term, own: Mapping[Term, Term]) -> Term:
    """With abbreviations written out, and 10**400 for 1e400, which a script could take for a float."""
    if term in own:
        return own[term]
    if term.op == "named":
        return _spelt(term.args[0], own)
    if term.op == "call" and term.args[0].op == "lambda" and application(term)[1][1:]:
        return _spelt(expanded(term), own)
    if term.op == "lambda":
        return make("lambda", *(_spelt(part, own) for part in term.args), data="")
    if term.op != "num":
        if term.sort in (LAW, JOINT) or term.op == "rec":  # their numerals must stay numerals
            return term
        return make(term.op, *(_spelt(part, own) for part in term.args), data=term.data)
    figures, _, exponent = (decimal_form(abs(term.data)) or "").partition("e")
    if not exponent:
        return term
    whole = int(term.data / abs(term.data) * read_decimal(figures.replace(".", "")))
    power = int(exponent) - len(figures.partition(".")[2])
    scale = num(10) ** abs(power)
    return whole / scale if power < 0 else {1: scale, -1: -scale}.get(whole, whole * scale)
