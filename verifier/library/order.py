"""Consequences of the completeness of the reals."""

from verifier.kernel.logical.extrema import completeness
from verifier.language import And, Between, Eq, Exists, ForAll, If, Implies, Maximum, Term, functions, reals
from verifier.proof import Proof, at, lemma, parts

__all__ = ["fixed_point"]

s, t, low, high = reals("s t low high")
(f,) = functions("f")
_RISES = ForAll(s, ForAll(t, Implies(And(low <= s, s <= t, t <= high), f(s) <= f(t))))


@lemma(
    "A rising map of a closed interval into itself has a fixed point (Knaster and Tarski)",
    [low <= high, _RISES, low <= f(low), f(high) <= high],
    Exists(s, Between(low, s, high) & Eq(f(s), s)),
)
def fixed_point(p: Proof) -> None:
    """The least upper bound of the points that f does not lower is one."""
    rises = p.have(_RISES)
    last = Maximum(If(Between(low, t, high) & (t <= f(t)), t, low), (t, low - 1, high + 1))
    meaning = completeness(last)
    posed, bounded = parts(meaning)[0].conclusion.args
    inside, some_bound = bounded.args
    p.witness(inside.args[0], low)
    p.witness(some_bound.args[0], high)
    p.follows(posed, meaning, p.have(inside), p.have(some_bound))
    least = p.use(parts(meaning)[1])

    def bounds(value: Term) -> Term:
        return at(least, value).conclusion.args[1]

    above = p.follows(bounds(last), at(least, last))
    p.follows(last <= high, at(least, high), p.have(bounds(high)))
    p.have(low <= last, at(above, low))
    with p.step(bounds(f(last))) as each:
        each.qed(at(above, t), at(rises, t, last), at(rises, low, last))
    p.have(last <= f(last), at(least, f(last)), each)
    p.have(f(last) <= last, at(above, f(last)), at(rises, last, f(last)), at(rises, last, high))
    p.witness(s, last)
