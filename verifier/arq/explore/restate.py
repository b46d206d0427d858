"""States a saved conjecture again, so that `recheck` can hold its proofs against it. No tactic is loaded."""

from collections.abc import Mapping, Sequence
from typing import Any

from verifier.arq.explore.cases import Case
from verifier.arq.explore.conjecture import Conjecture
from verifier.arq.explore.every_m.case import EveryCase
from verifier.arq.explore.question import FORMAT
from verifier.arq.model import fading
from verifier.errors import InputError
from verifier.evidence.reading import read
from verifier.kernel.certificate import Point, Statement
from verifier.result import Reading

__all__ = ["headline", "restate"]


def _conjecture(model: Mapping[str, Any]) -> Conjecture:
    if model["format"] != FORMAT:
        raise InputError(f"its model has format {model['format']!r}, and this version reads format {FORMAT}")
    return Conjecture("saved", model["show"], model["given"], **model["options"])


def headline(model: Mapping[str, Any]) -> Reading:
    """The conjecture as it was read."""
    return read(_conjecture(model).typed)


def restate(model: Mapping[str, Any], scope: Mapping[str, Any]) -> Statement:
    """The statement of the certificate that covers `scope`."""
    return case_of(cases_of(model), scope).statement


def cases_of(model: Mapping[str, Any]) -> Sequence[Case | EveryCase]:
    """Those that a proof must cover."""
    conjecture = _conjecture(model)
    options = conjecture.options
    return [EveryCase(conjecture)] if options.endless else [Case(conjecture, k) for k in options.counts]


def case_of(cases: Sequence[Case | EveryCase], scope: Mapping[str, Any]) -> Case | EveryCase:
    conjecture = cases[0].conjecture
    possible = (*cases, *(Case(conjecture, count) for count in conjecture.options.reach))
    case = next((case for case in possible if case.scope == scope), None)
    if case is None or case.conjecture.simulated:
        raise InputError("it has a proof whose scope is no case of the conjecture")
    return case


def fits(case: Case | EveryCase, point: Point) -> bool:
    """Whether what `point` lists beyond the statement's variables, such as M, is what the case fixes."""
    if isinstance(case, EveryCase):
        return not point
    design = {variable: point.get(variable, variable) for variable in case.variables}
    full = case.point(case.conjecture.options.law or fading, design)
    free = {*case.statement.variables, *case.law.free, *case.points}
    return all(variable in free or full.get(variable) is value for variable, value in point.items())
