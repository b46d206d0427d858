"""Solves a relation for one of its variables, so that a sampler can aim at its boundary."""

from functools import lru_cache

from verifier.catalogue.functions import ENTRIES
from verifier.kernel.terms import ONE, ZERO, Term, num, subterms
from verifier.language import Root, log, oo, sqrt

_INVERSES = {name: entry.inverse for name, entry in ENTRIES.items() if entry.inverse}
_INVERSES |= {"neg": lambda y: [-y], "named": lambda y: [y]}


@lru_cache(maxsize=1 << 10)
def solutions(relation: Term, x: Term) -> tuple[Term, ...]:
    """Closed forms for values of x at which the two sides may be equal. Each still has to be checked."""
    left, right = relation.args
    if x in left.free and x in right.free:
        return tuple(_isolated(left - right, ZERO, x))
    return tuple(_isolated(left, right, x) if x in left.free else _isolated(right, left, x))


@lru_cache(maxsize=1 << 10)
def only_zero(gap: Term, x: Term) -> Term | None:
    """The closed form of the one x at which `gap` can change sign, if it is plainly monotone."""
    for part in subterms(gap):
        inner = [a for a in part.args if x in a.free]
        scales = (
            part.op in ("mul", "div") and len(inner) == 1 and (part.op == "mul" or inner[0] is part.args[0])
        )
        if inner and not (scales or part.op in ("add", "sub", "neg", "exp", "log", "named")):
            return None
    return next(iter(_isolated(gap, ZERO, x)), None)


def by_root(relation: Term, x: Term) -> tuple[Term, ...]:
    """The same for an equation with no closed form: its zero in each of a few ranges."""
    gap = relation.args[0] - relation.args[1]
    ranges = [(ZERO, oo), (-oo, ZERO), (ZERO, ONE), (ONE, oo), (ONE, num(4)), (-ONE, ZERO)]
    return tuple(Root(gap, (x, *ends)) for ends in ranges)


def _isolated(term: Term, target: Term, x: Term) -> list[Term]:
    if term is x:
        return [target]
    inner = [a for a in term.args if x in a.free]
    if len(inner) == 1 and (targets := preimages(term, target, inner[0] is term.args[0])):
        return [found for y in targets for found in _isolated(inner[0], y, x)][:4]
    if term.op == "mul" and target is ZERO:
        return [found for factor in inner for found in _isolated(factor, ZERO, x)]
    coefficients = _coefficients(term, x)
    if coefficients is None or len(coefficients) < 2:
        return []
    c, b, a = _minus(coefficients[0], target), coefficients[1], coefficients[-1]
    if len(coefficients) == 2:
        return [-c / b]
    spread = sqrt(b**2 - 4 * a * c)
    return [(spread - b) / (2 * a), (-spread - b) / (2 * a)]


def preimages(term: Term, y: Term, in_first: bool) -> list[Term]:
    """What the argument that holds the variable must be, for `term` to equal y."""
    if term.op in _INVERSES:
        return _INVERSES[term.op](y)
    other = term.args[-1 if in_first else 0]
    match term.op:
        case "add":
            return [_minus(y, other)]
        case "sub":
            return [_plus(y, other) if in_first else _minus(other, y)]
        case "mul":
            return [y / other]
        case "div":
            return [y * other if in_first else other / y]
        case "min" | "max":
            return [y]
        case "pow" if not in_first:
            return [log(y) / log(other)]
        case "pow":
            if other is num(2):
                return [sqrt(y), -sqrt(y)]
            root = abs(y) ** (1 / other)
            return [root, -root] if other.integer else [root]
    return []


def _coefficients(term: Term, x: Term) -> list[Term] | None:
    """The term as a polynomial in x, constant first, if its degree is at most 2."""
    if x not in term.free or term is x:
        return [ZERO, ONE] if term is x else [term]
    if term.op == "pow" and term.args[1] is num(2):
        term = term.args[0] * term.args[0]
    if term.op not in ("add", "sub", "neg", "mul", "div"):
        return None
    p, q = _coefficients(term.args[0], x), _coefficients(term.args[-1], x)
    if p is None or q is None:
        return None
    if term.op == "neg":
        return [-c for c in p]
    if term.op == "div":
        return [c / q[0] for c in p] if len(q) == 1 else None
    if term.op != "mul":
        size, join = max(len(p), len(q)), _plus if term.op == "add" else _minus
        return list(map(join, [*p, ZERO, ZERO][:size], [*q, ZERO, ZERO][:size]))
    result = [ZERO] * (len(p) + len(q) - 1)
    for i, a in enumerate(p):
        for j, b in enumerate(q):
            result[i + j] = _plus(result[i + j], _times(a, b))
    return result if len(result) <= 3 else None


def _plus(a: Term, b: Term) -> Term:
    return num(a.data + b.data) if a.op == b.op == "num" else b if a is ZERO else a if b is ZERO else a + b


def _minus(a: Term, b: Term) -> Term:
    return _plus(a, -b) if a is ZERO or b.op == "num" else a - b


def _times(a: Term, b: Term) -> Term:
    return ZERO if ZERO in (a, b) else b if a is ONE else a if b is ONE else a * b
