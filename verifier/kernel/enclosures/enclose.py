"""The rule that trusts Arb: a formula is true if it evaluates to true on intervals."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache

from flint import ctx

from verifier.kernel.enclosures.interval_scope import SOLVERS, Scope, Truth, bound_from
from verifier.kernel.enclosures.outcomes import probability
from verifier.kernel.enclosures.quadrature import integral
from verifier.kernel.enclosures.roots import root
from verifier.kernel.enclosures.series import series
from verifier.kernel.errors import RuleError
from verifier.kernel.interval import Interval
from verifier.kernel.terms import RELATIONS, Term
from verifier.kernel.theorem import Inference, rule

MAX_BITS, MAX_EFFORT = 1 << 16, 1 << 20

SOLVERS.update(root=root, integral=integral, sum=series, pr=probability)


@contextmanager
def precision(bits: int) -> Iterator[None]:
    """Arb's precision is global, so it is set for one computation and put back."""
    before, ctx.prec = ctx.prec, bits
    try:
        yield
    finally:
        ctx.prec = before


def assuming(hypothesis: Term, effort: int) -> Scope | None:
    """A scope that is right wherever the hypothesis is true, or None if it is true nowhere.

    Each conjunct is known, and a relation narrows both its sides. Bounds on variables go first.
    """
    known: dict[Term, Interval | bool] = {}
    parts = hypothesis.args if hypothesis.op == "and" else (hypothesis,)
    for part in sorted(parts, key=lambda part: any(a.free and a.op != "var" for a in part.args)):
        if part.op in RELATIONS:
            sides = list(map(Scope(known, effort), part.args))
            for side, term in enumerate(part.args):
                known[term] = narrowed = sides[side].meet(bound_from(part.op, side, sides[1 - side]))
                if narrowed.empty:
                    return None
        known[part.args[0] if part.op == "not" else part] = part.op != "not"
    return Scope(known, effort)


@lru_cache(maxsize=256)
def decide(goal: Term, bits: int, effort: int) -> Truth:
    """What `enclose` finds. False for "H implies C" means that C is false wherever H is true."""
    with precision(bits):
        scope = assuming(goal.args[0], effort) if goal.op == "implies" else Scope({}, effort)
        result: Truth = True if scope is None else scope(goal)
    return result


@rule
def enclose(goal: Term, bits: int = 64, effort: int = 64) -> Inference:
    """A formula that is true on intervals which contain every value of its terms.

    In "H implies C", the conjuncts of H may bound variables or any other terms.
    """
    if not (2 <= bits <= MAX_BITS and 0 <= effort <= MAX_EFFORT):
        raise RuleError(f"enclose: it takes 2 to {MAX_BITS} bits, and an effort of 0 to {MAX_EFFORT}")
    with precision(bits):
        if not (decide(goal, bits, effort) or Scope({}, effort)(goal)):  # H itself may be false
            raise RuleError(f"enclose: {goal!r} is not shown at {bits} bits")
    return Inference(goal, trusts=("arb",))
