"""The vocabulary and the standing hypotheses of the paper.

A claim about the free sequence `a` covers every protocol, channel and fading law at once: they enter only
through a(m), and `eq-33` and `lemmas.channel` show that each of them meets the hypotheses on it.
"""

from verifier.arq.lemmas.setting import (
    CHANNEL,
    POWERS,
    UNIFORM,
    F,
    a,
    b,
    every_round,
    is_failure,
    j,
    k,
    link,
    too_weak,
    up_to,
    x,
)
from verifier.arq.model import Link, M, R, m, pb, rates
from verifier.language import Between, Operand, Sum, Term

__all__ = ["CHANNEL", "UNIFORM", "F", "b", "j", "k", "too_weak", "up_to", "x"]  # passed on to the claims

q = 1 - pb

fixed = Link(a)  # rounds of equal length
variable = Link(a, rates=rates)
A, S, u, d = fixed.stops, fixed.succeeds, fixed.undecoded, fixed.decoded


def over_rounds(term: Operand) -> Term:
    return Sum(term, (m, 1, M + 1))


def first_decodes(round_: Term, failures: Term = a) -> Term:
    """The paper's Pr(m): with perfect feedback, this round is the first to suffice."""
    return failures(round_ - 1) - failures(round_)


FEEDBACK = [M >= 0, Between(0, pb, 1)]
PROTOCOL = [*FEEDBACK, *is_failure(a)]
FALLING_RATES = [every_round(rates(m) > 0), every_round(rates(m) < rates(m - 1), first=2)]
DESIGN = [*FEEDBACK, R > 0, POWERS]


rtd, inr = link("rtd", "long"), link("inr", "long")
short_rtd, short_inr = link("rtd", "short"), link("inr", "short")
