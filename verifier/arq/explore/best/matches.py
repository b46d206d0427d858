"""From a design that reaches a level, one of another optimum that reaches it too."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import permutations
from typing import Any, NamedTuple

from verifier.arq.explore.every_m.citations import Citations
from verifier.arq.explore.every_m.failures import Failures, Source
from verifier.arq.explore.optimum import Optimum
from verifier.arq.lemmas import comparison, matching, protocol
from verifier.arq.lemmas.invariants import detached, values_for
from verifier.arq.lemmas.state import State, step
from verifier.arq.model import PROTOCOLS, M, P, R, m
from verifier.kernel.definedness import defined
from verifier.kernel.errors import RuleError
from verifier.kernel.logical.deduction import congruence
from verifier.kernel.logical.definitions import unroll
from verifier.kernel.logical.normal import normal
from verifier.kernel.substitution import substitute
from verifier.kernel.terms import ZERO, Operand, Term
from verifier.kernel.theorem import Theorem
from verifier.language import And, Eq, ForAll, Iff, Implies, reals
from verifier.limits.budget import Budget
from verifier.proof import Lemma, at
from verifier.proof.routine import Stuck, routine
from verifier.proof.unsat_cores import by_linear
from verifier.tactics import steps
from verifier.tactics.closed import prove_closed

u, v, w, z, c = reals("u v w z c")
_SCALED = Implies(z > 0, Iff(z * u <= z * v, u <= v))
_SPREAD = Implies(And(Eq(u * z, v * w), z >= w, w >= 1, v <= c, c > 0), u <= c)
_UPGRADES = {
    "basic": (matching.matches_basic, matching.basic_match),
    "rtd": (matching.matches_rtd, matching.rtd_match),
}


class Design(NamedTuple):
    optimum: Optimum
    rate: Term
    powers: Term

    @property
    def state(self) -> State:
        link = self.optimum.link(self.rate, self.powers)
        return State(
            link.a, link.label, link.powers, self.rate, link.p_ack, link.p_nack, link.retransmissions
        )

    @property
    def source(self) -> Source:
        return Source(self.optimum.protocol, self.optimum.channel, self.state.powers, self.rate, self.state.a)

    @property
    def value(self) -> Term:
        value: Term = getattr(self.state.link, self.optimum.objective)
        return value

    def changed(self, powers: Term | None = None, **changes: Any) -> "Design":
        return Design(replace(self.optimum, **changes), self.rate, powers or self.powers)


def written_out(goal: Term, *facts: Theorem) -> Theorem:
    """The goal, where it follows from the facts once their sums and tables are written out."""
    return steps.follows(goal, unroll(goal), *facts, *(unroll(fact.conclusion) for fact in facts))


def _opened(term: Term) -> Term:
    return term.args[0] if term.op == "named" else term


class Matcher:
    """`facts` grows with each step. Its theorems owe the lemmas that they cite, until `citations.paid`."""

    def __init__(self, given: Sequence[Term], design: Design) -> None:
        self.citations, self.design = Citations(given), design
        self.failures = Failures(self.citations, design.optimum.law)
        self.facts = list(self.citations.given)
        self._describe(design)

    def shown(self, goal: Term) -> Theorem:
        """Raises RuleError unless the facts give it."""
        parts = (by_linear(part, self.facts) or self.citations.met(part) for part in steps.conjuncts(goal))
        return self.citations.paid(steps.follows(goal, *filter(None, parts)))

    def has_value(self, term: Term) -> Theorem:
        """Of a metric of the design."""
        context = self.citations.context
        context = replace(context, automatic=True, ambient=context.cited, cited=())
        divisors = (part.args[1] for part in map(_opened, (term, *term.args)) if part.op == "div")
        uses = self.design.state.link.channel_uses
        known = [
            self.shown(uses > 0) if x is uses else written_out(x > 0, self.shown(uses > 0))
            for x in divisors
            if x.op == "named"
        ]
        known += filter(None, [prove_closed(defined(self.design.optimum.law), (), Budget.of(10))])
        return routine(defined(term), context.citing(*known))

    def move_to(self, target: Optimum) -> None:
        """Changes the design step by step, until it is one of the target's kind."""
        while (here := self.design.optimum).protocol != target.protocol and self._upgrade(target):
            pass
        kind = replace(target, count=here.count, budget=here.budget)
        self._compare(Design(kind, target.rate or self.design.rate, self.design.powers))
        stride = normal(target.count - here.count)
        for _ in range(int(stride.data) if stride.op == "num" else 0):
            self._lengthen(target.budget)

    def _cite(self, lemma: Lemma, *designs: Design, **more: Operand) -> None:
        count = designs[0].optimum.count
        if theorem := self.citations.cite(
            lemma, **values_for(*(d.state for d in designs)), most=count, **more
        ):
            self.facts += detached(at(theorem, count), self.citations.context.cited)

    def _establish(self, goal: Term, *facts: Theorem) -> None:
        with suppress(Stuck):
            self.citations.know(routine(goal, self.citations.context.citing(*facts)))

    def _describe(self, design: Design) -> list[Theorem]:
        state, link = design.state, design.state.link
        falls = self.failures.falls(design.source, state.count)
        for lemma in (protocol.signs, protocol.counts, protocol.ratios):
            self._cite(lemma, design)
        for sign in (1, -1) if design.optimum.uniform else ():
            self._cite(protocol.power_bounds, design, c=sign, low=sign * design.powers)
            pair = dict(zip("uv", (link.average_power, design.powers)[::sign], strict=True))
            self.facts.append(steps.at(steps.identity(_SCALED), z=link.expected_rounds, **pair))
        return falls

    def _upgrade(self, target: Optimum) -> bool:
        """On the long channel, the next protocol has the same a(m) at smaller partial sums of power."""
        design, here = self.design, self.design.optimum
        rank = PROTOCOLS.index(here.protocol)
        if here.uniform or here.channel != "long" or rank > PROTOCOLS.index(target.protocol):
            return False
        if self.citations.met(here.count <= 1):  # then the same design does
            return False
        lemma, powers = _UPGRADES[here.protocol]
        values = {P: design.powers, R: design.rate, M: here.count}
        same = self.citations.cite(lemma, **{x.name: value for x, value in values.items()}, fading=here.law)
        if same:
            self._compare(design.changed(substitute(powers, values), protocol=PROTOCOLS[rank + 1]), same)
        return bool(same)

    def _compare(self, better: Design, *same: Theorem) -> None:
        """Goes to a design with the same M. `same` may say that its a(m) are the same."""
        worse, count = self.design, better.optimum.count
        if worse.state == better.state:
            return
        a, b = worse.state.a, better.state.a
        known = [*self.failures.falls(worse.source, count), *self._describe(better)]
        early = ForAll((m, 0, count), Eq(b(m), a(m)))
        if same:
            known += [part for fact in same for part in steps.parts_of(fact)]
            self._establish(ForAll((m, 1, count + 1), b(m) <= a(m)), *known)
            self._establish(early, *known, *(congruence(f(m), m, m, ZERO) for f in (a, b)))
        else:
            self.failures.no_likelier(better.source, worse.source, count)
            firsts = (f for d in (worse, better) for f in self.failures.by_single_rounds(d.source, count))
            with suppress(RuleError):
                self.citations.know(
                    written_out(early, *(f for f in known if f.conclusion.op == "eq"), *firsts)
                )
        for lemma in (comparison.less_outage, comparison.sooner):
            self._cite(lemma, worse, better)
        if (worse.state.p_ack, worse.state.p_nack) == (better.state.p_ack, better.state.p_nack):
            for lemma in (comparison.better, comparison.cheaper):
                self._cite(lemma, worse, better)
        self.facts += self._scaled(worse, better)
        self.design = better

    def _scaled(self, worse: Design, better: Design) -> Iterator[Theorem]:
        """The lemmas give throughputs as multiples of the rate."""
        speeds = (design.state.unit.delay_limited_throughput for design in (worse, better))
        for low, high in (worse.value, better.value), speeds:
            yield steps.at(steps.identity(_SCALED), u=low, v=high, z=worse.rate)

    def _lengthen(self, budget: Term) -> None:
        """One more round, which is silent unless the powers are uniform."""
        design, count = self.design, self.design.optimum.count
        if not design.optimum.uniform:
            self.citations.cite(matching.pads, P=design.powers, M=count)
            padded = design.changed(substitute(matching.padded, {P: design.powers, M: count}))
            self.failures.falls(padded.source, count)
            pairs = permutations((design.source, padded.source))
            self._compare(padded, *filter(None, (self.failures.no_likelier(x, y, count) for x, y in pairs)))
        shorter, longer = self.design, self.design.changed(count=normal(count + 1))
        self._describe(longer)
        self._cite(protocol.longer, longer, j=count)
        self.facts += filter(None, [self.citations.cite(step, **longer.state.values, M=longer.optimum.count)])
        now, before = longer.state.link, shorter.state.link
        ratios = {"u": now.average_power, "z": now.expected_rounds, "v": before.average_power}
        self.facts.append(steps.at(steps.identity(_SPREAD), **ratios, w=before.expected_rounds, c=budget))
        self.facts += self._scaled(shorter, longer)
        self.design = longer
