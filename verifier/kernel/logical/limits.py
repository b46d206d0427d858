"""The rules of limits. `limit` is the number that its body tends to, and 0 if there is none."""

from math import factorial

from verifier.kernel.approach import eventually, tends
from verifier.kernel.errors import RuleError
from verifier.kernel.logical.calculus import derivative, regular
from verifier.kernel.logical.normal import normal
from verifier.kernel.substitution import body_at, substitute
from verifier.kernel.terms import (
    APPROACHES,
    BINDERS,
    FALSE,
    LIMIT,
    REAL,
    TRUE,
    ZERO,
    Term,
    conjunction,
    make,
    subterms,
)
from verifier.kernel.theorem import Inference, Theorem, rule


def _checked(term: Term, *ops: str, like: Term | None = None) -> Term:
    """One of `ops`, along the same way as `like`. Its variable occurs in its body alone."""
    ways = {(t.args[:3:2], t.data) for t in (term, term if like is None else like)}
    if term.op not in (ops or APPROACHES) or term.args[0] in term.free or len(ways) > 1:
        raise RuleError(f"{term!r} is not the statement about a limit that is needed here")
    return term


def _finite(theorem: Theorem, like: Term | None = None) -> Term:
    if _checked(theorem.conclusion, "tends", like=like).args[3].sort == LIMIT:
        raise RuleError(f"{theorem.conclusion!r} is not a finite limit")
    return theorem.conclusion


def _on_the_way(approach: Term, moving: Term) -> Term:
    side = {"+": "gt", "-": "lt", "": "ne"}[approach.data]
    return TRUE if approach.args[2].sort == LIMIT else make(side, moving, approach.args[2])


def _require_function(f: Term, y: Term, approach: Term) -> None:
    if y.op != "var" or y.kind != REAL or approach.args[0] in f.free - {y}:
        raise RuleError(f"{f!r} must be a function of the real variable {y!r} that stays the same on the way")


@rule
def approaching(approach: Term) -> Inference:
    """The variable tends to its point, keeps to its side of it, and does take values on the way."""
    x, _, point = _checked(approach).args[:3]
    side = eventually(approach, _on_the_way(approach, x))
    return Inference(conjunction(tends(approach, x, point), side, ~eventually(approach, FALSE)))


@rule
def eventual(approach: Term, theorem: Theorem, facts: tuple[Theorem, ...]) -> Inference:
    """What follows at each place from facts that hold eventually, holds eventually."""
    x = _checked(approach).args[0]
    rest = theorem.hypotheses - {_checked(f.conclusion, "eventually", like=approach).args[1] for f in facts}
    if any(x in hypothesis.free for hypothesis in rest):
        raise RuleError(f"eventual: a hypothesis about {x!r} is not known to hold eventually")
    return Inference(eventually(approach, theorem.conclusion), rest.union(*(f.hypotheses for f in facts)))


@rule
def unique_limit(theorem: Theorem) -> Inference:
    """A number that a term tends to is its limit."""
    *parts, value = _finite(theorem).args
    return Inference(make("eq", make("limit", *parts, data=theorem.conclusion.data), value))


@rule
def both_sides(claim: Term) -> Inference:
    """What holds on the way to a number is what holds from each side of it."""
    op, args = _checked(claim, "tends", "eventually").op, claim.args
    return Inference(
        make("iff", make(op, *args, data=""), conjunction(*(make(op, *args, data=s) for s in "+-")))
    )


@rule
def change_of_variable(outer: Theorem, inner: Theorem) -> Inference:
    """What holds as y goes to a point holds of a term that tends to it, and eventually keeps to y's side."""
    claim, way = _checked(outer.conclusion, "tends", "eventually"), _checked(inner.conclusion, "tends")
    x, moving, point, end = way.args
    if end is not claim.args[2] or x in claim.free:
        raise RuleError(f"change_of_variable: {way!r} does not lead to {claim!r}")
    moved = make(claim.op, x, body_at(claim, moving), point, *claim.args[3:], data=way.data)
    return Inference(make("implies", eventually(way, _on_the_way(claim, moving)), moved))


@rule
def limit_laws(claim: Term, known: tuple[Theorem, ...]) -> Inference:
    """Finite limits add, multiply, and divide where the divisor's is not 0."""
    x, body, _, value = _checked(claim, "tends").args
    values, needs = {_finite(t, claim).args[1]: t.conclusion.args[3] for t in known}, []

    def at_the_end(term: Term) -> Term:
        if x in term.free and term not in values:
            power = term.op == "pow" and term.args[1].op == "num" and term.args[1].integer
            if term.op not in ("add", "sub", "mul", "div", "neg") and not (power and term.args[1].data >= 0):
                raise RuleError(f"limit_laws: no limit of {term!r} is given")
            values[term] = make(term.op, *map(at_the_end, term.args))
            needs.extend([make("ne", at_the_end(term.args[1]), 0)] if term.op == "div" else [])
        return values.get(term, term)

    reached = make("eq", at_the_end(body), value) if value.sort == REAL else FALSE
    return Inference(make("implies", conjunction(*needs, reached), claim))


@rule
def continuity(f: Term, y: Term, theorem: Theorem) -> Inference:
    """If u tends to c within a set that holds c and on which f is continuous, f(u) tends to f(c)."""
    _, u, _, c = (way := _finite(theorem)).args
    _require_function(f, y, way)
    (inside, moving), (there, value) = (
        [substitute(t, {y: v}) for t in (regular(f, y, False), f)] for v in (u, c)
    )
    return Inference(make("implies", there & eventually(way, inside), tends(way, moving, value)))


@rule
def taylor(f: Term, y: Term, order: int, end: Theorem, step: Theorem) -> Inference:
    """Taylor's theorem. If u tends to c and u - a to 0, f(u) is its polynomial about a, plus (u - a)**order
    times a remainder that tends to 0. An explicit term that is smooth at c is so near c."""
    (_, u, _, c), h = (way := _finite(end)).args, _finite(step, way).args[1]
    _require_function(f, y, way)
    explicit = not any(t.op in (*BINDERS, "call") and y in t.free for t in subterms(f))
    if not (
        explicit and 1 <= order <= 32 and h.op == "sub" and h.args[0] is u and step.conclusion.args[3] is ZERO
    ):
        raise RuleError(
            "taylor: it needs an explicit function, an order from 1 to 32, and that u - a tends to 0"
        )
    value, polynomial, smooth = substitute(f, {y: u}), ZERO, TRUE
    for k in range(order + 1):
        polynomial += substitute(f, {y: h.args[1]}) * h**k / factorial(k)
        smooth &= substitute(regular(f, y, True), {y: c})
        f = normal(derivative(f, y))
    rest = make("named", (value - polynomial) * (1 / h) ** order, data="remainder")  # 0 where u is a
    expanded = eventually(way, make("eq", value, polynomial + h**order * rest))
    return Inference(make("implies", smooth, expanded & tends(way, rest, 0)))
