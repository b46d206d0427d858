"""The values that a proof finds for limits, derivatives, extrema and means, which enclosures cannot give."""

from collections.abc import Iterator

from verifier.catalogue.formulas import conjuncts, limit_of
from verifier.evidence.replay import steps_of
from verifier.kernel.interval import INF, NINF, WHOLE, Interval
from verifier.kernel.substitution import body_at
from verifier.kernel.terms import BINDERS, EXTREMA, LIMIT, Term, make, subterms, var
from verifier.kernel.theorem import Theorem

_FOUND_BY_PROOF = frozenset(["limit", "derivative", "expect", *EXTREMA])
_SIGNS = {"lt": "<", "le": "<=", "gt": ">", "ge": ">="}


def with_values(term: Term, theorem: Theorem) -> Term:
    """`term` with each value that a step of the proof gives outright. Only the whole may be infinite."""
    if _is_plain(term):
        return term
    values = {}
    for fact in _facts(theorem):
        if fact.op == "tends" and _is_plain(fact.args[3]):
            values[_key(limit_of(fact))] = fact.args[3]
        for side, value in (fact.args, fact.args[::-1]) if fact.op == "eq" else ():
            if _is_found(side) and _is_plain(value):
                values.setdefault(_key(side), value)

    def replaced(part: Term, whole: bool = False) -> Term:
        if _is_found(part):
            value = values.get(_key(part), part)
            return value if whole or value.sort != LIMIT else part
        if part.op == "named" or (part.op == "call" and part.args[0].op == "lambda"):
            return replaced(part.args[0] if part.op == "named" else body_at(*part.args), whole)
        if part.op in BINDERS or _is_plain(part):
            return part
        return make(part.op, *map(replaced, part.args), data=part.data)

    return replaced(term, whole=True)


def with_ranges(term: Term, theorem: Theorem) -> tuple[Term, dict[Term, Interval]]:
    """`term` with a variable for each named extremum that steps of the proof compare with numbers."""
    extrema = [part for part in subterms(term) if part.op == "named" and part.args[0].op in EXTREMA]
    names, box = {part: var(f"#{n}") for n, part in enumerate(extrema)}, dict[Term, Interval]()
    for fact in _facts(theorem) if names else ():
        low, high = fact.args[:: 1 if fact.op == "le" else -1] if fact.op in ("le", "ge") else (fact, fact)
        if high in names and low.op == "num":
            box[names[high]] = Interval.of(low.data, INF).meet(box.get(names[high], WHOLE))
        if low in names and high.op == "num":
            box[names[low]] = Interval.of(NINF, high.data).meet(box.get(names[low], WHOLE))

    def replaced(part: Term) -> Term:
        if names.get(part) in box or not part.args or part.op in BINDERS:
            return names.get(part, part)
        return make(part.op, *map(replaced, part.args), data=part.data)

    return replaced(term) if box else term, box


def bound_under(conditions: Term, term: Term, theorem: Theorem) -> str:
    """The last bound by a number, such as "> 12/25", that the proof gives `term` under those conditions."""
    allowed = set(conjuncts(conditions))
    for step in reversed(steps_of(theorem)):
        fact = step.conclusion
        bounds = fact.op in _SIGNS and fact.args[0] is term and fact.args[1].op == "num"
        if bounds and all(allowed.issuperset(conjuncts(assumed)) for assumed in step.hypotheses):
            return f"{_SIGNS[fact.op]} {fact.args[1].data}"
    return ""


def worked_out(term: Term, theorem: Theorem) -> Term:
    """The term with no probability in it to which the proof equates `term`, if there is one."""
    values = (fact.args[1] for fact in _facts(theorem) if fact.op == "eq" and fact.args[0] is term)
    return next((value for value in values if all(part.op != "pr" for part in subterms(value))), term)


def _facts(theorem: Theorem) -> Iterator[Term]:
    for shown in (step.conclusion for step in steps_of(theorem) if not step.hypotheses):
        yield from conjuncts(shown)


def _is_found(term: Term) -> bool:
    return term.op in _FOUND_BY_PROOF or (term.op in ("sum", "integral") and not _is_plain(term))


def _is_plain(term: Term) -> bool:
    return all(part.op not in _FOUND_BY_PROOF for part in subterms(term))


def _key(binder: Term) -> tuple[object, ...]:
    """What it is, whatever its variable is called."""
    if binder.op == "expect":
        return (binder,)
    return (
        binder.op,
        binder.data,
        binder.args[0].kind,
        body_at(binder, var("#", binder.args[0].kind)),
        *binder.args[2:],
    )
