"""The designs that a goal speaks of, and which events of one lie within those of another."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import permutations, product

from verifier.arq.explore.cases import Case
from verifier.arq.explore.designs import failure
from verifier.arq.explore.events import Rounds
from verifier.arq.explore.failure_facts import Facts, titled
from verifier.arq.explore.names import power, range_of, round_of
from verifier.arq.explore.options import Options
from verifier.arq.model import CHANNELS, PROTOCOLS, R
from verifier.kernel.laws import outcome
from verifier.kernel.logical.deduction import instantiate
from verifier.kernel.logical.definitions import unrolled
from verifier.kernel.terms import Term, subterms, var
from verifier.kernel.theorem import Theorem
from verifier.language import And, Implies, Table
from verifier.limits.budget import Budget
from verifier.tactics.steps import by_outcomes, replace
from verifier.tactics.supplied import assumed, probabilities, routinely


def designs_in(case: Case, given: Sequence[Theorem], goal: Term) -> tuple[Rounds, ...]:
    """Those of the a(m) in the goal and the hypotheses. A quantifier that was opened has made new ones."""
    changed = (x for metric in case.taken.values() for x, _ in metric.changes)
    if not any(x is R or round_of(x.name) for x in changed):
        return (Rounds(R, case.powers, tuple(assumed(range_of(x)) for x in (R, *case.powers))),)
    chances = [part for part in subterms(goal, *(fact.conclusion for fact in given)) if part.op == "pr"]
    rows = dict.fromkeys(row for chance in chances for row in _rows(chance, case))
    plain, designs = [fact for fact in given if not probabilities(fact.conclusion)], []
    for row in (row for row in rows if not any(other[: len(row)] == row != other for other in rows)):
        needs = (range_of(x, value) for x, value in zip((R, *case.powers), row, strict=False))
        if len(signs := [sign for need in needs if (sign := routinely(need, plain))]) == len(row):
            designs.append(Rounds(row[0], row[1:], tuple(signs)))
    return tuple(designs)


def _rows(chance: Term, case: Case) -> Iterator[tuple[Term, ...]]:
    """The rate and the powers of an a(m)."""
    for protocol, channel, rounds in product(PROTOCOLS, CHANNELS, range(1, len(case.powers) + 1)):
        values = dict.fromkeys((R, *map(power, range(1, rounds + 1))), chance)
        if _matches(_pattern(protocol, channel, case.conjecture.options, rounds), chance, values):
            yield tuple(values.values())


@lru_cache(maxsize=256)
def _pattern(protocol: str, channel: str, options: Options, rounds: int) -> Term:
    return unrolled(failure(protocol, channel, options, Table([power(n + 1) for n in range(rounds)]))(rounds))


def _matches(pattern: Term, term: Term, values: dict[Term, Term]) -> bool:
    if pattern in values:
        values[pattern] = term
        return True
    alike = (pattern.op, pattern.data, len(pattern.args)) == (term.op, term.data, len(term.args))
    return alike and all(_matches(*pair, values) for pair in zip(pattern.args, term.args, strict=True))


def inclusions(facts: Facts, goal: Term, budget: Budget) -> list[Theorem]:
    """Such as that RTD depends on (exp(R) - 1)/P alone. The prover drops a false guess at a sample."""
    used = set(probabilities(goal, *(fact.conclusion for fact in facts.given)))
    places = {term: f.design for f in facts.failures if f.round and (term := facts.term(f)) in used}
    known, found = {fact.conclusion for fact in facts.order}, []
    given = [fact for fact in facts.given if not probabilities(fact.conclusion)]
    for smaller, larger in permutations(places, 2):
        if places[smaller] == places[larger] or smaller.args[2] is not larger.args[2] or budget.spent:
            continue
        within = Implies(outcome(smaller), outcome(larger))
        gains = [part for part in subterms(within) if part.op == "abs" and smaller.args[0] in part.free]
        names = {gain: var(f"gain {n}") for n, gain in enumerate(gains)}
        claim = Implies(And(*(x >= 0 for x in names.values())), replace(within, names))
        if (smaller <= larger) not in known and (shown := routinely(claim, given)):
            back = instantiate(shown, tuple((x, gain) for gain, x in names.items()))
            found.append(by_outcomes(smaller, larger, back))
    return titled("Where the one design fails, so does the other", found)
