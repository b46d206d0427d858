"""The methods for a single relation. Each reduces it to simpler goals, which its setting solves."""

from collections.abc import Callable, Sequence

from verifier.kernel.logical.deduction import assume
from verifier.kernel.logical.definitions import integer_range, unroll, unrolled
from verifier.kernel.logical.normal import normal
from verifier.kernel.substitution import substitute
from verifier.kernel.terms import Term
from verifier.kernel.theorem import Theorem
from verifier.tactics.inspection import is_finite_total
from verifier.tactics.passes import Prover
from verifier.tactics.steps import cut, follows, open_subterms, replace, rewritten, variables_of
from verifier.tactics.summation import closed_form
from verifier.tactics.summation.hypergeometric import difference
from verifier.tactics.summation.laws import between
from verifier.tactics.summation.members import limits
from verifier.tactics.sums.induction import DELAYS, induct, new_index
from verifier.tactics.sums.inferences import Setting, linear, totals
from verifier.tactics.sums.plain import plausible_for_reals, prove_plain
from verifier.tactics.sums.recurrences import MAX_SHIFT, empty, last_term, next_alignment, recurs

Facts = Sequence[Theorem]

FEW = 64  # so many terms or cases are written out without a second thought


def _formulas(goal: Term, facts: Facts) -> list[Term]:
    return [goal, *(fact.conclusion for fact in facts)]


def _restated(goal: Term, setting: Setting, same: Callable[[Term], Theorem]) -> Theorem | None:
    """Solve the problem in another form: `same` says of a formula what it is equivalent to."""
    new_facts = []
    for fact in setting.facts:
        link = same(fact.conclusion)
        old, new = link.conclusion.args
        new_facts.append(fact if new is old else follows(new, link, fact))
    link = same(goal)
    proof = setting._replace(facts=new_facts).solve(link.conclusion.args[1])
    return proof and linear(goal, [link, proof])


def using(equation: Theorem, goal: Term, setting: Setting) -> Theorem | None:
    return _restated(goal, setting, lambda formula: rewritten(formula, equation))


def numeric_lengths(goal: Term, facts: Facts) -> list[int]:
    """How long each range is whose limits are numerals."""
    ranges = [
        integer_range(term) if term.op in ("forall", "exists") else term.args[2:]
        for term in open_subterms(*_formulas(goal, facts))
        if term.op in ("forall", "exists") or is_finite_total(term)
    ]
    numeric = [ends for ends in ranges if ends and all(normal(end).op == "num" for end in ends)]
    return [difference(high, low) or 0 for low, high in numeric]


def written_out(goal: Term, setting: Setting) -> Theorem | None:
    facts = setting.facts
    if not numeric_lengths(goal, facts) or all(unrolled(f) is f for f in _formulas(goal, facts)):
        return None
    return _restated(goal, setting, unroll)


def short_range(goal: Term, facts: Facts) -> Theorem | None:
    """An equation that shortens a sum such as that from m to m + 2, drops an empty one, or aligns two."""
    for total in totals(goal):
        length = difference(total.args[3], total.args[2])
        if length is not None and length < MAX_SHIFT:
            return last_term(total, []) if length >= 0 else empty(total, [])
        if length is None and (nothing := empty(total, facts)):
            return nothing
    return next_alignment([goal], facts)


def by_emptiness(total: Term, goal: Term, setting: Setting) -> Theorem | None:
    """Split on whether a sum has any terms."""
    low, high = total.args[2:]
    nothing = setting.implication(high < low, goal)
    something = nothing and setting.implication(high >= low, goal)
    return nothing and something and linear(goal, [nothing, something])


def _up_to_limit(formula: Term, j: Term, total: Term, setting: Setting) -> Theorem | None:
    """Induction over the range of a sum, from the empty sum unless it is known to have a term."""
    low, high = total.args[2:]
    return induct(formula, j, low if linear(high >= low, setting.facts) else normal(low - 1), high, setting)


def by_closed_form(goal: Term, setting: Setting) -> Theorem | None:
    scope = Prover([fact.conclusion for fact in setting.facts], 0, setting.budget, None).scope
    for total in totals(*_formulas(goal, setting.facts)):
        if equation := closed_form(total, scope):
            return using(cut(equation, setting.facts), goal, setting)
    return None


def _integers(goal: Term) -> list[Term]:
    return [v for v in variables_of(goal) if v.integer]


def enumerated(goal: Term, setting: Setting) -> Theorem | None:
    """One case for each value of an integer that has few."""
    for variable in _integers(goal):
        lows, highs = limits(variable, setting.facts)
        if lows and highs and lows[0].op == highs[0].op == "num" and highs[0].data - lows[0].data < FEW:
            values = range(int(lows[0].data), int(highs[0].data) + 1)
            return setting.by_cases(goal, variable, values)
    return None


def for_reals(goal: Term, setting: Setting) -> Theorem | None:
    """Prove it of the reals, from the first index on where that looks true, and earlier ones by cases."""
    if plausible_for_reals(goal, setting.facts):
        return prove_plain(goal, setting.facts, setting.budget)
    for variable in [] if totals(goal) else _integers(goal):
        lows = [int(low.data) for low in limits(variable, setting.facts)[0] if low.op == "num"]
        for delay in DELAYS[1:] if lows else ():
            if plausible_for_reals(goal, [*setting.facts, assume(variable >= lows[0] + delay)]):
                return setting.by_cases(goal, variable, range(lows[0], lows[0] + delay))
    return None


def by_induction(goal: Term, setting: Setting) -> Theorem | None:
    """Induction on an integer of the goal that limits a sum or stands in an exponent."""
    for variable in _integers(goal):
        j = new_index([goal], setting.facts)
        lows = limits(variable, setting.facts)[0]
        if lows and any(recurs(term) and variable in term.args[-1].free for term in open_subterms(goal)):
            formula = substitute(goal, {variable: j})
            if proof := induct(formula, j, lows[0], variable, setting):
                return proof
    return None


def termwise(goal: Term, setting: Setting) -> Theorem | None:
    """Induction on the upper limit alone, which compares sums term by term."""
    found = totals(goal)
    if not found:
        return None
    j, high = new_index([goal], setting.facts), found[0].args[3]
    so_far = {t: between(t, t.args[2], j) for t in found if difference(t.args[3], high) == 0}
    proof = _up_to_limit(replace(goal, so_far), j, found[0], setting)
    return proof and linear(goal, [proof])
