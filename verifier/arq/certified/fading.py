"""The chance that a gain is too weak, as a function of the strength x: the reciprocal of its threshold.

A strength of 0 needs no case of its own, as an infinite threshold would.
"""

from fractions import Fraction
from functools import cache
from math import isqrt, prod

from verifier.arq.certified.algebra import quotient, rewrite, times, u, v, w
from verifier.arq.model import g
from verifier.kernel import laws
from verifier.kernel.enclosures.enclose import enclose
from verifier.kernel.logical.deduction import assume, discharge
from verifier.kernel.logical.probability import distribution
from verifier.kernel.terms import ONE, ZERO, Term, make, num, var
from verifier.kernel.theorem import Theorem
from verifier.language import Eq, Iff, Implies, Pr, exp, log
from verifier.limits.budget import Budget
from verifier.tactics.prover import prove
from verifier.tactics.steps import at, by_outcomes, detach, fact, follows, identity, open_subterms, replace

x, t = var("x"), var("t")
_TERMS = 12


def weak(law: Term, strength: Term) -> Term:
    return Pr(g * strength < 1, g, law)


def as_likely(first: Term, second: Term, *facts: Theorem) -> Theorem:
    return follows(Eq(first, second), by_outcomes(first, second, *facts), by_outcomes(second, first, *facts))


@cache
def is_a_chance(law: Term) -> Theorem:
    chance = weak(law, x)
    return follows((0 <= chance) & (chance <= 1), by_outcomes(ZERO, chance), by_outcomes(chance, ONE))


@cache
def falls(law: Term) -> Theorem:
    """From the strength u to v."""
    rises = u <= v
    return discharge(rises, by_outcomes(weak(law, v), weak(law, u), assume(rises), times(abs(g), v - u)))


@cache
def by_cdf(law: Term) -> Theorem:
    """At a positive strength x. Intervals enclose this form tightly."""
    positive, below = assume(x > 0), Pr(g < 1 / x, g, law)
    divided = at(identity(Implies(v > 0, Iff(u * v < 1, u < 1 / v))), u=abs(g), v=x)
    same = as_likely(weak(law, x), below, positive, divided)
    equation = Eq(weak(law, x), laws.cdf(law, 1 / x))
    return discharge(x > 0, follows(equation, same, distribution(below), positive, quotient(1, x)))


@cache
def by_series(law: Term) -> Theorem:
    """The same in functions that have Taylor forms, as far as it can be. The premise may be stronger."""
    premise, equation = by_cdf(law).conclusion.args
    known = [by_cdf(law), assume(premise), quotient(1, x), times(1 / x, 1 / x)]
    if law.data == "uniform":
        return follows(Implies(x > 1, Eq(weak(law, x), 1 / x)), *known[::2], times(1 / x, x - 1))
    incomplete = next((term for term in open_subterms(equation) if term.op == "lowergamma"), None)
    if incomplete is None:
        return by_cdf(law)
    shape, level = incomplete.args
    form, facts = (_finite if shape.integer and shape.data <= _TERMS else _ascending)(shape.data, level)
    return discharge(
        premise, rewrite(follows(equation, *known), [follows(Eq(incomplete, form), *known, *facts)])
    )


def _finite(shape: Fraction, level: Term) -> tuple[Term, list[Theorem]]:
    """lowergamma at a whole shape, by its recurrence from 1."""
    factorial, partial, facts = 1, ONE, [fact("lowergamma-one", x=level)]
    for k in range(1, int(shape)):
        facts.append(fact("lowergamma-step", y=k, x=level))
        factorial, partial = k * factorial, k * partial + level**k
    return factorial - exp(-level) * partial, facts


def _ascending(shape: Fraction, level: Term) -> tuple[Term, list[Theorem]]:
    """The start of its series at any shape. The rest is a lowergamma too, but so small that intervals do."""
    shapes = [shape + k for k in range(_TERMS + 2 * isqrt(int(shape)))]
    start, facts, partial = level ** num(shape), list[Theorem](), ZERO
    for k, each in reversed(list(enumerate(shapes))):
        step = fact("lowergamma-step", y=num(each), x=level)
        split = fact("power-sum", x=level, y=num(shape), z=k)
        scaled = identity(Implies(Eq(u, v), Eq(u * w, v * w)))
        facts += [step, split, at(scaled, u=level ** num(each), v=start * level**k, w=exp(-level))]
        partial = num(Fraction(1) / prod(shapes[: k + 1])) + (level * partial if partial is not ZERO else 0)
    rest = make("lowergamma", num(shapes[-1] + 1), level) / num(prod(shapes))
    return start * exp(-level) * partial + rest, [*facts, at(identity(Implies(u > 0, u * u > 0)), u=1 / x)]


def hopeless(law: Term, strength: Fraction, chance: Fraction) -> Theorem:
    """Up to this strength x, the gain suffices with less than this chance."""
    end = num(strength)
    value = at(by_cdf(law), x=end)
    enclosed = enclose(value.conclusion.args[1].args[1] > 1 - num(chance), 512)
    return follows(
        Implies(x <= end, weak(law, x) > 1 - num(chance)), value, enclosed, at(falls(law), u=x, v=end)
    )


def thin_tail(law: Term, strength: Fraction, slope: Fraction, budget: Budget) -> Theorem | None:
    """Up to this strength x, the gain suffices with a chance of at most slope * x."""
    form = by_cdf(law)
    end, rest = num(strength), 1 - form.conclusion.args[1].args[1]
    if law.data == "lognormal":  # its tail is the normal one in t = log(1/x), where the prover knows it
        start, level = log(1 / end), log(1 / x)
        thin = prove(replace(rest, {level: t}) <= num(slope) / exp(t), [assume(t >= start)], budget)
        facts = [assume(x > 0), assume(x <= end), quotient(1, x), times(1 / x, end - x)]
        far = follows(level >= start, fact("log-increasing", x=1 / x, y=1 / end), *facts)
        undone = follows(Eq(exp(level), 1 / x), fact("exp-log", x=1 / x), *facts)
        thin = thin and rewrite(detach(at(discharge(t >= start, thin), t=level), far), [undone])
    else:
        thin = prove(rest <= num(slope) * x, [assume(x > 0), assume(x <= end)], budget)
    if thin is None:
        return None
    silent = by_outcomes(ONE, weak(law, x), assume(x <= 0), times(abs(g), -x))
    cases = discharge(x > 0, discharge(x <= end, thin)), discharge(x <= 0, silent)
    return follows(Implies((x >= 0) & (x <= end), 1 - weak(law, x) <= num(slope) * x), form, *cases)
