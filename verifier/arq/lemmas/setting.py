"""The vocabulary and the standing hypotheses of the lemmas."""

from verifier.arq.model import Link, M, P, R, fading, failure, g, joint_fading, m, n
from verifier.kernel.terms import Operand, Term
from verifier.language import Between, Eq, ForAll, If, Lambda, Pr, Sum, exp, integers, reals, sequences

j, k = integers("j k")
(x,) = reals("x")
a, b = sequences("a b")
F = Lambda(x, Pr(g < x, g, fading), "F")


def every_round(formula: Term, first: int = 1) -> Term:
    return ForAll((m, first, M + 1), formula)


def up_to(last: Operand, term: Operand) -> Term:
    return Sum(term, (n, 1, last))


def too_weak(power: Term, rate: Term = R) -> Term:
    """F((e^R - 1)/power), which is 1 when there is no power."""
    return If(power > 0, F((exp(rate) - 1) / power), 1)


def is_failure(sequence: Term) -> list[Term]:
    """What every protocol's a(m) has in common."""
    return [Eq(sequence(0), 1), every_round(Between(0, sequence(m), sequence(m - 1)))]


POWERS = every_round(P(m) >= 0)
UNIFORM = every_round(Eq(P(m), P(1)))
CHANNEL = [M >= 0, R > 0, POWERS]


def link(
    protocol: str, channel: str, law: Term | None = None, powers: Term = P, rate: Term = R, tag: str = ""
) -> Link:
    """A protocol on a channel, at equal lengths. Unless `law` is given, short-channel gains may be
    dependent."""
    label = "_".join(filter(None, [protocol, "short" if channel == "short" else "", tag]))
    law = law or (fading if channel == "long" else joint_fading)
    return Link(
        failure(protocol, channel, powers, rate, law, f"a_{label}"), label, powers, Lambda(m, rate / m)
    )
