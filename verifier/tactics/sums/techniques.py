"""The methods for a single relation. Each reduces it to simpler goals, which it gives to `solve`."""

from collections.abc import Callable, Sequence

from verifier.kernel.logical.deduction import assume
from verifier.kernel.logical.definitions import integer_range, unroll, unrolled
from verifier.kernel.logical.normal import normal
from verifier.kernel.substitution import substitute
from verifier.kernel.terms import Term
from verifier.kernel.theorem import Theorem
from verifier.limits.budget import Budget
from verifier.tactics import antidifferences
from verifier.tactics.steps import Tactic, eq, follows, open_subterms, replace, rewritten, variables_of
from verifier.tactics.sums.induction import DELAYS, induct, new_index
from verifier.tactics.sums.inferences import by_cases, implication, is_finite_range, limits, linear
from verifier.tactics.sums.plain import plausible_for_reals, prove_plain
from verifier.tactics.sums.recurrences import (
    MAX_SHIFT,
    difference,
    empty,
    last_term,
    next_alignment,
    recurs,
    with_limits,
)

Facts = Sequence[Theorem]
Method = Callable[[Term, Facts, Budget, Tactic], Theorem | None]

FEW = 64  # so many terms or cases are written out without a second thought


def totals(*formulas: Term) -> list[Term]:
    return [term for term in open_subterms(*formulas) if is_finite_range(term)]


def _formulas(goal: Term, facts: Facts) -> list[Term]:
    return [goal, *(fact.conclusion for fact in facts)]


def _restated(
    goal: Term, facts: Facts, budget: Budget, solve: Tactic, same: Callable[[Term], Theorem]
) -> Theorem | None:
    """Solve the problem in another form: `same` says of a formula what it is equivalent to."""
    new_facts = []
    for fact in facts:
        link = same(fact.conclusion)
        old, new = link.conclusion.args
        new_facts.append(fact if new is old else follows(new, link, fact))
    link = same(goal)
    proof = solve(link.conclusion.args[1], new_facts, budget)
    return proof and linear(goal, [link, proof])


def _using(equation: Theorem, goal: Term, facts: Facts, budget: Budget, solve: Tactic) -> Theorem | None:
    return _restated(goal, facts, budget, solve, lambda formula: rewritten(formula, equation))


def numeric_lengths(goal: Term, facts: Facts) -> list[int]:
    """How long each range is whose limits are numerals."""
    ranges = [
        integer_range(term) if term.op in ("forall", "exists") else term.args[2:]
        for term in open_subterms(*_formulas(goal, facts))
        if term.op in ("forall", "exists") or is_finite_range(term)
    ]
    numeric = [ends for ends in ranges if ends and all(normal(end).op == "num" for end in ends)]
    return [difference(high, low) or 0 for low, high in numeric]


def written_out(goal: Term, facts: Facts, budget: Budget, solve: Tactic) -> Theorem | None:
    if not numeric_lengths(goal, facts) or all(unrolled(f) is f for f in _formulas(goal, facts)):
        return None
    return _restated(goal, facts, budget, solve, unroll)


def short_range(goal: Term, facts: Facts) -> Theorem | None:
    """An equation that shortens a sum such as that from m to m + 2, drops an empty one, or aligns two."""
    for total in totals(goal):
        length = difference(total.args[3], total.args[2])
        if length is not None and length < MAX_SHIFT:
            return last_term(total, []) if length >= 0 else empty(total, [])
        if length is None and (nothing := empty(total, facts)):
            return nothing
    return next_alignment([goal], facts)


def _unsure_range(goal: Term, facts: Facts) -> Term | None:
    """A sum that may run backwards, where no closed form holds."""
    return next((t for t in totals(goal) if not linear(t.args[3] >= t.args[2] - 1, facts)), None)


def needs_simplifying(goal: Term, facts: Facts) -> bool:
    return bool(short_range(goal, facts) or _unsure_range(goal, facts))


def simplified(goal: Term, facts: Facts, budget: Budget, solve: Tactic) -> Theorem | None:
    """Take apart a range of a known short length, or split on whether a range is empty."""
    if equation := short_range(goal, facts):
        return _using(equation, goal, facts, budget, solve)
    total = _unsure_range(goal, facts)
    if total is None:
        return None
    low, high = total.args[2:]
    nothing = implication(high < low, goal, facts, budget, solve)
    something = nothing and implication(high >= low, goal, facts, budget, solve)
    return nothing and something and linear(goal, [nothing, something])


def _by_closed_form(guess: Callable[[Term, Term], Term | None]) -> Method:
    def method(goal: Term, facts: Facts, budget: Budget, solve: Tactic) -> Theorem | None:
        for total in totals(*_formulas(goal, facts)):
            j, (low, high) = new_index([total], facts), total.args[2:]
            if (closed := guess(total, j)) is None:
                continue
            start = low if linear(high >= low, facts) else normal(low - 1)
            formula = eq(with_limits(total, low, j), closed)
            if equation := induct(formula, j, start, high, facts, budget, solve):
                return _using(
                    follows(eq(total, equation.conclusion.args[1]), equation), goal, facts, budget, solve
                )
        return None

    return method


elementary_closed_form = _by_closed_form(antidifferences.elementary_closed_form)
algebraic_closed_form = _by_closed_form(antidifferences.algebraic_closed_form)


def _integers(goal: Term) -> list[Term]:
    return [v for v in variables_of(goal) if v.integer]


def enumerated(goal: Term, facts: Facts, budget: Budget, solve: Tactic) -> Theorem | None:
    """One case for each value of an integer that has few."""
    for variable in _integers(goal):
        lows, highs = limits(variable, facts)
        if lows and highs and lows[0].op == highs[0].op == "num" and highs[0].data - lows[0].data < FEW:
            values = range(int(lows[0].data), int(highs[0].data) + 1)
            return by_cases(goal, variable, values, facts, budget, solve)
    return None


def for_reals(goal: Term, facts: Facts, budget: Budget, solve: Tactic) -> Theorem | None:
    """Prove it of the reals, from the first index on where that looks true, and earlier ones by cases."""
    if plausible_for_reals(goal, facts):
        return prove_plain(goal, facts, budget)
    for variable in [] if totals(goal) else _integers(goal):
        lows = [int(low.data) for low in limits(variable, facts)[0] if low.op == "num"]
        for delay in DELAYS[1:] if lows else ():
            if plausible_for_reals(goal, [*facts, assume(variable >= lows[0] + delay)]):
                return by_cases(goal, variable, range(lows[0], lows[0] + delay), facts, budget, solve)
    return None


def by_induction(goal: Term, facts: Facts, budget: Budget, solve: Tactic) -> Theorem | None:
    """Induction on an integer of the goal that limits a sum or stands in an exponent."""
    for variable in _integers(goal):
        j = new_index([goal], facts)
        lows = limits(variable, facts)[0]
        if lows and any(recurs(term) and variable in term.args[-1].free for term in open_subterms(goal)):
            formula = substitute(goal, {variable: j})
            if proof := induct(formula, j, lows[0], variable, facts, budget, solve):
                return proof
    return None


def termwise(goal: Term, facts: Facts, budget: Budget, solve: Tactic) -> Theorem | None:
    """Induction on the upper limit alone, which compares sums term by term."""
    found = totals(goal)
    if not found:
        return None
    j, (low, high) = new_index([goal], facts), found[0].args[2:]
    formula = replace(
        goal, {t: with_limits(t, t.args[2], j) for t in found if difference(t.args[3], high) == 0}
    )
    start = low if linear(high >= low, facts) else normal(low - 1)
    proof = induct(formula, j, start, high, facts, budget, solve)
    return proof and linear(goal, [proof])
