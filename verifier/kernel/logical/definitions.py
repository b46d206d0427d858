"""Rules that open definitions, sums, products and recursions."""

from functools import lru_cache

from verifier.kernel.approach import difference_quotient, spelled_out
from verifier.kernel.distributions import resolved
from verifier.kernel.errors import RuleError
from verifier.kernel.expectation import probability
from verifier.kernel.logical.deduction import equal
from verifier.kernel.logical.normal import balanced, normal
from verifier.kernel.substitution import apply, body_at, fresh, substitute
from verifier.kernel.terms import (
    FALSE,
    INTEGER,
    LAW,
    ONE,
    TRUE,
    ZERO,
    Term,
    conjunction,
    disjunction,
    make,
    num,
    var,
)
from verifier.kernel.theorem import Inference, rule

MAX_UNROLLED = 5_000  # a longer sum stays a sum


@rule
def unfold(term: Term) -> Inference:
    """A definition equals its body. A sum or product is empty, or has a last term."""
    return Inference(equal(term, _unfolded(term)))


def _unfolded(term: Term) -> Term:
    if term.op == "named":
        return term.args[0]
    if term.op in ("eventually", "tends", "derivative"):
        return difference_quotient(term) if term.op == "derivative" else spelled_out(term)
    if term.op == "pr" and term.args[2].sort == LAW:
        return probability(term.args[1], {term.args[0]: resolved(term.args[2])})
    if term.op == "pr" and term.args[2].op == "iid":
        law = resolved(term.args[2].args[0])
        return probability(term.args[1], {term.args[0]: make("family", fresh(var("i", INTEGER), [law]), law)})
    if term.op in ("sum", "product") and term.args[3].op != "oo":
        bound, body, low, high = term.args
        rest, last = make(term.op, bound, body, low, high - 1), body_at(term, high)
        return make("ite", high < low, *((0, rest + last) if term.op == "sum" else (1, rest * last)))
    if term.op != "call" or term.args[0].op == "var":
        raise RuleError(f"unfold: {term!r} has no definition")
    function, argument = term.args
    if function.op == "lambda":
        return body_at(function, argument)
    if function.op == "table":
        value = ZERO
        for index, entry in enumerate(function.args, function.data):
            value = make("ite", make("eq", argument, index), entry, value)
        return value
    # The step sees earlier values only, and 0 for the rest, so every recursion is well founded.
    itself, step, start = function.args
    j = fresh(step.args[0], [term])
    earlier = make("lambda", j, make("ite", (start <= j) & (j < argument), function(j), 0), data="")
    return make("ite", start <= argument, body_at(substitute(step, {itself: earlier}), argument), 0)


@rule
def unroll(term: Term) -> Inference:
    """A term equals itself with every definition opened and every numeric range written out."""
    return Inference(equal(term, unrolled(term)))


@rule
def expand(term: Term) -> Inference:
    """A term equals itself with every named term and function written out, and nothing else changed."""
    return Inference(equal(term, expanded(term)))


@lru_cache(maxsize=1 << 14)
def expanded(term: Term) -> Term:
    if term.op == "call" and term.args[0].op == "lambda" and term.args[0].data:
        while term.op == "call" and term.args[0].op == "lambda":  # one for each parameter
            term = body_at(*term.args)
        return expanded(term)
    args = tuple(map(expanded, term.args))
    return args[0] if term.op == "named" else make(term.op, *args, data=term.data)


def integer_range(quantifier: Term) -> tuple[Term, Term] | None:
    """The limits in "for all k, low <= k <= high implies ..." or "there is k with low <= k <= high and
    ..."."""
    bound, body = quantifier.args
    if not bound.integer or (quantifier.op == "forall" and body.op != "implies"):
        return None
    guard = body.args[0] if quantifier.op == "forall" else body
    limits = [part.args for part in (guard.args if guard.op == "and" else ()) if part.op == "le"]
    lows = [a for a, b in limits if b is bound and bound not in a.free and a.integer]
    highs = [b for a, b in limits if a is bound and bound not in b.free and b.integer]
    return (lows[0], highs[0]) if lows and highs else None


def unrolled(term: Term, done: dict[Term, Term] | None = None) -> Term:
    done = {} if done is None else done
    if term not in done:
        done[term] = _unroll(term, done) if term.args else term
    return done[term]


def _unroll(term: Term, done: dict[Term, Term]) -> Term:
    op, args = term.op, term.args
    if op == "named":
        return unrolled(args[0], done)
    if op == "wellposed":
        return term
    if op == "call":
        function, argument = args[0], unrolled(args[1], done)
        if argument.integer and (value := normal(argument)).op == "num":
            argument = value
        if function.op == "lambda" or (function.op == "rec" and argument.op == "num"):
            return unrolled(_unfolded(function(argument)), done)
        return apply(unrolled(function, done) if function.op == "table" else function, argument)
    if op == "ite" and (condition := normal(unrolled(args[0], done))) in (TRUE, FALSE):
        return unrolled(args[1 if condition is TRUE else 2], done)
    limits = (
        integer_range(term) if op in ("forall", "exists") else args[2:] if op in ("sum", "product") else None
    )
    if limits:
        low, high = (normal(unrolled(limit, done)) for limit in limits)
        if low.op == high.op == "num" and high.data - low.data < MAX_UNROLLED:
            parts = [unrolled(body_at(term, num(k)), done) for k in range(int(low.data), int(high.data) + 1)]
            if op in ("forall", "exists"):
                return conjunction(*parts) if op == "forall" else disjunction(*parts)
            return balanced("add" if op == "sum" else "mul", parts) if parts else ZERO if op == "sum" else ONE
    result = make(op, *(unrolled(a, done) for a in args), data=term.data)
    return value if result.integer and not result.free and (value := normal(result)).op == "num" else result
