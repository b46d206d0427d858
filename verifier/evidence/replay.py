"""Certificates as plain data, and back. Loading one runs every rule again.

It is outside the kernel, since it gets theorems only from rules and verdicts only from `Certificate`.
"""

import importlib
import pkgutil
from collections.abc import Callable
from fractions import Fraction
from functools import cache, lru_cache
from typing import Any

import verifier.kernel
from verifier.kernel.certificate import Certificate, Point, Statement
from verifier.kernel.errors import RuleError, VerifierError
from verifier.kernel.terms import Term, make
from verifier.kernel.theorem import RULES, Theorem

FORMAT = 2  # as 1, but some statements have another obligation: see docs/trust.md
Replayed = dict[tuple[Any, ...], Theorem]  # lets several proofs share the work on a common lemma
Migration = Callable[[Statement, str, Theorem, Point], Certificate]


class _Row(int):
    """The number of a step."""


class TermTable:
    """Numbers terms, and lists each as [op, data, numbers of its arguments]."""

    def __init__(self) -> None:
        self.rows: list[list[Any]] = []
        self._numbers: dict[Term, int] = {}

    def number(self, root: Term) -> int:
        stack = [root]
        while stack:
            term = stack.pop()
            if new := [part for part in reversed(term.args) if part not in self._numbers]:
                stack += (term, *new)
            elif term not in self._numbers:
                self._numbers[term] = len(self.rows)
                # Hexadecimal, because Python refuses to convert long decimal integers.
                data = f"{term.data.numerator:x}/{term.data.denominator:x}" if term.op == "num" else term.data
                data = list(data) if term.op == "var" else data
                self.rows.append([term.op, data, *(self._numbers[a] for a in term.args)])
        return self._numbers[root]


def load_terms(rows: list[list[Any]]) -> dict[int, Term]:
    terms: dict[int, Term] = {}
    for op, data, *args in rows:
        if op == "num":
            data = Fraction(*(int(part, 16) for part in data.split("/")))
        terms[len(terms)] = make(op, *map(terms.__getitem__, args), data=tuple(data) if op == "var" else data)
    return terms


@lru_cache(maxsize=2)
def steps_of(theorem: Theorem) -> tuple[Theorem, ...]:
    """Every theorem of a proof, premises first."""
    done: dict[Theorem, None] = {}
    stack = [(theorem, False)]
    while stack:
        step, expanded = stack.pop()
        if expanded:
            done[step] = None
        elif step not in done:
            stack.append((step, True))
            stack.extend((premise, False) for premise in reversed(step.premises))
    return tuple(done)


def dump(certificate: Certificate) -> dict[str, Any]:
    """A certificate as JSON data. Copies of a step share a row, so its replay gives the same data."""
    table, statement = TermTable(), certificate.statement
    numbers: dict[Theorem, int] = {}
    rows: dict[tuple[Any, ...], int] = {}

    def merged(value: Any) -> Any:
        if type(value) is Theorem:
            return _Row(numbers[value])
        return tuple(map(merged, value)) if type(value) is tuple else value

    def encode(value: Any) -> Any:
        if type(value) is Term:
            return {"term": table.number(value)}
        if type(value) is _Row:
            return {"step": int(value)}
        return [encode(item) for item in value] if type(value) is tuple else value

    for step in steps_of(certificate.theorem):
        numbers[step] = rows.setdefault((step.rule, *merged(step.args)), len(rows))
    return {
        "format": FORMAT,
        "verdict": certificate.verdict,
        "given": encode(statement.given),
        "show": encode(statement.show),
        "point": encode(tuple(certificate.point.items())),
        "steps": encode(tuple(rows)),
        "terms": table.rows,
    }


def load(data: Any, replayed: Replayed | None = None, migrate: Migration = Certificate) -> Certificate:
    """Replay what `dump` gave. Anything that does not check raises RuleError.

    `migrate` makes the certificate of a proof in an earlier format.
    """
    _load_rules()
    replayed = {} if replayed is None else replayed
    steps: dict[int, Theorem] = {}

    def decode(value: Any) -> Any:
        if type(value) is dict:
            return terms[value["term"]] if "term" in value else steps[value["step"]]
        return tuple(map(decode, value)) if type(value) is list else value

    try:
        if data["format"] not in range(1, FORMAT + 1):
            raise RuleError(f"it has format {data['format']!r}, and this version reads up to {FORMAT}")
        terms = load_terms(data["terms"])
        for step in map(decode, data["steps"]):
            if step not in replayed:
                replayed[step] = RULES[step[0]](*step[1:])
            steps[len(steps)] = replayed[step]
        statement = Statement(decode(data["given"]), decode(data["show"]))
        certify: Migration = Certificate if data["format"] == FORMAT else migrate
        return certify(statement, data["verdict"], steps[len(steps) - 1], dict(decode(data["point"])))
    except VerifierError as error:
        raise RuleError(f"the proof fails after {len(steps)} steps: {error}") from error
    except (ArithmeticError, AttributeError, LookupError, RecursionError, TypeError, ValueError) as error:
        raise RuleError(f"the proof is malformed after {len(steps)} steps: {error!r}") from error


@cache
def _load_rules() -> None:
    for module in pkgutil.walk_packages(verifier.kernel.__path__, "verifier.kernel."):
        importlib.import_module(module.name)
