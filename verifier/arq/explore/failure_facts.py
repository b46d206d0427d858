"""What can be proved of the a(m) that a case uses: their order, their ties and their closed forms."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import cached_property, partial
from itertools import combinations, permutations, product
from typing import NamedTuple

from verifier.arq.explore import events
from verifier.arq.explore.cases import Case
from verifier.arq.explore.designs import MIXED, failure
from verifier.arq.explore.events import Rounds
from verifier.arq.model import PROTOCOLS, g, gains
from verifier.kernel.errors import RuleError
from verifier.kernel.logical.deduction import assume, conjoin, discharge, label
from verifier.kernel.logical.definitions import unrolled
from verifier.kernel.logical.probability import distribution, independence, total_probability
from verifier.kernel.terms import ONE, TRUE, ZERO, Term, num
from verifier.kernel.theorem import Theorem
from verifier.language import And, Between, Eq, Implies, Independent, Max, Pr, Table, log, reals
from verifier.tactics.steps import at, conjuncts, fact, follows, identity, parts_of, rewritten, transitive
from verifier.tactics.supplied import probabilities, routinely


class Failure(NamedTuple):
    """a(m) of one protocol on one channel, at one design."""

    protocol: str
    channel: str
    design: Rounds
    round: int

    @property
    def rounds(self) -> Rounds:
        return self.design.upto(self.round)


Comparison = Callable[[Term, Term, Rounds], Theorem]
Solver = Callable[[Term, str, Rounds], Theorem | None]  # for one gain: its chance, protocol, powers
_rho, _a, _b, _c, _d = reals("rho a b c d")


def titled(title: str, theorems: Sequence[Theorem]) -> list[Theorem]:
    """The theorems, under one title in the readable proof."""
    return parts_of(label(conjoin(tuple(theorems)), "lemma", title)) if theorems else []


class Facts:
    """Each theorem's hypotheses are among the model's own and `given`, the user's."""

    def __init__(
        self,
        case: Case,
        given: Sequence[Theorem],
        links: Iterable[tuple[str, str]],
        designs: Sequence[Rounds],
    ) -> None:
        """`links` are pairs of a protocol and a channel."""
        self.case, self.given, self.designs = case, given, designs
        named = frozenset().union(*(term.free for design in designs for term in design.powers))
        self.on_powers = [theorem for theorem in given if theorem.conclusion.free <= named]
        self.links = sorted(set(links), key=lambda link: (PROTOCOLS.index(link[0]), link[1]))
        self.failures = [
            Failure(*link, design, round_)
            for design, link in product(designs, self.links)
            for round_ in range(len(design.powers) + 1)
        ]

    def term(self, f: Failure) -> Term:
        options, (rate, powers, _) = self.case.conjecture.options, f.design
        return unrolled(failure(f.protocol, f.channel, options, Table(powers), rate)(f.round))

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

        rounds, rho = max(failures, key=lambda f: f.round).rounds, self.case.conjecture.options.rho
        if failures[0].channel != MIXED or rho is None:
            smaller, larger = on(failures[0].channel)
            return compare(smaller, larger, rounds)
        (a, b), (c, d), (smaller, larger) = on("long"), on("short"), on(MIXED)
        mixes = _rho * _a + (1 - _rho) * _c <= _rho * _b + (1 - _rho) * _d
        convex = identity(Implies(And(Between(0, _rho, 1), _a <= _b, _c <= _d), mixes))
        ranges = map(assume, conjuncts(Between(0, rho, 1)) if rho.free else ())
        parts = compare(a, b, rounds), compare(c, d, rounds), at(convex, rho=rho, a=a, b=b, c=c, d=d)
        return follows(smaller <= larger, *parts, *ranges)

    def _steps(self) -> list[tuple[Failure, Failure]]:
        return [(f, f._replace(round=f.round - 1)) for f in self.failures if f.round]

    def _rivals(self) -> list[tuple[Failure, Failure]]:
        """The better protocol's failure and the worse one's, in one round on one channel."""
        pairs = [(better, worse) for worse, better in combinations(self.links, 2) if worse[1] == better[1]]
        return [
            (f._replace(protocol=better[0]), f) for better, worse in pairs for f in self._of(worse) if f.round
        ]

    def _of(self, link: tuple[str, str]) -> list[Failure]:
        return [f for f in self.failures if f[:2] == link]

    @cached_property
    def order(self) -> list[Theorem]:
        """What holds for every law and design."""
        ends: list[tuple[Failure | Term, Failure | Term]] = []
        for design, link in product(self.designs, self.links):
            first, last = Failure(*link, design, 0), Failure(*link, design, len(design.powers))
            ends += [(ONE, first), (first, ONE), (ZERO, last)]
        rivals = self._rivals() + [(worse, better) for better, worse in self._rivals() if worse.round == 1]
        falling = [self._at_most(*pair, events.no_likelier) for pair in [*ends, *self._steps()]]
        ranked = [self._at_most(*pair, events.no_likelier) for pair in rivals]
        across = [theorem for design in self.designs for theorem in self._across(design)]
        return [
            *titled("The chance of failure starts at 1, and falls with each round", falling),
            *titled("INR fails no more often than RTD, nor RTD than basic ARQ; one round is alike", ranked),
            *titled("The channels agree in one round, and fresh gains help basic ARQ", across),
            *titled("More power, or a lower rate, fails no more often", list(self._between_designs())),
        ]

    def _between_designs(self) -> Iterator[Theorem]:
        for better, design in product(self.failures, self.designs):
            worse = better._replace(design=design)
            if better.round <= len(design.powers) and self.term(better) is not self.term(worse):
                compare = partial(events.by_more_power, worse=worse.rounds, given=self._plain)
                with suppress(RuleError):
                    yield self._at_most(better, worse, compare)

    @cached_property
    def _plain(self) -> list[Theorem]:
        """The hypotheses on the designs alone, with the order that they put on rates and powers."""
        given = [theorem for theorem in self.given if not probabilities(theorem.conclusion)]
        rows = permutations(((design.rate, *design.powers) for design in self.designs), 2)
        orders = dict.fromkeys(a <= b for row in rows for a, b in zip(*row, strict=False) if a is not b)
        return given + [found for order in orders if (found := routinely(order, given))]

    @cached_property
    def starts(self) -> list[Theorem]:
        """a(0) == 1, except on the mixed channel."""
        starts = [f for f in self.failures if f.channel != MIXED and not f.round]
        return [events.as_likely(self.term(start), ONE, start.rounds) for start in starts]

    @cached_property
    def ties(self) -> list[Theorem]:
        """Rounds that add nothing, given what is known of the powers."""
        found, compare = [], partial(events.no_likelier_given, given=self.on_powers)
        for better, worse in self._steps():
            with suppress(RuleError):
                found.append(self._at_most(worse, better, compare))
        return titled("A round that cannot help leaves the chance of failure as it was", found)

    def _alone(self, design: Rounds, round_: int) -> Term:
        """The chance that this round alone does not suffice."""
        return Pr(log(1 + g * design.powers[round_ - 1]) < design.rate, g, self.case.law)

    def _factored(self, earlier: Term, design: Rounds, round_: int, whole: Term) -> Theorem:
        """whole == earlier * (this round alone fails), when the gains are independent."""
        rounds, alone = design.upto(round_), self._alone(design, round_)
        rule = independence(earlier, alone, num(round_))
        both, factors = rule.conclusion.args
        same = events.as_likely(factors.args[0], earlier, rounds)
        joint = events.as_likely(whole, both, rounds)
        return follows(Eq(whole, earlier * alone), rule, joint, rewritten(factors, same))

    def _marginal(self, design: Rounds, round_: int) -> Theorem:
        """One round fails alone as often on the short channel as on the long one."""
        law = Independent(self.case.law)
        sure = Pr(TRUE, gains, law)
        short = Pr(log(1 + gains(round_) * design.powers[round_ - 1]) < design.rate, gains, law)
        factored = self._factored(sure, design, round_, short)
        certain = rewritten(factored.conclusion.args[1], events.as_likely(sure, ONE, design.upto(0)))
        return follows(Eq(short, self._alone(design, round_)), factored, certain)

    def _across(self, design: Rounds) -> Iterator[Theorem]:
        longs, shorts = ([p for p, c in self.links if c == channel] for channel in ("long", "short"))
        if not longs or not shorts:
            return
        first = self._marginal(design, 1)
        long, short = (
            self.term(Failure(*link, design, 1)) for link in ((longs[0], "long"), (shorts[0], "short"))
        )
        pairs = zip((short, long), first.conclusion.args, strict=True)
        yield follows(Eq(short, long), first, *(events.as_likely(*pair, design.upto(1)) for pair in pairs))
        if "basic" in longs:
            yield from (self._diversity(shorts[0], design.upto(n)) for n in range(2, len(design.powers) + 1))

    def _diversity(self, protocol: str, rounds: Rounds) -> Theorem:
        """Long-channel basic ARQ fails whenever its strongest round does."""
        short = self.term(Failure(protocol, "short", rounds, len(rounds.powers)))
        long, facts = self.term(Failure("basic", "long", rounds, len(rounds.powers))), []
        for n, power in enumerate(rounds.powers, 1):
            marginal, strongest = self._marginal(rounds, n), And(*(other <= power for other in rounds.powers))
            held = events.no_likelier_given(self._alone(rounds, n), long, rounds, [assume(strongest)])
            facts += [marginal, events.no_likelier(short, marginal.conclusion.args[0], rounds)]
            facts.append(discharge(strongest, held))
        return follows(short <= long, *facts)

    @cached_property
    def products(self) -> tuple[list[Theorem], list[Theorem]]:
        """Basic ARQ's a(m) on independent gains as products, last round first; and facts on the factors."""
        if ("basic", "short") not in self.links or self.case.conjecture.options.correlation == "any":
            return [], []
        failures = sorted((f for f in self._of(("basic", "short")) if f.round), key=lambda f: -f.round)
        equations = [
            self._factored(self.term(f._replace(round=f.round - 1)), f.design, f.round, self.term(f))
            for f in failures
        ]
        alone = {self._alone(f.design, f.round): f.design.only(f.round) for f in reversed(failures)}
        facts = [events.no_likelier(*pair, alone[f]) for f in alone for pair in ((ZERO, f), (f, ONE))]
        for first, second in permutations(alone, 2):
            with suppress(RuleError):
                facts.append(events.by_more_power(first, second, alone[first], alone[second], self._plain))
        firsts = [f for f in self.failures if f.channel == "long" and f.round == 1]
        facts += [events.as_likely(self._alone(f.design, 1), self.term(f), f.rounds) for f in firsts]
        return titled("Independent rounds fail together with the product of their chances", equations), facts

    @cached_property
    def closed_forms(self) -> list[Theorem]:
        """a(m) == an expression in R and the powers, where a named law has one."""
        if self.case.law.op not in ("law", "discrete"):
            return []
        return titled("The law's cdf gives the chance of failure", self._solved(self._by_cdf))

    @cached_property
    def thresholds(self) -> list[Theorem]:
        """a(m) == Pr(g < t) for a threshold t in R and the powers, where there is one."""
        return [found for found in self._solved(self._by_threshold) if found.conclusion.args[1].op == "pr"]

    def _solved(self, solve: Solver) -> list[Theorem]:
        found = [theorem for f in self.failures if f.round and (theorem := self._closed(f, solve))]
        return list({theorem.conclusion.args[0]: theorem for theorem in found}.values())

    def _closed(self, f: Failure, solve: Solver) -> Theorem | None:
        chance = self.term(f)
        if f.channel == "long":
            return solve(chance, f.protocol, f.rounds)
        alone = solve(self._alone(f.design, f.round), "basic", f.design.only(f.round))
        if f.channel == MIXED or alone is None:
            return None
        if f.round == 1:
            marginal = self._marginal(f.design, 1)
            same = events.as_likely(chance, marginal.conclusion.args[0], f.rounds)
            return follows(Eq(chance, alone.conclusion.args[1]), same, marginal, alone)
        previous = f._replace(round=f.round - 1)
        if f.protocol != "basic" or (earlier := self._closed(previous, solve)) is None:
            return None
        factored = self._factored(self.term(previous), f.design, f.round, chance)
        for factor in (earlier, alone):
            factored = transitive(factored, rewritten(factored.conclusion.args[1], factor))
        return factored

    def _by_threshold(self, chance: Term, protocol: str, rounds: Rounds) -> Theorem | None:
        powers, distinct = rounds.powers, list(dict.fromkeys(rounds.powers))
        if protocol == "inr" and len(distinct) > 1:
            return None
        total = len(powers) * powers[0] if len(distinct) == 1 < len(powers) else sum(powers[1:], powers[0])
        power, shares = (
            total if protocol == "rtd" else Max(*distinct),
            len(powers) if protocol == "inr" else 1,
        )
        try:
            return events.by_threshold(chance, rounds, follows(power > 0, *self.given, *rounds.signs), shares)
        except RuleError:  # the round may be silent, and then no gain suffices
            return None

    def _by_cdf(self, chance: Term, protocol: str, rounds: Rounds) -> Theorem | None:
        if self.case.law.op == "discrete":
            return total_probability(chance)
        if (threshold := self._by_threshold(chance, protocol, rounds)) is None:
            return None
        cdf = distribution(threshold.conclusion.args[1])
        positive, value, _ = cdf.conclusion.args[1].args
        excess, power = positive.args[0].args
        rate = excess.args[0].args[0]
        tangent = fact("exp-tangent", x=rate)
        sign = at(identity(Implies((_a > 0) & (_b > 0), _a / _b > 0)), a=excess, b=power)
        return follows(Eq(chance, value), threshold, cdf, tangent, sign, *self.given, *rounds.signs)
