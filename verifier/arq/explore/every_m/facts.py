"""The facts that the lemmas give on the metrics of a goal, from the most direct to the most remote."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cached_property
from itertools import combinations, permutations, product

from verifier.arq.explore.designs import channel_of, failure, law_of, moved
from verifier.arq.explore.every_m.case import EveryCase
from verifier.arq.explore.every_m.citations import Citations
from verifier.arq.explore.every_m.failures import Failures, Source
from verifier.arq.explore.names import errors_of, metric_of
from verifier.arq.lemmas import comparison, protocol
from verifier.arq.lemmas.invariants import detached, values_for
from verifier.arq.lemmas.state import State, start, step
from verifier.arq.model import M, R
from verifier.kernel.logical.normal import normal
from verifier.kernel.substitution import apply, substitute
from verifier.kernel.terms import ONE, Operand, Term, num, var
from verifier.kernel.theorem import Theorem
from verifier.proof import Lemma, at, builtin
from verifier.proof.instances import atoms
from verifier.tactics import steps

_OF_ONE = (
    protocol.signs, protocol.counts, protocol.ratios, protocol.outage_bounds, protocol.delay,
    protocol.second_round, protocol.flow, protocol.going_on, protocol.lingering, protocol.mean_delay,
)  # fmt: skip
_OF_TWO = comparison.less_outage, comparison.sooner
_SAME_ERRORS = comparison.fewer_rounds, comparison.more_per_round
_SAME_FAILURES = (comparison.stops_sooner,)
_MOST_STATES, _LONGEST_STRIDE = 8, 3
_NEVER = 4  # the remoteness of what is of no use to the goal


class Facts:
    """`earlier` adds each link at M - 1, for a proof by induction."""

    def __init__(self, case: EveryCase, citations: Citations, metrics: Iterable[Term], earlier: bool) -> None:
        self.case, self.citations = case, citations
        self.failures = Failures(citations, law_of(case.conjecture.options))
        self.sources: dict[Term, Source] = {}
        named = [self._state(metric) for metric in metrics]
        if earlier:
            named += [(state.at(substitute(state.count, {M: M - 1})), name) for state, name in named]
        self.states = _with_neighbours([state for state, _ in named])
        self.remoteness = _remoteness(self.states, {name for _, name in named})
        found = (part for fact in self._all() for part in detached(fact, citations.context.cited))
        self.all = list({normal(f.conclusion): f for f in found if f.conclusion.op != "forall"}.values())

    def layers(self, goal: Term) -> Iterator[list[Theorem]]:
        """Ever larger sets of facts, each with the hypotheses. A named law's cdf comes last."""
        given = [fact for fact in self.citations.given if fact.conclusion.op != "forall"]
        yield from (self._within(remoteness, goal, given) for remoteness in range(_NEVER))
        if self._closed_forms:
            yield from (self._within(remoteness, goal, given + self._closed_forms) for remoteness in (1, 2))

    @cached_property
    def _closed_forms(self) -> list[Theorem]:
        terms = steps.open_subterms(*(fact.conclusion for fact in self.all))
        singles = (term for term in terms if term.op == "pr" and term.args[2] is self.failures.law)
        forms = [fact for single in singles for fact in self.failures.closed_form(single)]
        raised = product((term for term in terms if term.op == "pow"), forms)
        return forms + [
            steps.rewritten(t, form) for t, form in raised if t.args[0] is form.conclusion.args[0]
        ]

    def _within(self, remoteness: int, goal: Term, given: list[Theorem]) -> list[Theorem]:
        asked = {atom for formula in (goal, *(fact.conclusion for fact in given)) for atom in _atoms(formula)}

        def near(fact: Theorem) -> bool:
            return all(self.remoteness.get(atom, 0) <= remoteness for atom in _atoms(fact.conclusion) - asked)

        facts = [*given, *filter(near, self.all)]
        met = dict.fromkeys(a for f in (goal, *(f.conclusion for f in facts)) for a, _ in atoms(normal(f)))
        powers = [atom for atom in met if atom.op == "pow"]
        pairs = (pair for pair in combinations(powers, 2) if pair[0].args[0] is pair[1].args[0])
        facts += [fact for atom in met if atom.op in ("pow", "exp", "log") for fact in builtin.about(atom)]
        return [*facts, *(fact for pair in pairs for fact in builtin.about_pair(*pair))]

    def _state(self, term: Term) -> tuple[State, str]:
        case, options = self.case, self.case.conjecture.options
        metric = metric_of(term, options)
        channel, errors = channel_of(metric.channel, options), [var(name) for name in errors_of(options)]
        failures, changes = (
            failure(metric.protocol, channel, options, case.powers),
            moved(metric, M, case.powers),
        )
        design = failures, case.powers, R, errors[0], errors[-1], M
        a, powers, rate, *rest = (case.in_model(substitute(part, changes)) for part in design)
        self.sources[a] = Source(metric.protocol, channel, powers, rate, a)
        return State(a, metric.protocol, powers, rate, *rest), metric.name

    def _cite(self, lemma: Lemma, state: State, other: State | None = None, **more: Operand) -> list[Theorem]:
        theorem = self.citations.cite(lemma, **values_for(state, other), most=state.count, **more)
        return [at(theorem, state.count)] if theorem else []

    def _all(self) -> Iterator[Theorem]:
        for state in self.states:
            yield from self._of_one(state)
        for worse, better in permutations(self.states, 2):
            if normal(worse.count) is normal(better.count):
                yield from self._of_two(worse, better)
            elif worse.at(0) == better.at(0) and normal(worse.count - better.count) is ONE:
                yield from filter(None, [self.citations.cite(step, **worse.values, M=worse.count)])
            if worse.at(0) == better.at(0) and self.citations.met(better.count <= worse.count):
                yield from self._cite(protocol.longer, worse, j=better.count)

    def _of_one(self, state: State) -> Iterator[Theorem]:
        source, first = self.sources[state.a], apply(state.powers, ONE)
        for fact in self.failures.falls(source, state.count):
            yield at(fact, state.count + 1) if fact.conclusion.op == "forall" else fact
        yield from self.failures.by_single_rounds(source, state.count)
        for lemma in _OF_ONE:
            yield from self._cite(lemma, state)
        if not self.remoteness[normal(state.unit.energy)]:
            for sign, low in (1, num(0)), (1, first), (-1, -first):
                yield from self._cite(protocol.power_bounds, state, c=sign, low=low)
        if not self.citations.met(state.count >= 1):
            yield steps.at(start.theorem, **state.values, M=state.count)

    def _of_two(self, worse: State, better: State) -> Iterator[Theorem]:
        sources = self.sources[better.a], self.sources[worse.a]
        if order := self.failures.no_likelier(*sources, worse.count):
            yield from (at(order, round_) for round_ in (1, worse.count + 1))
        same_errors = (worse.p_ack, worse.p_nack) == (better.p_ack, better.p_nack)
        for lemma in _OF_TWO + (
            _SAME_ERRORS if same_errors else _SAME_FAILURES if worse.a is better.a else ()
        ):
            yield from self._cite(lemma, worse, better)


def _atoms(formula: Term) -> set[Term]:
    return {atom for atom, _ in atoms(normal(formula))}


def _with_neighbours(states: list[State]) -> list[State]:
    """With those between them, so that a chain of comparisons can change one thing at a time."""
    counts = {normal(state.count): None for state in states}
    for high, low in product(list(counts), [*counts, num(0)]):
        if (stride := normal(high - low)).op == "num" and 0 < stride.data <= _LONGEST_STRIDE:
            counts.update({normal(low + k): None for k in range(int(stride.data))})
    mixes = dict.fromkeys(
        replace(link, p_ack=errors.p_ack, p_nack=errors.p_nack, count=count)
        for link, errors, count in product(states, states, counts)
    )
    return list(mixes if len(mixes) <= _MOST_STATES else dict.fromkeys(states))


def _remoteness(states: list[State], names: set[str]) -> dict[Term, int]:
    """How far each quantity is from the metrics of these names. Some are of use to their own metric alone."""
    found: dict[Term, int] = {}
    for state in states:
        link, unit = state.link, state.unit
        lingers = substitute(protocol.lingers, {var("p_ack"): state.p_ack, M: state.count})
        levels = {
            1: (link.outage, link.expected_rounds, state.a(0), state.a(1), state.last),
            2: (state.pending, state.decoded, state.heard, link.feedback_load),
            3: (lingers, state.p_ack**state.count),
            _NEVER: (link.delivered, link.channel_uses, unit.energy, unit.delay_limited_throughput),
        }
        needs = {
            "long_term_throughput": (link.outage, link.expected_rounds),
            "delay_limited_throughput": (unit.delay_limited_throughput,),
            "average_power": (unit.energy, link.expected_rounds),
        }
        levels[_NEVER] += tuple(getattr(link, name) for name in needs)
        levels[0] = tuple(term for name in names for term in (getattr(link, name), *needs.get(name, ())))
        found |= {normal(term): level for level in sorted(levels, reverse=True) for term in levels[level]}
    return found
