"""Consequences of the completeness of the reals."""

from verifier.language import (
    And,
    Between,
    Eq,
    Exists,
    ForAll,
    If,
    Implies,
    Maximum,
    Term,
    body_at,
    functions,
    reals,
)
from verifier.proof import Proof, Theorem, at, lemma
from verifier.tactics.suprema import Completeness

__all__ = ["fixed_point"]

s, t, low, high = reals("s t low high")
(f,) = functions("f")
_RISES = ForAll(s, ForAll(t, Implies(And(low <= s, s <= t, t <= high), f(s) <= f(t))))


def least_upper_bound(p: Proof, highest: Term, point: Term, bound: Term) -> tuple[Theorem, Theorem]:
    """Shows that a `Maximum` exists, from a point of its range and a routine bound on its values.

    It gives that the maximum is within any bound exactly if every value is, and that no value is above it.
    """
    rule = Completeness(highest)
    known = p.have(body_at(rule.inhabited, point)), p.have(rule.below(bound))
    posed = p.follows(rule.posed, *known, *rule.exists_by(point, bound))
    return p.follows(rule.least, rule.meaning, posed), p.use(rule.is_a_bound(posed))


@lemma(
    "A rising map of a closed interval into itself has a fixed point (Knaster and Tarski)",
    [low <= high, _RISES, low <= f(low), f(high) <= high],
    Exists(s, Between(low, s, high) & Eq(f(s), s)),
)
def fixed_point(p: Proof) -> None:
    """The least upper bound of the points that f does not lower is one."""
    rises = p.have(_RISES)
    last = Maximum(If(Between(low, t, high) & (t <= f(t)), t, low), (t, low - 1, high + 1))
    least, above = least_upper_bound(p, last, low, high)
    p.have(last <= high, at(least, high))
    p.have(low <= last, at(above, low))
    with p.step(Completeness(last).below(f(last))) as each:
        each.qed(at(above, t), at(rises, t, last), at(rises, low, last))
    p.have(last <= f(last), at(least, f(last)), each)
    p.have(f(last) <= last, at(above, f(last)), at(rises, last, f(last)), at(rises, last, high))
    p.witness(s, last)
