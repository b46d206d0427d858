"""Cuts the scope that a claim declares down to what its statement ranges over.

Two keys have a meaning: `retransmissions` is about the variable M, and `fading` about the statement's laws.
Both are read off the statement alone, so no model is needed. Any other key is its author's note.
"""

from __future__ import annotations

import re
from collections.abc import Mapping
from contextlib import suppress
from functools import lru_cache
from typing import Any

from verifier.errors import VerifierError
from verifier.intervals import truth
from verifier.kernel.certificate import Statement
from verifier.kernel.logical.arithmetic import arithmetic
from verifier.kernel.logical.definitions import unrolled
from verifier.kernel.substitution import substitute
from verifier.kernel.terms import BINDERS, JOINT, LAW, Term, conjunction, num, subterms
from verifier.limits.budget import patience
from verifier.syntax import law_name, parse_law

RESTRICTED = "only as the hypotheses allow"
_EVERY = re.compile(r"\b(all|any|every|arbitrary)\b", re.IGNORECASE)
_SPAN = re.compile(r"([0-9]{1,99})(?:\.0|\.\.([0-9]{1,99}))?")
_ONWARDS = re.compile(r"(?:(?:all|any|every) +)?M *(?:>=|≥) *([0-9]{1,99})|([0-9]{1,99})\.\.(?:oo|inf|∞)?")
_LONGEST_SPAN = 1000  # of a longer one, the start and the last value are tried
_LARGEST_LISTED = 64
_PROBES = (1, 2, 3, 4, 5, 6, 100, 10**6, 10**30 + 1)
_MOST_NUMERALS = 16
_WORK = 200_000  # in Z3's own steps, so that `check` and `recheck` agree on any machine


def scope_of(statement: Statement, declared: Mapping[str, Any]) -> dict[str, Any]:
    """`declared`, narrowed where it says more than `statement` does. It is never widened."""
    hypotheses, show = list(statement.given), statement.show
    while show.op in ("named", "implies", "forall"):
        hypotheses += show.args[:1] if show.op == "implies" else ()
        show = show.args[-1]
    parts = conjunction(*hypotheses)
    conditions = list(parts.args) if parts.op == "and" else [parts]
    readers = {"retransmissions": _retransmissions, "fading": _fading}
    scope = {}
    for key, value in declared.items():
        if key not in readers:
            scope[key] = value
        elif (covered := readers[key](value, conditions, show)) is not None or value is None:
            scope[key] = covered
    return scope


def _retransmissions(declared: Any, conditions: list[Term], show: Term) -> Any:
    every, onwards = _EVERY.search(str(declared)), _ONWARDS.fullmatch(str(declared))
    named = sorted((v for v in conjunction(*conditions, show).free if v.name == "M"), key=lambda v: v.kind)
    if not named:  # the statement is built at some M, and does not tell which
        return None if every else declared
    count, first = named[0], int(onwards[1] or onwards[2]) if onwards else 1
    if not (every or onwards):
        listed = _values_in(declared)
        kept = [k for k in listed if admits(conditions, count, k)]
        return declared if kept == listed else kept or RESTRICTED
    if impossible([*conditions, count > _LARGEST_LISTED]):
        values = [k for k in range(first, _LARGEST_LISTED + 1) if admits(conditions, count, k)]
        return values or ([0] if not onwards and admits(conditions, count, 0) else RESTRICTED)
    numerals = [int(term.data) for term in subterms(*conditions) if term.op == "num"][:_MOST_NUMERALS]
    probes = {max(k, first) for k in (*_PROBES, *numerals, *(k + 1 for k in numerals))}
    own = [condition for condition in conditions if condition.free == {count}]
    free = all(impossible([count >= first, ~condition]) for condition in own)
    return declared if free and all(admits(conditions, count, k) for k in probes) else RESTRICTED


def _values_in(declared: Any) -> list[int]:
    """The values of a number, a list or a range such as 1..3. Other text is its author's note."""
    text = ",".join(map(str, declared)) if isinstance(declared, list) else str(declared)
    spans = [span for part in text.split(",") if (span := _SPAN.fullmatch(part.strip()))]
    ends = [(int(span[1]), int(span[2] or span[1])) for span in spans]
    return [k for a, b in ends if a <= b for k in (*range(a, min(b, a + _LONGEST_SPAN)), b)]


def admits(conditions: list[Term], count: Term, value: int) -> bool:
    return _admits(tuple(conditions), count, value)


@lru_cache(maxsize=1 << 10)  # the claims of a model share their hypotheses
def _admits(conditions: tuple[Term, ...], count: Term, value: int) -> bool:
    there = [substitute(condition, {count: num(value)}) for condition in conditions]
    return not impossible(there, unroll=abs(value) <= _LARGEST_LISTED + 1)


def impossible(conditions: list[Term], unroll: bool = False) -> bool:
    """Whether the kernel sees at once that the conditions never hold together."""
    costly = {"rec", "pr"} if unroll else BINDERS
    with suppress(VerifierError, RecursionError), patience(10, _WORK):
        plain = [c if any(part.op in costly for part in subterms(c)) else unrolled(c) for c in conditions]
        if not any(truth(c) is False for c in plain if not c.free):
            arithmetic(~conjunction(*plain))
        return True
    return False


def _fading(declared: Any, conditions: list[Term], show: Term) -> Any:
    about = [show] if any(term.sort in (LAW, JOINT) for term in subterms(show)) else conditions
    laws = [term for term in subterms(*about) if term.sort in (LAW, JOINT) and term.op != "iid"]
    variables = {law for law in laws if law.op == "var"} & conjunction(*about).free
    fixed = [law for law in laws if law.op != "var"]
    if fixed and not variables:
        return declared if _may_name(declared, fixed) else ", ".join(map(law_name, fixed))
    pinned = any(_constrains(condition, variables) for condition in conditions)
    return RESTRICTED if (pinned or (laws and not variables)) and _EVERY.search(str(declared)) else declared


def _may_name(declared: Any, laws: list[Term]) -> bool:
    try:
        return parse_law(str(declared)) in laws
    except VerifierError:
        return not _EVERY.search(str(declared))


def _constrains(condition: Term, laws: set[Term]) -> bool:
    """A condition on the law alone does, and so does an equation. A bound may be met by the design."""
    if condition.free.isdisjoint(laws):
        return False
    formula = condition
    while formula.op in ("named", "implies", "forall"):
        formula = formula.args[-1]
    return condition.free <= laws or formula.op == "eq"
