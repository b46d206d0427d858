"""The table of methods, in the order in which they are tried on one goal."""

from collections.abc import Callable, Sequence
from enum import StrEnum
from functools import partial
from typing import NamedTuple

from verifier.catalogue.quantifiers import QUANTIFIERS
from verifier.kernel.errors import VerifierError
from verifier.kernel.terms import EXTREMA, REAL, RELATIONS, Term, subterms
from verifier.kernel.theorem import Theorem
from verifier.numeric.structure import FEW_VARIABLES
from verifier.tactics import concentration, termwise
from verifier.tactics.analysis.derivatives import by_derivative, by_openness, has_derivative
from verifier.tactics.analysis.existence import by_witness
from verifier.tactics.analysis.extrema import by_extremum
from verifier.tactics.analysis.instances import by_instances, by_obtaining
from verifier.tactics.analysis.trends import by_trend
from verifier.tactics.asymptotics import approaches_in, by_limits
from verifier.tactics.concentration import (
    by_concentration,
    by_exponential_bound,
    compares_named_means,
    has_arbitrary_law,
)
from verifier.tactics.inspection import SPECIAL, is_beyond_enclosures
from verifier.tactics.integration import by_integration
from verifier.tactics.integration.orders import by_reordering, mirrored_in
from verifier.tactics.integration.parameters import PASSAGES, by_passing_inside, moving_totals
from verifier.tactics.probability import Step, by_averaging, has_bound_mean, has_mean
from verifier.tactics.relations import ORDERS, gap_of
from verifier.tactics.sequences import Wording, by_induction, by_members, has_recursion, is_about_sequences
from verifier.tactics.steps import open_subterms
from verifier.tactics.summation import WORDINGS, by_closed_limits, by_summation, has_growing_sums, has_sums
from verifier.tactics.symbolic import expansion
from verifier.tactics.symbolic.abstraction import (
    by_abstraction,
    by_intervals,
    by_linear_arithmetic,
    by_normal_form,
    by_small_abstraction,
)
from verifier.tactics.symbolic.angles import by_sines
from verifier.tactics.symbolic.arguments import by_naming_arguments
from verifier.tactics.symbolic.connectives import (
    by_contradiction,
    by_introduction,
    by_logic,
    by_splitting_hypothesis,
)
from verifier.tactics.symbolic.delegation import (
    by_enclosure,
    by_samples,
    by_subdivision,
    by_unrolling,
)
from verifier.tactics.symbolic.differences import by_coefficients
from verifier.tactics.symbolic.differentiation import (
    CONTACT,
    by_concavity,
    by_differentiation,
    has_easier_derivative,
    has_rational_slope,
)
from verifier.tactics.symbolic.elimination import by_equation, by_plain_bounds, by_projection
from verifier.tactics.symbolic.expansion import by_expansion
from verifier.tactics.symbolic.expansion.function_rules import is_angle
from verifier.tactics.symbolic.factoring import by_factoring
from verifier.tactics.symbolic.generalisation import (
    by_hiding_implicit_terms,
    by_hiding_powers,
    by_relaxing_integers,
)
from verifier.tactics.symbolic.inverses import by_inverting, inverses_in
from verifier.tactics.symbolic.logarithms import by_merging_logs, by_taking_logs
from verifier.tactics.symbolic.monotone_functions import by_monotone_function
from verifier.tactics.symbolic.monotone_roots import by_roots
from verifier.tactics.symbolic.multipliers import by_multiplier
from verifier.tactics.symbolic.piecewise import by_branches, by_opening_bounds, by_zero_base
from verifier.tactics.symbolic.proof_state import Attempt, Scope, routinely
from verifier.tactics.symbolic.quadratics import by_discriminant, by_reduction, by_squaring
from verifier.tactics.symbolic.standard_bounds import bounded_values, by_standard_bounds
from verifier.tactics.symbolic.summands import by_summands
from verifier.tactics.symbolic.task import Task
from verifier.tactics.symbolic.variables import by_homogeneity, by_naming_a_subterm, by_plain_argument

BREAKDOWNS = (VerifierError, ArithmeticError, RecursionError, ValueError)
_FEW_FUNCTIONS = 4
_MULTIPLYING = ("bessel", "expint", "binomial", "uppergamma")
_COMPOUND = ("and", "implies", "forall")


class Cost(StrEnum):
    GLANCE = "a glance"  # one evaluation or linear problem. `scope.see` tries these, whatever `applies` says
    SAMPLES = "the samples"  # an evaluation at each sample
    SOLVER = "small Z3 calls"  # `scope.deduce` tries these too
    SUBGOALS = "subgoals"  # little of its own: it hands simpler goals back to the table
    TIMED = "a share of the time"  # it searches until the pass's limit for it


GLANCE, SAMPLES, SOLVER, SUBGOALS, TIMED = Cost


class Method(NamedTuple):
    prove: Attempt
    cost: Cost
    applies: Callable[[Task], object] = lambda task: True
    reads: Sequence[str] = ()  # its wordings in a proof, whose blanks `scope.noted` fills; none if routine
    family: str = ""  # what a claim that stays open lists as tried
    last: bool = False  # where it applies, no later row is tried


def _boxes_first(t: Task) -> object:
    return t.explicit and t.one_variable and not t.has_equation and t.functions and t.suits_boxes


def _has_a_short_proof(t: Task) -> object:
    """Subdivision would do too, but the sign of one derivative tells a reader more."""
    wanted = not t.scope.search.routine and not t.scope.derivatives and _boxes_first(t) and t.smooth
    return wanted and has_rational_slope(t.goal, t.scope)


def _has_bounds(t: Task) -> object:
    return t.goal.op in ORDERS and t.explicit and bounded_values(t.goal)


def _bounds_before_recurrences(t: Task) -> object:
    """Rewriting makes several functions of one of these, but only simplifies a gamma's bounds."""
    return _has_bounds(t) and any(f.op.startswith(_MULTIPLYING) for f in t.functions)


def _equates_special_constants(t: Task) -> bool:
    """No enclosure shows that, short of an exact value."""
    closed = t.goal.op == "eq" and not t.goal.free and t.explicit
    return closed and any(part.op in SPECIAL for part in subterms(t.goal)) and t.rewriting == "expand"


def _equates_angles(t: Task) -> bool:
    return t.goal.op == "eq" and t.explicit and is_angle(gap_of(t.goal))


def _has_many_variables(t: Task) -> bool:
    return t.goal.op in ORDERS and len(t.goal.free) > 2 and bool(t.functions) and t.original


def _is_long(t: Task) -> bool:
    return t.goal.op in ORDERS and len(t.goal.free) > FEW_VARIABLES and t.explicit


def _compares_values(t: Task) -> object:
    return t.goal.op in ORDERS and t.explicit and any(f.op in SPECIAL for f in t.functions)


def _has_inverse(t: Task) -> object:
    if t.goal.op not in RELATIONS or not t.explicit or not inverses_in(t.goal, *t.formulas):
        return False
    return t.rewriting != "expand" and (t.rewriting, t.goal.op) != ("factor", "eq")


def _worth_linear(t: Task) -> bool:
    return not t.explicit or len(t.functions) <= _FEW_FUNCTIONS or t.original


def _derivative_before_factors(t: Task) -> bool:
    return t.rewriting == "factor" and t.goal.op in ORDERS and has_easier_derivative(t.goal)


def _worth_differentiating(t: Task) -> object:
    if t.irreducible:
        return t.functions or t.scope.derivatives or t.level or t.has_roots
    # Rewriting can hide a simple derivative, or lose an end of the range.
    return t.rewriting and t.goal.op in ORDERS and (t.level or (t.new and t.functions))


def _boxes_as_a_last_resort(t: Task) -> bool:
    if t.goal.op == "eq" or not t.new:
        return False
    affordable = t.level > 0 or (t.bounded and t.original)
    t.scope.search.limited |= not affordable  # so that there is a second pass
    return affordable


def _has_limits(t: Task) -> object:
    return not t.explicit and approaches_in(t.goal, *t.formulas)


def _has_derivative(t: Task) -> bool:
    return not t.explicit and t.goal.op not in _COMPOUND and any(map(has_derivative, [t.goal, *t.formulas]))


def _has_moving_total(t: Task) -> object:
    return not t.explicit and t.goal.op not in ("implies", "forall") and moving_totals(t.goal)


def _is_about_a_neighbourhood(goal: Term) -> bool:
    return goal.op == "eventually" and goal.args[2].sort == REAL and not goal.data


def _has_extremum(t: Task) -> bool:
    return not t.explicit and any(part.op in EXTREMA for part in subterms(t.goal, *t.formulas))


def _has_quantifier(t: Task) -> bool:
    return is_beyond_enclosures(t.goal) or any(part.op in QUANTIFIERS for part in open_subterms(t.goal))


def _bounds_a_tail(t: Task) -> bool:
    return not t.explicit and concentration.has_awkward_tail(t.goal)


def _has_sequences(t: Task) -> bool:
    return not t.explicit and is_about_sequences(t.goal, t.formulas)


def _sums_sequences(t: Task) -> bool:
    return not t.explicit and termwise.sums_sequences(t.goal, t.formulas)


def _irreducible(t: Task) -> bool:
    return t.irreducible


_ARITHMETIC, _REWRITING, _CALCULUS = "polynomial arithmetic", "rewriting", "differentiation"
_FACTORS = ["Factor the gap, which leaves:"]
_SQUARES = ["Put {squares}, which leaves:"]
_ONE_ZERO = ["The function is strictly monotone and changes sign, so it has one zero"]
_BOUND = ["A standard bound", "Put in that bound, which leaves:"]
_BOXES = ["The leading term of the gap at {x} = {centre} is {lead}", "Cut {range} into {count} pieces"]
_CONCAVE = ["The gap is concave in {x}, so it is least at {low} or at {high}", "At {x} = {end}:"]
_MULTIPLIER = ["Take {multiplier} times the slack of {hypothesis} from the gap, which leaves:"]
_LEADS = [
    "As {x} goes to {point}, the leading term is {lead}",
    "As {x} goes to {point}, the leading terms are {lead} above the line and {below} below it",
    "Expand as {x} goes to {point}",
    "As {x} goes to {point}, the leading terms are {lead} in the exponent and {below} in the log of the base",
]
_TRENDS = [f"So {{f}} is {trend} in {{x}}" for trend in ("increasing", "decreasing", "convex", "concave")]
_EXTREMA = [
    "So the extremum is reached at {x} = {point}",
    "The extremum is approached as {x} goes to {point}",
    "Every value keeps to the bound",
    "The extremum lies between one value and a bound on all",
]
_WITNESSES = ["Take {x} = {value}", "The sign changes, so there is a zero", "It holds from some place on"]
_TOTALS = [
    "Put each integral or series in closed form, which leaves:",
    "Substitute in an integral",
]
_REORDERS = ["Exchange the order of the integrals or sums"]
_AVERAGES = [step.value for step in concentration.Step]
_TERMWISE = [step.value for step in termwise.Step]
_DIFFERENCES = [
    "Multiplied out in {unknowns}, none of which is negative, the gap has no negative coefficient",
    "In each order of {unknowns}, write each as the next smaller plus a difference. "
    "Multiplied out, and split again where need be, the gap has no negative coefficient",
]

# These have several rows: early where they are likely to succeed, and later for any goal.
_subdivision = partial(Method, by_subdivision, TIMED, reads=_BOXES, family="branch and bound")
_standard_bounds = partial(Method, by_standard_bounds, SUBGOALS, reads=_BOUND, family="standard bounds")
_integration = partial(Method, by_integration, TIMED, reads=_TOTALS, family="integration")
_summation = partial(Method, by_summation, SUBGOALS, reads=tuple(WORDINGS.values()), family="summation")
_expansion = partial(Method, by_expansion, SUBGOALS, reads=expansion.WORDINGS, family=_REWRITING)
_concentration = partial(Method, by_concentration, SUBGOALS, reads=_AVERAGES, family="pointwise bounds")
_small_abstraction = partial(Method, by_small_abstraction, SOLVER, family=_ARITHMETIC)
_abstraction = partial(Method, by_abstraction, TIMED, family=_ARITHMETIC)
_induction = partial(Method, by_induction, SUBGOALS, reads=tuple(Wording)[5:], family="induction")
_introduction = partial(Method, by_introduction, SUBGOALS, last=True)
_averaging = partial(Method, by_averaging, TIMED, reads=tuple(Step), family="averaging")
_trend = partial(Method, by_trend, SUBGOALS, reads=_TRENDS, family=_CALCULUS)
_differentiation = partial(Method, by_differentiation, SUBGOALS, reads=CONTACT, family=_CALCULUS)

METHODS = (
    Method(by_intervals, GLANCE, family="interval arithmetic"),
    _averaging(lambda t: not t.explicit and has_bound_mean(t.goal)),
    _introduction(lambda t: t.goal.op in _COMPOUND and not t.explicit and has_derivative(t.goal)),
    Method(by_passing_inside, SUBGOALS, _has_moving_total, PASSAGES, "integration"),
    Method(by_derivative, SUBGOALS, _has_derivative, ["By the rules of differentiation"], _CALCULUS),
    Method(by_openness, SUBGOALS, lambda t: _is_about_a_neighbourhood(t.goal)),
    Method(by_closed_limits, SUBGOALS, lambda t: not t.explicit and has_growing_sums(t.goal)),
    Method(by_limits, SUBGOALS, _has_limits, _LEADS, "asymptotic expansion"),
    _introduction(lambda t: t.goal.op in _COMPOUND),
    _concentration(lambda t: not t.explicit and has_arbitrary_law(t.goal, t.formulas)),
    Method(by_exponential_bound, SUBGOALS, _bounds_a_tail, _AVERAGES[:4], "pointwise bounds"),
    _averaging(lambda t: not t.explicit and has_mean(t.goal)),
    _concentration(lambda t: not t.explicit and compares_named_means(t.goal)),
    Method(by_hiding_powers, SUBGOALS, lambda t: t.explicit),
    Method(by_normal_form, GLANCE),
    Method(by_samples, SAMPLES, lambda t: t.explicit),
    Method(by_members, SUBGOALS, _has_sequences, tuple(Wording)[:5], "facts about the terms"),
    _induction(lambda t: _has_sequences(t) and has_recursion(t.formulas)),
    Method(by_reordering, SUBGOALS, lambda t: not t.explicit and mirrored_in(t.goal), _REORDERS),
    Method(termwise.by_terms, SUBGOALS, _sums_sequences, _TERMWISE, "comparison of terms"),
    _induction(lambda t: _has_sequences(t) and not has_recursion(t.formulas)),
    _summation(lambda t: not t.explicit and t.goal.op in ("eq", "wellposed") and has_sums(t.goal)),
    _integration(lambda t: not t.explicit and not t.goal.free and t.goal.op in ("eq", "wellposed")),
    _expansion(_equates_special_constants),
    Method(by_sines, SUBGOALS, _equates_angles, ["The sine of the difference is 0"]),
    Method(
        by_enclosure, TIMED, lambda t: t.goal.args and not t.goal.free and not is_beyond_enclosures(t.goal)
    ),
    Method(by_monotone_function, SUBGOALS, _compares_values, ["{function} is monotone"]),
    Method(by_inverting, SUBGOALS, _has_inverse),
    _differentiation(_has_a_short_proof),
    _subdivision(_boxes_first),
    Method(by_summands, SUBGOALS, _is_long, ["Take the variables one by one. Each like this one leaves:"]),
    Method(by_linear_arithmetic, GLANCE, _worth_linear, family=_ARITHMETIC),
    # Sums, integrals, roots, sequences and definitions. Every row after these sees explicit goals alone.
    Method(by_obtaining, SUBGOALS, lambda t: not t.explicit),
    Method(by_witness, SUBGOALS, lambda t: t.goal.op == "exists", _WITNESSES, "search for a witness"),
    _trend(lambda t: not t.explicit and t.goal.op in ORDERS),
    Method(by_extremum, SUBGOALS, _has_extremum, _EXTREMA, _CALCULUS),
    _summation(lambda t: not t.explicit and t.goal.op not in ("eq", "wellposed") and has_sums(t.goal)),
    _integration(lambda t: not t.explicit),
    Method(by_unrolling, SUBGOALS, lambda t: not t.explicit),
    Method(by_roots, SUBGOALS, lambda t: not t.explicit, _ONE_ZERO),
    Method(by_instances, SUBGOALS, lambda t: any(formula.op == "forall" for formula in t.formulas)),
    Method(by_logic, SUBGOALS, lambda t: t.goal.op in ("or", "not", "iff") and _has_quantifier(t)),
    Method(by_hiding_implicit_terms, SUBGOALS, lambda t: not t.explicit, last=True),
    _small_abstraction(lambda t: not t.functions or (not t.has_equation and t.original)),
    _trend(lambda t: t.goal.op in ORDERS and len(t.goal.free) > 1 and (t.functions or t.has_roots)),
    Method(by_naming_arguments, SUBGOALS, _has_many_variables),
    # Simpler hypotheses.
    Method(by_equation, SUBGOALS),
    Method(by_splitting_hypothesis, SUBGOALS),
    Method(by_opening_bounds, SUBGOALS),
    Method(by_plain_bounds, SUBGOALS, lambda t: len(t.goal.free) > 1),
    Method(by_projection, SUBGOALS),
    _subdivision(lambda t: t.suits_boxes or (t.has_equation and t.bounded)),
    # Towards an irreducible polynomial in a few basic functions.
    Method(by_branches, SUBGOALS, lambda t: t.goal.op in RELATIONS and not t.smooth, family=_REWRITING),
    _standard_bounds(_bounds_before_recurrences),
    Method(by_zero_base, SUBGOALS, lambda t: t.smooth),
    Method(by_naming_a_subterm, SUBGOALS, lambda t: t.smooth),
    _expansion(lambda t: t.rewriting == "expand"),
    _standard_bounds(_has_bounds),
    Method(by_reduction, SUBGOALS, lambda t: t.rewriting == "reduce", _SQUARES, _REWRITING),
    _differentiation(_derivative_before_factors),
    Method(by_factoring, SUBGOALS, lambda t: t.rewriting == "factor", _FACTORS, _REWRITING),
    # The methods that work on one.
    Method(by_coefficients, SUBGOALS, _irreducible, _DIFFERENCES),
    Method(
        by_merging_logs, SUBGOALS, _irreducible, ["Merge the logs and compare their arguments, which leaves:"]
    ),
    _small_abstraction(_irreducible),
    Method(by_homogeneity, SUBGOALS, _irreducible),
    Method(by_squaring, SUBGOALS, _irreducible, ["Square both sides, which leaves:"]),
    Method(
        by_discriminant,
        SUBGOALS,
        _irreducible,
        ["The gap is quadratic in {atom}, so take its discriminant, which leaves:"],
    ),
    Method(by_taking_logs, SUBGOALS, _irreducible, ["Take logs of both sides, which leaves:"]),
    _abstraction(lambda t: t.irreducible and not t.functions),
    _differentiation(_worth_differentiating),
    Method(by_concavity, SUBGOALS, _irreducible, _CONCAVE, _CALCULUS),
    Method(by_plain_argument, SUBGOALS, _irreducible),
    Method(by_relaxing_integers, SUBGOALS, _irreducible),
    # Whatever is left.
    Method(by_multiplier, SUBGOALS, lambda t: t.goal.op in ORDERS and t.original, _MULTIPLIER),
    Method(by_logic, SUBGOALS),
    _small_abstraction(),
    Method(by_contradiction, SUBGOALS, lambda t: not t.functions),
    _subdivision(_boxes_as_a_last_resort),
    _abstraction(),
)


def in_order(goal: Term, scope: Scope) -> Theorem | None:
    """The first proof by a method that applies."""
    search, task = scope.search, Task(goal, scope)
    for method in (method for method in METHODS if method.applies(task)):
        if search.budget.spent or scope.is_false(goal):
            return None
        search.tried[method.family] = None
        outer, search.wordings = search.wordings, method.reads
        try:
            theorem = method.prove(goal, scope)
        except BREAKDOWNS as error:  # it costs its own proof and no other, and `Open` tells of it
            search.faults.append(f"{method.family or 'a step'} (stopped by {type(error).__name__})")
            theorem = None
        finally:
            search.wordings = outer
        if theorem is not None or method.last:
            return theorem
    return None


def _costing(cost: Cost, goal: Term, scope: Scope) -> Theorem | None:
    attempts = dict.fromkeys(method.prove for method in METHODS if method.cost is cost)
    with routinely(scope):
        return next(filter(None, (attempt(goal, scope) for attempt in attempts)), None)


def glance(goal: Term, scope: Scope) -> Theorem | None:
    return _costing(GLANCE, goal, scope)


def arithmetic_alone(goal: Term, scope: Scope) -> Theorem | None:
    return scope.see(goal) or _costing(SOLVER, goal, scope)
