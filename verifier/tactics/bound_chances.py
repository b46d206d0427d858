"""Goals in which a model's probabilities stand under a derivative, a limit or an extremum."""

from collections.abc import Callable, Sequence

from verifier.kernel.approach import eventually
from verifier.kernel.logical.deduction import assume, congruence, discharge, generalise, modus_ponens
from verifier.kernel.logical.definitions import unroll, unrolled
from verifier.kernel.logical.limits import eventual
from verifier.kernel.logical.normal import normal
from verifier.kernel.substitution import fresh
from verifier.kernel.terms import (
    BINDERS,
    FALSE,
    FUNCTION,
    RELATIONS,
    SEQUENCE,
    TRUE,
    Term,
    conjunction,
    disjunction,
    make,
    subterms,
    var,
)
from verifier.kernel.theorem import Theorem
from verifier.limits.budget import Budget
from verifier.tactics.bernstein import by_bernstein
from verifier.tactics.closed import prove_closed
from verifier.tactics.methods import in_order
from verifier.tactics.passes import QUICK, STEADY, UTMOST, Prover
from verifier.tactics.steps import follows, formulas_in, implies, open_subterms
from verifier.tactics.symbolic.proof_state import Scope

# For "the event has a truth value at every outcome", and the variables that move: a condition implies it.
Sufficient = Callable[[Term, frozenset[Term]], Theorem | None]


def has_bound_chance(goal: Term) -> bool:
    binders = (part for part in open_subterms(goal) if part.op in {*BINDERS, "wellposed"} - {"pr"})
    return any(part.op == "pr" for binder in binders for part in subterms(binder))


def lightened(goal: Term, sufficient: Sufficient, moving: frozenset[Term] = frozenset()) -> Theorem:
    """That a short formula implies the goal, most of which says only that a model's terms have values."""
    lemmas: list[Theorem] = []

    def lighter(formula: Term) -> Term:
        op, args = formula.op, formula.args
        if op in RELATIONS and not formula.free and (truth := normal(formula)) in (TRUE, FALSE):
            return truth
        if op in ("and", "or"):
            parts, decisive = list(map(lighter, args)), FALSE if op == "and" else TRUE
            return decisive if decisive in parts else (conjunction if op == "and" else disjunction)(*parts)
        if op == "implies":
            premise = args[0] if args[0].free or has_bound_chance(args[0]) else normal(args[0])
            rest = TRUE if premise is FALSE else lighter(args[1])
            return rest if TRUE in (premise, rest) else implies(args[0], rest)
        if op == "eventually":
            inside = lightened(args[1], sufficient, moving | {args[0]})
            near = eventually(formula, inside.conclusion.args[0])
            there = modus_ponens(inside, assume(near.args[1]))
            lemmas.append(discharge(near, eventual(formula, there, (assume(near),))))
        elif op == "wellposed" and args[0].op in BINDERS:
            lemmas.append(_written_out(formula))
        elif op == "forall" and (lemma := sufficient(formula, moving)):
            lemmas.append(lemma)
        else:
            return formula
        return lemmas[-1].conclusion.args[0]

    return follows(implies(lighter(goal), goal), *lemmas)


def _written_out(posed: Term) -> Theorem:
    """`unroll` leaves alone what is said to be well posed."""
    op, (x, body, *ends) = posed.args[0].op, posed.args[0].args
    hole = fresh(var("hole", SEQUENCE if x.integer else FUNCTION), [posed])
    sides = (make("lambda", x, side, data="") for side in (body, unrolled(body)))
    same = modus_ponens(
        congruence(make("wellposed", make(op, x, hole(x), *ends)), hole, *sides), generalise(x, unroll(body))
    )
    return follows(implies(same.conclusion.args[1], posed), same)


def by_analysis(
    goal: Term, facts: Sequence[Theorem], budget: Budget, thorough: bool = False
) -> Theorem | None:
    """The engine works out the binders. Bernstein coefficients or enclosures may settle what is left."""

    def strategy(inner: Term, scope: Scope) -> Theorem | None:
        if inner.op not in RELATIONS or any(part.op in BINDERS - {"pr"} for part in open_subterms(inner)):
            return in_order(inner, scope)
        if not inner.free and any(part.op == "pr" for part in open_subterms(inner)):
            return prove_closed(inner, (), budget)
        return by_bernstein(inner, [*map(assume, scope.formulas)], budget) or in_order(inner, scope)

    prover = Prover(formulas_in(facts), 0, budget, None)
    prover.search.strategy = strategy
    efforts = (QUICK, STEADY, UTMOST) if thorough else (QUICK,)
    return next(filter(None, (prover.attempt(goal, effort, budget) for effort in efforts)), None)
