"""The model's sums at a rate of 1, each as a linear form in the a(m)."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from verifier.arq.certified.algebra import total
from verifier.arq.certified.setting import Setting
from verifier.arq.model import Link, P, m
from verifier.kernel.logical.definitions import unrolled
from verifier.kernel.logical.normal import normal
from verifier.kernel.substitution import substitute
from verifier.kernel.terms import ONE, Term, num, var
from verifier.language import Lambda, Table


class Forms(NamedTuple):
    """The objective is `outage`, or a throughput R * gained / spent."""

    outage: Term
    gained: Term
    spent: Term
    rounds: Term
    sent: Sequence[Term]  # the chance that each round is sent

    def spare(self, budget: Term, powers: Sequence[Term]) -> Term:
        """It is not negative where the average power is within the budget."""
        return total(sent * (budget - power) for sent, power in zip(self.sent, powers, strict=True))


def forms_of(setting: Setting, failures: Sequence[Term]) -> Forms:
    """With these terms for a(1), a(2) and so on."""
    unknowns, general = _general(setting)
    values = dict(zip(unknowns, failures, strict=True))
    outage, gained, spent, rounds, *sent = (substitute(form, values) for form in general)
    return Forms(outage, gained, spent, rounds, sent)


@lru_cache(maxsize=16)
def _general(setting: Setting) -> tuple[list[Term], list[Term]]:
    rounds = range(1, setting.retransmissions + 2)
    unknowns = [var(f"a{k}") for k in rounds]
    a, rates = Lambda(m, Table([ONE, *unknowns])(m + 1)), Lambda(m, 1 / m)
    link = Link(a, "", P, rates, setting.p_ack, setting.p_nack, num(setting.retransmissions))
    long_term = setting.objective == "long_term_throughput"
    throughput = (link.delivered, link.expected_rounds) if long_term else (link.delay_limited_throughput, ONE)
    sent = (total(map(link.stops, rounds[k - 1 :])) for k in rounds)
    done: dict[Term, Term] = {}
    return unknowns, [
        normal(unrolled(term, done)) for term in (link.outage, *throughput, link.expected_rounds, *sent)
    ]
