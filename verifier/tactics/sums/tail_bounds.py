"""Replaces a sum or a product by a bound: its first terms exactly, and a telescoping sum for the rest."""

from collections.abc import Iterator
from functools import cache
from itertools import tee

from verifier.kernel.logical.deduction import assume, discharge
from verifier.kernel.logical.normal import balanced, normal, polynomial
from verifier.kernel.substitution import body_at, substitute
from verifier.kernel.terms import ONE, ZERO, Term, make
from verifier.kernel.theorem import Theorem
from verifier.tactics.antidifferences import majorants, shifted
from verifier.tactics.relations import ORDERS
from verifier.tactics.steps import replace
from verifier.tactics.summation.hypergeometric import difference
from verifier.tactics.summation.laws import between
from verifier.tactics.summation.members import limits
from verifier.tactics.sums.induction import induct, new_index
from verifier.tactics.sums.inferences import Setting, linear, totals
from verifier.tactics.sums.plain import plausible, prove_plain

HEADS = (0, 1, 3, 10, 40, 200)  # how many terms to take exactly


def by_bound(goal: Term, setting: Setting) -> Theorem | None:
    if goal.op not in ORDERS or not totals(goal):
        return None
    total, j = totals(goal)[0], new_index([goal], setting.facts)
    low, high = total.args[2:]
    for relation, start, bound in _bounds(goal, total, j, setting):
        later = setting.given(assume(high >= start))
        rest = later.solve(replace(goal, {total: substitute(bound, {j: high})}))
        lemma = rest and induct(make(relation, between(total, low, j), bound), j, start, high, later)
        if rest and lemma:
            both = [lemma, rest]
            proof = linear(goal, both) or prove_plain(goal, [*later.facts, *both], later.budget)
            return proof and _with_early_cases(proof, high, start, setting)
    return None


def _bounds(goal: Term, total: Term, j: Term, setting: Setting) -> Iterator[tuple[str, Term, Term]]:
    """Each bound that looks both true and good enough: its relation, its first index, and its value at j."""
    facts, budget, _ = setting
    (low, high), is_sum = total.args[2:], total.op == "sum"
    term = body_at(total, j) if is_sum else normal(body_at(total, j) - 1)  # 1 + t is at most exp(t)
    slope = polynomial(goal.args[0] - goal.args[1]).get(((normal(total), 1),))
    from_above = slope is not None and (slope > 0) == (goal.op in ("lt", "le"))
    relations = ["le", "ge"] if slope is None else ["le" if from_above else "ge"]
    heads = HEADS if low.op == "num" and total.args[1].free <= {total.args[0]} else HEADS[:3]

    @cache
    def holds_after(count: int, relation: str, majorant: Term) -> bool:
        gain = make(relation, term, majorant - shifted(majorant, j, -1))
        return not budget.spent and plausible(gain, [*facts, assume(j >= low + count), assume(j <= high)])

    for count, guesses in zip(heads, tee(majorants(term, j, low, high), len(heads)), strict=True):
        start, first = normal(low + count - 1), [body_at(total, normal(low + k)) for k in range(count)]
        head = normal(balanced("add", [ZERO, *first]) if is_sum else balanced("mul", [ONE, *first]))
        for majorant, relation in ((f, r) for f in guesses for r in relations if is_sum or r == "le"):
            if holds_after(heads[-1], relation, majorant):
                tail = majorant - normal(substitute(majorant, {j: start}))
                bound = head + tail if is_sum else head * make("exp", tail)
                enough = replace(goal, {total: substitute(bound, {j: high})})
                suffices = plausible(enough, [*facts, assume(high >= start)])
                if suffices and holds_after(count, relation, majorant):
                    yield relation, start, bound


def _with_early_cases(proof: Theorem, high: Term, start: Term, setting: Setting) -> Theorem | None:
    """Lift the assumption `high >= start` from a proof, by checking the smaller values one by one."""
    goal, cases = proof.conclusion, [discharge(high >= start, proof), *setting.facts]
    lows = limits(high, setting.facts)[0] if high.op == "var" else []
    for k in range((difference(start, lows[0]) or 0) if lows else 0):
        cases += setting.at_values(goal, high, [normal(lows[0] + k)]) or []
    return linear(goal, cases)
