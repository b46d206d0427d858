"""What follows for an optimum from theorems on its designs."""

from collections.abc import Callable, Sequence

from verifier.arq.explore.best.matches import Design
from verifier.arq.explore.optimum import Optimum
from verifier.kernel.definedness import defined
from verifier.kernel.logical.deduction import assume, discharge, generalise
from verifier.kernel.logical.definitions import unfold
from verifier.kernel.substitution import body_at, fresh
from verifier.kernel.terms import ZERO, Term, make
from verifier.kernel.theorem import Theorem
from verifier.proof.derived import forget, hardest_case
from verifier.tactics.steps import cut, follows, if_witness, none_of, parts_of, specialised
from verifier.tactics.suprema import Completeness


def posed(optimum: Optimum) -> Term:
    return make("wellposed", optimum.extremum)


def _reached(optimum: Optimum, level: Term) -> Term:
    return body_at(optimum.extremum, level).args[0]


def _least(optimum: Optimum, bound: Term) -> Theorem:
    """If it exists, the optimum is within the bound exactly if every level is."""
    rule = Completeness(optimum.extremum)
    return specialised(follows(rule.least, rule.meaning, assume(rule.posed)), bound)


def covers(optimum: Optimum, level: Term, design: Design | None = None, *reaches: Theorem) -> Theorem:
    """If it exists, the optimum is no worse than a level that a design reaches, or than the worst value."""
    least, formula, known = _least(optimum, optimum.extremum), _reached(optimum, level), [*reaches]
    for value in (design.rate, design.powers)[bool(optimum.rate) :] if design else ():
        known.append(if_witness(formula, value))
        formula = body_at(formula, value)
    here = specialised(follows(least.conclusion.args[1], least), level)
    return follows(optimum.no_worse(optimum.term, level), here, unfold(optimum.term), *known)


def within(
    optimum: Optimum, bound: Term, known: Sequence[Theorem], limit: Callable[[Design, Term], Theorem]
) -> Theorem:
    """The optimum exists, and is no better than the bound.

    `limit` shows that of a level, and may assume the parts of the formula that the design reaches it.
    """
    avoid = [optimum.extremum, bound, *(f for fact in known for f in (fact.conclusion, *fact.hypotheses))]
    level = fresh(optimum.extremum.args[0], avoid)
    formula = reached = _reached(optimum, level)
    cases = {}
    while formula.op == "exists":
        x = fresh(formula.args[0], avoid)
        cases[x], formula = hardest_case(none_of(formula), x), body_at(formula, x)
    design = Design(optimum, *filter(None, [optimum.rate]), *cases)
    met = follows(optimum.reaches(design.rate, design.powers, level), assume(reached), *cases.values())
    limited = cut(limit(design, level), [met, *parts_of(met)])
    for x, case in reversed(cases.items()):
        limited = forget(case, x, limited)
    rule = Completeness(optimum.extremum)
    each = generalise(level, follows(body_at(rule.below(bound), level), discharge(reached, limited), *known))
    exists = follows(rule.posed, each, *rule.exists_by(ZERO, bound))
    least = cut(_least(optimum, bound), [exists])
    return follows(
        posed(optimum) & optimum.no_worse(bound, optimum.term), exists, least, each, unfold(optimum.term)
    )


def has_value(optimum: Optimum, avoid: Sequence[Term], of_design: Callable[[Design], Theorem]) -> Theorem:
    """If it exists, the optimum has a value. `of_design` shows that an allowed design's metrics have."""
    (everywhere,) = (part for part in defined(optimum.term).args if part.op == "forall")
    level = fresh(everywhere.args[0], [everywhere, *avoid])
    either = body_at(everywhere, level)
    formula, names = either.args[0], []
    for _ in range(1 if optimum.rate else 2):  # the first alternative reads the formula from the left
        names.append(fresh(formula.args[0], [everywhere, *avoid]))
        formula = body_at(formula, names[-1])
    theorem = follows(formula, of_design(Design(optimum, *filter(None, [optimum.rate]), *names)))
    for x in reversed(names):
        theorem = generalise(x, theorem)
    return follows(defined(optimum.term), generalise(level, follows(either, theorem)), assume(posed(optimum)))
