"""Rewrites functions of sums and products into a few basic ones, so that algebra can see what cancels.

Logs are split into logs of irreducible factors, and exponentials, roots, sines and cosines are written in
terms of the largest argument of which all the others are multiples.
"""

from collections.abc import Callable, Sequence

from verifier.catalogue.functions import ENTRIES
from verifier.kernel.functions import FUNCTIONS
from verifier.kernel.logical.deduction import assume, conjoin, conjunct
from verifier.kernel.logical.normal import normal
from verifier.kernel.terms import RELATIONS, TRUE, Term
from verifier.kernel.theorem import Theorem
from verifier.syntax.tidying import tidied
from verifier.tactics.inspection import functions_in, is_whole_power
from verifier.tactics.relations import gap_of, with_gap
from verifier.tactics.steps import follows, open_subterms, rewritten, transitive
from verifier.tactics.symbolic.expansion import function_rules, power_rules, special_rules
from verifier.tactics.symbolic.expansion.rewriter import Rewriter, stating
from verifier.tactics.symbolic.factoring import through
from verifier.tactics.symbolic.proof_state import Scope

MAX_STEPS, _MOST_SHOWN = 150, 6
WORDINGS = _EXPANDS, _IDENTITY = "Expand the functions of sums and products, which leaves:", "An identity"
_RULES: dict[str, Callable[[Rewriter, Term], Theorem | None]] = {
    "exp": power_rules.expand_exp,
    "log": power_rules.expand_log,
    "sqrt": power_rules.expand_sqrt,
    "pow": power_rules.expand_power,
    **{op: function_rules.by_definition for op, entry in ENTRIES.items() if entry.rewrite},
    **{op: function_rules.expand_odd for op in ENTRIES if f"{op}-odd" in FUNCTIONS[op].facts},
    **dict.fromkeys(["sin", "cos"], function_rules.expand_sine),
    **special_rules.RULES,
}
_SELF_CONTAINED = ("log", "atan", "tan")  # their rules do not look at the rest of the goal


def expansions(goal: Term, scope: Scope) -> dict[Term, Theorem]:
    """For the goal and each hypothesis that changes, an equation between its gap and the expanded gap."""
    key = (goal, scope.formulas)
    if key not in scope.search.expansions:
        relations = [goal, *(f for f in scope.bearing_on(goal) if f.op in RELATIONS and functions_in(f))]
        equations = {relation: expand(gap_of(relation), scope, relations) for relation in relations}
        scope.search.expansions[key] = {old: equation for old, equation in equations.items() if equation}
    return scope.search.expansions[key]


def by_expansion(goal: Term, scope: Scope) -> Theorem | None:
    """Proves the expanded goal, from expanded hypotheses."""
    equations = expansions(goal, scope)
    lemmas = [
        follows(with_gap(formula, equation.conclusion.args[1]), equation, assume(formula))
        for formula, equation in equations.items()
        if formula is not goal
    ]
    kept = scope.without(*equations).formulas
    if goal not in equations:
        return scope.prove_from(lemmas, goal, kept)
    expanded = scope.prove_from(lemmas, with_gap(goal, equations[goal].conclusion.args[1]), kept)
    if expanded is None:
        return None
    equation, left = equations[goal], normal(tidied(expanded.conclusion))
    if left is normal(tidied(goal)):  # a reader would see no change
        return through(goal, equation, expanded)
    theorem = through(goal, equation, scope.told(expanded, _EXPANDS))
    if left is not TRUE or scope.search.routine:
        return theorem
    # Nothing is left to see, so the expansion of each function is shown.
    outermost = [
        f for f in functions_in(goal) if not any(f in open_subterms(*g.args) for g in functions_in(goal))
    ]
    identities = filter(None, (expand(f, scope, list(equations)) for f in outermost[:_MOST_SHOWN]))
    shown = [
        scope.told(each, _IDENTITY) for each in identities if normal(tidied(each.conclusion)) is not TRUE
    ]
    shown = [each for each in shown if each.conclusion is not goal]
    return conjunct(conjoin((*shown, theorem)), goal) if shown else theorem


def expand(term: Term, scope: Scope, beside: Sequence[Term] = ()) -> Theorem | None:
    """term = its expansion, or None if that changes nothing. `beside` are terms to share arguments with."""
    others, settled = open_subterms(*beside), set[Term]()
    equation, current = None, term
    for _ in range(MAX_STEPS):
        if scope.search.budget.spent or (step := _innermost_step(current, others, settled, scope)) is None:
            break
        step = step if step.conclusion.args[0] is current else rewritten(current, step)
        equation = step if equation is None else transitive(equation, step)
        current = step.conclusion.args[1]
    return None if normal(current) is normal(term) else stating(equation, term, normal(current))


def _innermost_step(whole: Term, others: list[Term], settled: set[Term], scope: Scope) -> Theorem | None:
    parts = open_subterms(whole)
    rewriter = Rewriter(scope, parts + others)
    for part in parts:
        if part.op in _RULES and part not in settled and not is_whole_power(part):
            if (equation := _RULES[part.op](rewriter, part)) is not None:
                return equation
            if part.op in _SELF_CONTAINED:
                settled.add(part)
    return None
