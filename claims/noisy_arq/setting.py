"""The vocabulary and the standing hypotheses of the paper.

A claim about the free sequence `a` covers every protocol, channel and fading law at once: they enter only
through a(m), and `eq-33` and `lemmas.channel` show that each of them meets the hypotheses on it.
"""

from verifier.arq.model import Link, M, P, R, fading, failure, g, joint_fading, m, n, pb, rates
from verifier.language import (
    Between,
    Eq,
    ForAll,
    If,
    Lambda,
    Operand,
    Pr,
    Sum,
    Term,
    exp,
    integers,
    reals,
    sequences,
)

j, k = integers("j k")
(x,) = reals("x")
a, b = sequences("a b")
q = 1 - pb

F = Lambda(x, Pr(g < x, g, fading), "F")
fixed = Link(a)  # rounds of equal length
variable = Link(a, rates=rates)
A, S, u, d = fixed.stops, fixed.succeeds, fixed.undecoded, fixed.decoded


def every_round(formula: Term, first: int = 1) -> Term:
    return ForAll((m, first, M + 1), formula)


def over_rounds(term: Operand) -> Term:
    return Sum(term, (m, 1, M + 1))


def up_to(last: Operand, term: Operand) -> Term:
    return Sum(term, (n, 1, last))


def first_decodes(round_: Term, failures: Term = a) -> Term:
    """The paper's Pr(m): with perfect feedback, this round is the first to suffice."""
    return failures(round_ - 1) - failures(round_)


def too_weak(power: Term, rate: Term = R) -> Term:
    """F((e^R - 1)/power), which is 1 when there is no power."""
    return If(power > 0, F((exp(rate) - 1) / power), 1)


def is_failure(sequence: Term) -> list[Term]:
    """What every protocol's a(m) has in common."""
    return [Eq(sequence(0), 1), every_round(Between(0, sequence(m), sequence(m - 1)))]


FEEDBACK = [M >= 0, Between(0, pb, 1)]
PROTOCOL = [*FEEDBACK, *is_failure(a)]
POWERS = every_round(P(m) >= 0)
UNIFORM = every_round(Eq(P(m), P(1)))
FALLING_RATES = [every_round(rates(m) > 0), every_round(rates(m) < rates(m - 1), first=2)]
CHANNEL = [M >= 0, R > 0, POWERS]
DESIGN = [*FEEDBACK, R > 0, POWERS]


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


rtd, inr = link("rtd", "long"), link("inr", "long")
short_rtd, short_inr = link("rtd", "short"), link("inr", "short")
