"""What is known of the a(m) in every round: they fall, they are ordered, and some have closed forms."""

from collections.abc import Iterator
from typing import NamedTuple

from verifier.arq.explore.designs import MIXED
from verifier.arq.explore.every_m.citations import Citations
from verifier.arq.lemmas import channel as lemmas
from verifier.arq.lemmas.setting import a, b, every_round, is_failure
from verifier.arq.model import CHANNELS, PROTOCOLS, M, m
from verifier.catalogue.chances import has_probability
from verifier.kernel.logical.definitions import unfold
from verifier.kernel.logical.probability import distribution, total_probability
from verifier.kernel.substitution import apply, substitute
from verifier.kernel.terms import LAW, ZERO, Term
from verifier.kernel.theorem import Theorem
from verifier.language import Independent, log
from verifier.proof import Lemma, at
from verifier.tactics import steps


class Source(NamedTuple):
    """All that a(m) depends on, beside the law."""

    protocol: str
    channel: str
    powers: Term
    rate: Term
    a: Term

    @property
    def parts(self) -> list["Source"]:
        """The mixed channel's a(m) is a mean of the other two channels'."""
        return [
            self._replace(channel=part) for part in (CHANNELS if self.channel == MIXED else [self.channel])
        ]


class Failures:
    def __init__(self, citations: Citations, law: Term) -> None:
        self.citations, self.law = citations, law

    def _cite(self, lemma: Lemma, source: Source, count: Term, **more: Term) -> list[Theorem]:
        joint = source.channel == "short" and self.law.sort == LAW
        values = {
            "P": source.powers,
            "R": source.rate,
            "fading": Independent(self.law) if joint else self.law,
        }
        theorem = self.citations.cite(lemma, **values, M=count, **more)
        return steps.parts_of(theorem) if theorem else []

    def falls(self, source: Source, count: Term) -> list[Theorem]:
        """a(0) is 1, and a(m) falls to no less than 0."""
        parts = source.parts
        known = [f for p in parts for f in self._cite(lemmas.failures_fall(p.protocol, p.channel), p, count)]
        if len(parts) == 1:
            return known
        wanted = (substitute(part, {M: count, a: source.a}) for part in is_failure(a))
        return [found for goal in wanted if (found := self._in_each_round(goal, known, source))]

    def no_likelier(self, better: Source, worse: Source, count: Term) -> Theorem | None:
        goal = substitute(every_round(b(m) <= a(m)), {M: count, a: worse.a, b: better.a})
        pairs = [(low, high) for low in better.parts for high in worse.parts]
        pairs += [(side.parts[1], side.parts[0]) for side in (better, worse) if side.channel == MIXED]
        known = [fact for pair in pairs for fact in self._chain(*pair, count)]
        return self._in_each_round(goal, known, better, worse)

    def _chain(self, better: Source, worse: Source, count: Term) -> Iterator[Theorem]:
        """Comparisons that lead from one a(m) to the other: by the design, the protocol, then the channel."""
        high, low = (PROTOCOLS.index(source.protocol) for source in (better, worse))
        here = worse._replace(channel=better.channel)
        if better.channel != worse.channel:
            if (better.channel, worse.protocol) != ("short", "basic"):
                return
            yield from self._cite(lemmas.diversity, worse, count)
        if high < low:  # RTD at a lower rate may still beat INR
            if (better.protocol, worse.protocol) != ("rtd", "inr") or better.rate is worse.rate:
                return
            yield from self._cite(lemmas.slow_rtd_fails_less(here.channel), here, count)
            here = here._replace(rate=log(1 + here.rate))
        for rank in range(low, high):
            lemma = (lemmas.rtd_fails_less, lemmas.inr_fails_less)[rank](here.channel)
            yield from self._cite(lemma, here, count)
        if (better.powers, better.rate) != (here.powers, here.rate):
            lemma = lemmas.easier_fails_less(better.protocol, better.channel)
            yield from self._cite(lemma, here, count, higher_powers=better.powers, lower_rate=better.rate)

    def _in_each_round(self, goal: Term, known: list[Theorem], *sources: Source) -> Theorem | None:
        means = [source.a for source in sources if source.channel == MIXED]

        def at_round(formula: Term) -> Theorem | None:
            index = next(iter(formula.free - goal.free), ZERO)
            facts = [at(fact, index) if fact.conclusion.op == "forall" else fact for fact in known]
            facts += [unfold(mean(index - back)) for mean in means for back in (0, 1)]
            ranges = [fact for fact in self.citations.given if means and not has_probability(fact.conclusion)]
            return steps.deduced(formula, [*facts, *ranges], "real" if means else "linear", 2)

        avoid = steps.formulas_in([*known, *self.citations.given])
        theorem = steps.for_any(goal, avoid, at_round) if goal.op == "forall" else at_round(goal)
        return theorem and self.citations.know(theorem)

    def by_single_rounds(self, source: Source, count: Term) -> Iterator[Theorem]:
        """a(1) is the same for every protocol and channel. At one power, a(M + 1) may reduce to it."""
        if source.channel == MIXED:
            yield from (unfold(source.a(round_)) for round_ in (1, count + 1))
        for part in source.parts:
            power = apply(part.powers, m)
            if (
                m not in power.free
                and self.law.sort == LAW
                and (part.channel == "long" or part.protocol == "basic")
            ):
                lemma, kept = lemmas.at_one_power(part.protocol, part.channel), part._replace(channel="long")
                yield from (at(fact, count + 1) for fact in self._cite(lemma, kept, count, power=power))
            yield from self._cite(lemmas.first_round(part.protocol, part.channel), part, ZERO)
            if part.channel == "short" and self.law.sort == LAW:
                kept = part._replace(channel="long")
                yield from self._cite(lemmas.diversity, kept, ZERO)
                for side in (part, kept):
                    yield from self._cite(lemmas.first_round("basic", side.channel), side, ZERO)

    def closed_form(self, single: Term) -> Iterator[Theorem]:
        """The value of Pr(log(1 + g*power) < rate) under a named law."""
        if self.law.op == "discrete":
            yield total_probability(single)
        elif self.law.op == "law":
            information, rate = single.args[1].args
            power = information.args[0].args[1].args[1]
            if threshold := self.citations.cite(lemmas.one_round, power=power, R=rate, fading=self.law):
                below = unfold(threshold.conclusion.args[1].args[1])
                cdf = distribution(below.conclusion.args[1])
                positive, value, _ = cdf.conclusion.args[1].args
                if signs := self.citations.met(positive & (power > 0)):
                    yield steps.follows(steps.eq(single, value), threshold, below, cdf, signs)
