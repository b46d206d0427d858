"""Functions of which only their continuity is known."""

from verifier.kernel.approach import tends
from verifier.kernel.logical.definitions import unfold
from verifier.language import (
    Between,
    Eq,
    Exists,
    ForAll,
    If,
    Implies,
    Limit,
    Max,
    Maximum,
    Min,
    Term,
    functions,
    holds,
    reals,
)
from verifier.library.order import least_upper_bound
from verifier.proof import Proof, Theorem, at, lemma, parts

__all__ = ["continuous", "continuous_tends", "intermediate_value", "tends_to_value"]

(f,) = functions("f")
x, y, z, low, high, level, gap, reach = reals("x y z low high level gap reach")


def continuous(function: Term) -> Term:
    return ForAll(x, Eq(Limit(function(y), y, x), function(x)))


def tends_to_value(function: Term) -> Term:
    """The same, in the form that lemmas assume."""
    return ForAll(x, tends(Limit(function(y), y, x), function(y), function(x)))


@lemma("A continuous function tends to its value", [holds(continuous(f))], tends_to_value(f))
def continuous_tends(p: Proof) -> None:
    limit = Limit(f(y), y, x)
    with p.step(p.goal) as s:
        found = s.have(tends(limit, f(y), limit) & Eq(limit, f(x)), at(s.have(holds(continuous(f))), x))
        s.follows(s.goal, found, s.congruent(tends(limit, f(y), z), z, limit, f(x)))


def _stays_within(distance: Term) -> Term:
    return (distance > 0) & ForAll(y, Implies(abs(y - z) < distance, abs(f(y) - f(z)) < gap))


@lemma("A continuous function stays close nearby", [tends_to_value(f), gap > 0], Exists(x, _stays_within(x)))
def _nearby(p: Proof) -> None:
    def spelled_out(formula: Term, *facts: Theorem) -> Theorem:
        return p.follows(unfold(formula).conclusion.args[1], unfold(formula), *facts)

    here = at(p.have(tends_to_value(f)), z)
    close = at(spelled_out(here.conclusion, here), gap)
    near = p.obtain(reach, spelled_out(close.conclusion.args[1], close, p.have(gap > 0)))
    p.witness(x, reach)
    p.have(_stays_within(reach), near)


@lemma(
    "The intermediate value theorem",
    [tends_to_value(f), low < high, Between(f(low), level, f(high))],
    Exists((z, low, high), Eq(f(z), level)),
)
def intermediate_value(p: Proof) -> None:
    """The last place where f is at most the level is such a point."""
    last = Maximum(If(f(x) <= level, x, low), (x, low, high))
    least, above = least_upper_bound(p, last, (low + high) / 2, high)
    p.have(Between(low, last, high), at(above, (low + high) / 2), at(least, high))
    with p.step(
        Implies(f(last) < level, Eq(f(last), level)), "below the level, f would stay so a little longer"
    ) as s:
        near = s.obtain(reach, s.use(_nearby, z=last, gap=level - f(last)))
        later = last + Min(reach, high - last) / 2
        s.qed(at(parts(near)[1], later), at(above, later))
    with p.step(
        Implies(f(last) > level, Eq(f(last), level)), "above the level, f would be so a little sooner"
    ) as s:
        near = s.obtain(reach, s.use(_nearby, z=last, gap=f(last) - level))
        sooner = at(least, Max(last - reach, low))
        s.qed(sooner, s.have(sooner.conclusion.args[1], near, above))
    p.witness(z, last)
