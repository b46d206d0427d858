"""A plain term as a function of one variable, in Arb. It is far quicker than the walk, and only guesses."""

import operator
from collections.abc import Callable
from typing import Any

from flint import arb

from verifier.kernel.terms import Term
from verifier.numeric.precise.numbers import Imprecise, bounds
from verifier.numeric.precise.point_walk import Scope
from verifier.numeric.structure import index_range

_OPERATIONS: dict[str, Callable[..., Any]] = {
    **{op: getattr(operator, op) for op in ("add", "sub", "mul", "neg", "pow")},
    **{"div": operator.truediv, "log": arb.log, "exp": arb.exp, "sqrt": arb.sqrt},
}


def unrolled(scope: Scope, term: Term, x: Term) -> Callable[[arb], Any]:
    """Its sums are written out, and what is free of x is evaluated once."""
    if x not in term.free:
        constant = arb.union(*map(arb, bounds(scope.number(term), scope.bits)))
        return lambda _: constant
    if term is x:
        return lambda t: t
    if term.op == "sum" and (ends := index_range(term)) and x not in ends[0].free | ends[1].free:
        parts = [unrolled(inner, term.args[1], x) for inner in scope.over_range(term)]
        return lambda t: sum((part(t) for part in parts), arb(0))
    if term.op not in _OPERATIONS:
        raise Imprecise(f"a {term.op} is left to the walk")
    operation, parts = _OPERATIONS[term.op], [unrolled(scope, argument, x) for argument in term.args]
    return lambda t: operation(*[part(t) for part in parts])
