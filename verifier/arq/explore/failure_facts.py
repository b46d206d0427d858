"""What can be proved of the a(m) that a case uses: their order, their ties and their closed forms."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import cached_property, partial
from itertools import combinations, permutations
from typing import NamedTuple

from verifier.arq.explore import events
from verifier.arq.explore.cases import Case
from verifier.arq.explore.designs import MIXED
from verifier.arq.model import PROTOCOLS, R, g, gains
from verifier.kernel.errors import RuleError
from verifier.kernel.logical.deduction import assume, conjoin, discharge, label
from verifier.kernel.logical.definitions import unrolled
from verifier.kernel.logical.probability import distribution, independence, total_probability
from verifier.kernel.terms import ONE, TRUE, ZERO, Term, num
from verifier.kernel.theorem import Theorem
from verifier.language import And, Between, Eq, Implies, Independent, Max, Pr, log, reals
from verifier.tactics.steps import at, conjuncts, fact, follows, identity, parts_of, rewritten, transitive


class Failure(NamedTuple):
    """a(m) of one protocol on one channel."""

    protocol: str
    channel: str
    round: int


Comparison = Callable[[Term, Term, events.Powers], Theorem]
Solver = Callable[[Term, str, events.Powers], Theorem | None]  # for one gain: its chance, protocol, powers
_rho, _a, _b, _c, _d = reals("rho a b c d")


def _lemma(title: str, theorems: Sequence[Theorem]) -> list[Theorem]:
    """The theorems, under one title in the readable proof."""
    return parts_of(label(conjoin(tuple(theorems)), "lemma", title)) if theorems else []


class Facts:
    """Each theorem's hypotheses are among the model's own and `given`, the user's."""

    def __init__(self, case: Case, given: Sequence[Theorem], links: Iterable[tuple[str, str]]) -> None:
        """`links` are pairs of a protocol and a channel."""
        self.case, self.given = case, given
        self.on_powers = [theorem for theorem in given if theorem.conclusion.free <= set(case.powers)]
        self.links = sorted(set(links), key=lambda link: (PROTOCOLS.index(link[0]), link[1]))
        self.rounds = range(1, case.count + 2)
        self.failures = [Failure(*link, round_) for link in self.links for round_ in (0, *self.rounds)]

    def term(self, failure: Failure) -> Term:
        return unrolled(self.case.failure(failure.protocol, failure.channel)(failure.round))

    @cached_property
    def terms(self) -> list[Term]:
        return list(dict.fromkeys(map(self.term, self.failures)))

    def _at_most(self, low: Failure | Term, high: Failure | Term, compare: Comparison) -> Theorem:
        """On the mixed channel, it follows from the same on the long and the short one."""
        failures = [side for side in (low, high) if isinstance(side, Failure)]

        def on(channel: str) -> list[Term]:
            return [
                self.term(s._replace(channel=channel)) if isinstance(s, Failure) else s for s in (low, high)
            ]

        powers, rho = self.case.powers[: max(f.round for f in failures)], self.case.conjecture.options.rho
        if failures[0].channel != MIXED or rho is None:
            smaller, larger = on(failures[0].channel)
            return compare(smaller, larger, powers)
        (a, b), (c, d), (smaller, larger) = on("long"), on("short"), on(MIXED)
        mixes = _rho * _a + (1 - _rho) * _c <= _rho * _b + (1 - _rho) * _d
        convex = identity(Implies(And(Between(0, _rho, 1), _a <= _b, _c <= _d), mixes))
        ranges = map(assume, conjuncts(Between(0, rho, 1)) if rho.free else ())
        parts = compare(a, b, powers), compare(c, d, powers), at(convex, rho=rho, a=a, b=b, c=c, d=d)
        return follows(smaller <= larger, *parts, *ranges)

    def _steps(self) -> list[tuple[Failure, Failure]]:
        return [(f, f._replace(round=f.round - 1)) for f in self.failures if f.round]

    def _rivals(self) -> list[tuple[Failure, Failure]]:
        """The better protocol's failure and the worse one's, in one round on one channel."""
        pairs = [(better, worse) for worse, better in combinations(self.links, 2) if worse[1] == better[1]]
        return [(Failure(*better, n), Failure(*worse, n)) for better, worse in pairs for n in self.rounds]

    @cached_property
    def order(self) -> list[Theorem]:
        """What holds for every law and design."""
        ends: list[tuple[Failure | Term, Failure | Term]] = []
        for link in self.links:
            first, last = Failure(*link, 0), Failure(*link, self.rounds[-1])
            ends += [(ONE, first), (first, ONE), (ZERO, last)]
        rivals = self._rivals() + [(worse, better) for better, worse in self._rivals() if worse.round == 1]
        falling = [self._at_most(*pair, events.no_likelier) for pair in [*ends, *self._steps()]]
        ranked = [self._at_most(*pair, events.no_likelier) for pair in rivals]
        return [
            *_lemma("The chance of failure starts at 1, and falls with each round", falling),
            *_lemma("INR fails no more often than RTD, nor RTD than basic ARQ; one round is alike", ranked),
            *_lemma("The channels agree in one round, and fresh gains help basic ARQ", list(self._across())),
        ]

    @cached_property
    def starts(self) -> list[Theorem]:
        """a(0) == 1, except on the mixed channel."""
        starts = [self.term(Failure(*link, 0)) for link in self.links if link[1] != MIXED]
        return [events.as_likely(start, ONE, ()) for start in starts]

    @cached_property
    def ties(self) -> list[Theorem]:
        """Rounds that add nothing, given what is known of the powers."""
        found, compare = [], partial(events.no_likelier_given, given=self.on_powers)
        for better, worse in self._steps():
            with suppress(RuleError):
                found.append(self._at_most(worse, better, compare))
        return _lemma("A round that cannot help leaves the chance of failure as it was", found)

    def _alone(self, round_: int) -> Term:
        """The chance that this round alone does not suffice."""
        return Pr(log(1 + g * self.case.powers[round_ - 1]) < R, g, self.case.law)

    def _factored(self, earlier: Term, round_: int, whole: Term) -> Theorem:
        """whole == earlier * (this round alone fails), when the gains are independent."""
        powers, alone = self.case.powers[:round_], self._alone(round_)
        rule = independence(earlier, alone, num(round_))
        both, product = rule.conclusion.args
        same = events.as_likely(product.args[0], earlier, powers)
        joint = events.as_likely(whole, both, powers)
        return follows(Eq(whole, earlier * alone), rule, joint, rewritten(product, same))

    def _marginal(self, round_: int) -> Theorem:
        """One round fails alone as often on the short channel as on the long one."""
        law = Independent(self.case.law)
        sure = Pr(TRUE, gains, law)
        short = Pr(log(1 + gains(round_) * self.case.powers[round_ - 1]) < R, gains, law)
        factored = self._factored(sure, round_, short)
        certain = rewritten(factored.conclusion.args[1], events.as_likely(sure, ONE, ()))
        return follows(Eq(short, self._alone(round_)), factored, certain)

    def _across(self) -> Iterator[Theorem]:
        longs, shorts = ([p for p, c in self.links if c == channel] for channel in ("long", "short"))
        if not longs or not shorts:
            return
        first, powers = self._marginal(1), self.case.powers
        long, short = self.term(Failure(longs[0], "long", 1)), self.term(Failure(shorts[0], "short", 1))
        pairs = zip((short, long), first.conclusion.args, strict=True)
        yield follows(Eq(short, long), first, *(events.as_likely(*pair, powers[:1]) for pair in pairs))
        if "basic" in longs:
            yield from (self._diversity(shorts[0], round_) for round_ in self.rounds[1:])

    def _diversity(self, protocol: str, round_: int) -> Theorem:
        """Long-channel basic ARQ fails whenever its strongest round does."""
        short = self.term(Failure(protocol, "short", round_))
        long = self.term(Failure("basic", "long", round_))
        powers, facts = self.case.powers[:round_], []
        for n, power in enumerate(powers, 1):
            marginal, strongest = self._marginal(n), And(*(other <= power for other in powers))
            held = events.no_likelier_given(self._alone(n), long, powers, [assume(strongest)])
            facts += [marginal, events.no_likelier(short, marginal.conclusion.args[0], powers)]
            facts.append(discharge(strongest, held))
        return follows(short <= long, *facts)

    @cached_property
    def products(self) -> tuple[list[Theorem], list[Theorem]]:
        """Basic ARQ's a(m) on independent gains as products, last round first; and facts on the factors."""
        if ("basic", "short") not in self.links or self.case.conjecture.options.correlation == "any":
            return [], []
        a = [self.term(Failure("basic", "short", round_)) for round_ in (0, *self.rounds)]
        equations = [self._factored(a[n - 1], n, a[n]) for n in reversed(self.rounds)]
        powers, alone = self.case.powers, list(dict.fromkeys(map(self._alone, self.rounds)))
        facts = [events.no_likelier(*pair, powers) for f in alone for pair in ((ZERO, f), (f, ONE))]
        for first, second in permutations(alone, 2):
            with suppress(RuleError):
                facts.append(events.no_likelier_given(first, second, powers, self.on_powers))
        firsts = [self.term(Failure(*link, 1)) for link in self.links if link[1] == "long"]
        facts += [events.as_likely(alone[0], first, powers) for first in firsts]
        return _lemma("Independent rounds fail together with the product of their chances", equations), facts

    @cached_property
    def closed_forms(self) -> list[Theorem]:
        """a(m) == an expression in R and the powers, where a named law has one."""
        if self.case.law.op not in ("law", "discrete"):
            return []
        return _lemma("The law's cdf gives the chance of failure", self._solved(self._by_cdf))

    @cached_property
    def thresholds(self) -> list[Theorem]:
        """a(m) == Pr(g < t) for a threshold t in R and the powers, where there is one."""
        return [found for found in self._solved(self._by_threshold) if found.conclusion.args[1].op == "pr"]

    def _solved(self, solve: Solver) -> list[Theorem]:
        found = [theorem for f in self.failures if f.round and (theorem := self._closed(f, solve))]
        return list({theorem.conclusion.args[0]: theorem for theorem in found}.values())

    def _closed(self, failure: Failure, solve: Solver) -> Theorem | None:
        chance, powers = self.term(failure), self.case.powers[: failure.round]
        if failure.channel == "long":
            return solve(chance, failure.protocol, powers)
        alone = solve(self._alone(failure.round), "basic", powers[-1:])
        if failure.channel == MIXED or alone is None:
            return None
        if failure.round == 1:
            marginal = self._marginal(1)
            same = events.as_likely(chance, marginal.conclusion.args[0], powers)
            return follows(Eq(chance, alone.conclusion.args[1]), same, marginal, alone)
        previous = failure._replace(round=failure.round - 1)
        if failure.protocol != "basic" or (earlier := self._closed(previous, solve)) is None:
            return None
        product = self._factored(self.term(previous), failure.round, chance)
        for factor in (earlier, alone):
            product = transitive(product, rewritten(product.conclusion.args[1], factor))
        return product

    def _by_threshold(self, chance: Term, protocol: str, powers: events.Powers) -> Theorem | None:
        distinct, rounds = list(dict.fromkeys(powers)), len(powers) if protocol == "inr" else 1
        if protocol == "inr" and len(distinct) > 1:
            return None
        total = len(powers) * powers[0] if len(distinct) == 1 < len(powers) else sum(powers[1:], powers[0])
        power = total if protocol == "rtd" else Max(*distinct)
        try:
            return events.by_threshold(chance, powers, follows(power > 0, *self.given), rounds)
        except RuleError:  # the round may be silent, and then no gain suffices
            return None

    def _by_cdf(self, chance: Term, protocol: str, powers: events.Powers) -> Theorem | None:
        if self.case.law.op == "discrete":
            return total_probability(chance)
        if (threshold := self._by_threshold(chance, protocol, powers)) is None:
            return None
        cdf = distribution(threshold.conclusion.args[1])
        positive, value, _ = cdf.conclusion.args[1].args
        excess, power = positive.args[0].args
        rate = excess.args[0].args[0]
        tangent = fact("exp-tangent", x=rate)
        sign = at(identity(Implies((_a > 0) & (_b > 0), _a / _b > 0)), a=excess, b=power)
        return follows(Eq(chance, value), threshold, cdf, tangent, sign, *self.given)
