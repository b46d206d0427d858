"""Statements and points from whatever a caller has: text, terms, SymPy expressions or Python numbers."""

import re
from collections.abc import Iterable, Mapping
from decimal import Decimal
from fractions import Fraction
from itertools import count
from typing import Any

from verifier.catalogue.arguments import paired, place_of
from verifier.errors import InputError
from verifier.kernel.certificate import Point, Statement
from verifier.kernel.terms import BOOL, JOINT, LAW, REAL, SEQUENCE, Term, num
from verifier.language import Independent, Table
from verifier.syntax.cautions import refuse_imaginary, surprises
from verifier.syntax.declarations import Common, Declarations
from verifier.syntax.laws import parse_law
from verifier.syntax.names import Names
from verifier.syntax.parser import Texts, parse, variable_names
from verifier.syntax.randoms import refuse_outside
from verifier.syntax.reach import held_fixed, refuse_lost_hypotheses
from verifier.syntax.source import located, shorten, suggest
from verifier.syntax.sympy_in import assumptions_of, from_sympy, is_sympy
from verifier.syntax.text import to_text
from verifier.syntax.vocabulary import CONSTANTS, function_named


def read_statement(
    show: Any, given: Any = (), integers: Iterable[str] = (), dotted: bool = False
) -> Statement:
    """A name in text means the variable or definition of that name in the parts that are not text."""
    return read_with_cautions(show, given, Declarations(integers), dotted)[0]


def read_with_cautions(
    show: Any, given: Any, declarations: Declarations, dotted: bool = False
) -> tuple[Statement, tuple[str, ...]]:
    """The statement, and a sentence for each reading in it that may surprise."""
    with located("integers"):
        declared = variable_names(declarations.integers)
        own = variable_names([entry for entry in declarations.integers if not isinstance(entry, Common)])
    single = isinstance(given, str) or is_sympy(given) or not isinstance(given, Iterable)
    hypotheses = [] if given is None else [given] if single else list(given)
    parts = [*(("given", part) for part in hypotheses), ("show", show)]
    built = {}
    for position, (key, part) in enumerate(parts):
        if not isinstance(part, str):
            with located(key):
                built[position] = _formula(part, declared)
    assumed = assumptions_of([part for _, part in parts if is_sympy(part)], declared)
    parts[:0] = [("given", formula) for formula in assumed]
    built = dict(enumerate(assumed)) | {len(assumed) + position: term for position, term in built.items()}
    formulas: list[Term] = []
    texts = _texts(parts, built, declared, declarations, dotted)
    typed = count()
    for position, (key, _) in enumerate(parts):
        if position not in built and key == "given":
            formulas += texts.hypotheses(next(typed))
        else:
            formulas.append(built[position] if position in built else texts.term(next(typed), formula=True))
    *assumed, shown = formulas
    statement = Statement((*assumed, *texts.conditions(shown, assumed)), shown)
    refuse_outside(statement, {x.name for x in texts.own.random if x.name in texts.names or texts.random})
    whole = {*declared, *(v.name for v in statement.variables if v.integer)}
    for variable in statement.variables:
        if variable.kind == REAL and variable.name in whole:
            raise InputError(
                f"{variable.name} is an integer in one place and a real in another: make them agree"
            )
    refuse_imaginary(statement, texts.names - texts.scope.keys())
    refuse_lost_hypotheses(statement)
    cautions = [
        *texts.cautions,
        *surprises(statement, texts.names, set(() if dotted else own)),
        *held_fixed(statement),
    ]
    return statement, tuple(dict.fromkeys(cautions))


def _texts(
    parts: list[tuple[str, Any]],
    built: dict[int, Term],
    declared: list[str],
    stated: Declarations,
    dotted: bool,
) -> Texts:
    """The parts that are text. A term whose variable is defined joins them as printed, and leaves `built`."""
    texts = Texts(
        [p for p in parts if isinstance(p[1], str)],
        declared,
        built.values(),
        dotted,
        stated.define,
        stated.random,
    )
    terms = tuple(built.values())
    printed = {at: t for at, t in built.items() if any(x.name in texts.defined for x in t.free)}
    if not printed:
        _refuse_hidden(texts)
        return texts
    for position, term in printed.items():
        parts[position] = parts[position][0], to_text(term, terms)
        del built[position]
    known = Names(*terms).meanings()
    return Texts(
        [p for p in parts if isinstance(p[1], str)], declared, known, dotted, stated.define, stated.random
    )


def _refuse_hidden(texts: Texts) -> None:
    """Refuses text that means a built-in by a name which the terms give to something of their own."""
    for passage in texts.passages:
        for at, token in enumerate(passage.tokens):
            name = token.value
            own = texts.scope.get(name) if token.kind in ("NAME", "FUNCTION") else None
            if own is None or own in texts.own.unknown:
                continue
            if name in CONSTANTS or (own.sort != REAL and function_named(name)):
                raise passage.error(f"`{name}` is built in: put the claim's own `{name}` in backquotes", at)


def _formula(part: Any, integers: list[str]) -> Term:
    if isinstance(part, bool):
        raise InputError(
            f"this is Python's {part}, as `==` and `!=` compare objects: write Eq(a, b) or Ne(a, b)"
        )
    if is_sympy(part) and str(type(part).__name__) in ("BooleanTrue", "BooleanFalse"):
        raise InputError(f"SymPy has already reduced this to {part}: pass evaluate=False, or give it as text")
    term = from_sympy(part, integers) if is_sympy(part) else part
    if not isinstance(term, Term):
        raise InputError(f"text, a term or a SymPy expression is needed, not {type(part).__name__}")
    if term.sort != BOOL:
        raise InputError(
            f"`{shorten(to_text(term))}` is not a formula: it needs a relation, such as <= or Eq"
        )
    return term


def read_point(values: Mapping[Any, Any], statement: Statement) -> Point:
    """Values by variable or by name. A sequence P takes a list, or entries such as P1, P[2], q[1, 2]."""
    if not isinstance(values, Mapping):
        raise InputError('`hint` gives a value to each variable, as in {x = "1/2"}')
    variables = {variable.name: variable for variable in statement.variables}
    defined = _definitions(statement)
    twice = paired(*statement.given, statement.show)
    point: dict[Term, Term] = {}
    sequences = {x for x in statement.variables if x.sort == SEQUENCE}
    entries: dict[Term, dict[int, Term]] = {}
    for key, value in values.items():
        with located(f"hint for {shorten(str(key))}"):
            if isinstance(key, Term) and key.op == "var":
                point[key] = _value(key, value, statement)
                continue
            if entry := re.fullmatch(r"(.+)[\[(](-?\d{1,3})(?:, ?(-?\d{1,2}))?[\])]", str(key).strip()):
                sequence = variables.get(entry[1].strip("`"))
                if sequence is None or sequence.sort != SEQUENCE or (sequence in twice) != bool(entry[3]):
                    raise InputError("the claim has no such sequence, with that many indices")
                at = place_of(int(entry[2]), int(entry[3])) if entry[3] else int(entry[2])
                entries.setdefault(sequence, {})[at] = _term(value, statement)
                continue
            (name,) = variable_names([str(key)])[:1] or [""]
            indexed = re.fullmatch(r"(.*?)_?(\d{1,3})", name)
            if name in variables and variables[name] in twice and isinstance(value, list | tuple):
                entries[variables[name]] = _rows(value, statement)
            elif name in variables:
                point[variables[name]] = _value(variables[name], value, statement)
            elif indexed and variables.get(indexed[1]) in sequences - twice:
                entries.setdefault(variables[indexed[1]], {})[int(indexed[2])] = _term(value, statement)
            elif name in defined:
                raise InputError(f"`{name}` is defined: give values to the variables of its definition")
            else:
                raise InputError(f"the claim has no such variable.{suggest(name, variables)}")
    for sequence, known in entries.items():
        point[sequence] = Table([known.get(i, 0) for i in range(min(known), max(known) + 1)], min(known))
    return point


def _definitions(statement: Statement) -> dict[str, Term]:
    names = Names(*statement.given, statement.show)
    return {names[definition]: definition for definition in names.definitions}


def _rows(rows: Any, statement: Statement) -> dict[int, Term]:
    if not rows or not all(isinstance(row, list | tuple) and row for row in rows):
        raise InputError("a sequence of two indices takes a list of rows, such as [[1, 2], [3, 4]]")
    cells = ((i, j, cell) for i, row in enumerate(rows, 1) for j, cell in enumerate(row, 1))
    return {place_of(i, j): _term(cell, statement) for i, j, cell in cells}


def _value(variable: Term, value: Any, statement: Statement) -> Term:
    if variable.sort == SEQUENCE and isinstance(value, list | tuple):
        return Table([_term(entry, statement) for entry in value])
    is_law_name = variable.sort in (LAW, JOINT) and isinstance(value, str)
    term = parse_law(value) if is_law_name else _term(value, statement)
    if (variable.sort, term.sort) == (JOINT, LAW):
        return Independent(term)
    if term.sort != variable.sort or (variable.integer and not term.integer):
        raise InputError(f"`{shorten(to_text(term))}` is not of the variable's kind, {variable.kind}")
    return term


def _term(value: Any, statement: Statement) -> Term:
    if is_sympy(value):
        return from_sympy(value)
    if type(value) in (Term, int, Fraction):
        return num(value)
    if not isinstance(value, str | float | Decimal):
        raise InputError(f"a number or text is needed, not {type(value).__name__}")
    term = parse(str(value), known=[*statement.variables, *_definitions(statement).values()])
    if strangers := sorted(v.name for v in term.free.difference(statement.variables)):
        raise InputError(f"`{strangers[0]}` is neither a constant nor a variable of the claim")
    return term
