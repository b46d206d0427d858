"""Ways to reduce a goal to a simpler one: by induction, term by term, and outcome by outcome."""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

from flint import fmpq

from verifier.errors import ProofError
from verifier.kernel.logical.arithmetic import arithmetic
from verifier.kernel.logical.deduction import (
    assume,
    discharge,
    generalise,
    induction,
    induction_premise,
    instance,
    instantiate,
)
from verifier.kernel.logical.definitions import unfold
from verifier.kernel.logical.normal import Monomial, from_polynomial, normal, polynomial
from verifier.kernel.logical.probability import compare_events
from verifier.kernel.substitution import body_at
from verifier.kernel.terms import ONE, ZERO, Term, make
from verifier.kernel.theorem import Theorem
from verifier.language import Eq, ForAll, Implies, Lambda, Sum, integers, reals, sequences
from verifier.proof import builtin
from verifier.proof.derived import at, replace_atom


class Reduction(NamedTuple):
    goal: Term
    conclude: Callable[[Theorem], Theorem]  # from a theorem of `goal` to one of the original


def by_induction(universal: Term) -> Reduction:
    """Induction on "for all k from low on". The new goal assumes the statement at k - 1, if k > low."""
    index, body = universal.args if universal.op == "forall" else (ZERO, universal)
    guard = body.args[0] if body.op == "implies" else body
    first = guard.args[0] if guard.op == "and" else guard
    if index.op != "var" or not index.integer or first.op != "le" or first.args[1] is not index:
        raise ProofError("induction needs a goal of the form ForAll((k, low, high), ...), with k an integer")
    start = first.args[0]
    premise = induction_premise(index, start, body)

    def conclude(step: Theorem) -> Theorem:
        each = at(induction(index, start, step), index)
        return generalise(index, arithmetic(body, (each,)))

    return Reduction(Implies(premise, body), conclude)


def _gap(goal: Term, wanted: str) -> tuple[Term, list[Theorem]]:
    """The side of the goal that should be larger, less the other, with definitions opened down to
    `wanted`."""
    if goal.op not in ("le", "ge", "eq"):
        raise ProofError("this step needs a goal of the form a <= b, a >= b or Eq(a, b)")
    left, right = goal.args
    gap, equations = normal(right - left if goal.op == "le" else left - right), []
    while atom := next(
        (a for m in polynomial(gap) for a, _ in m if a.op != wanted and _opens_to(a, wanted)), None
    ):
        equations.append(replace_atom(gap, unfold(atom)))
        gap = normal(equations[-1].conclusion.args[1])
    return gap, equations


def _opens_to(atom: Term, wanted: str) -> bool:
    if atom.op == "named" or (atom.op == "call" and atom.args[0].op == "lambda"):
        return _opens_to(atom.args[0] if atom.op == "named" else body_at(*atom.args), wanted)
    return atom.op == wanted


def _spellings(*terms: Term) -> dict[Term, Term]:
    """From atoms in normal form back to how they were written, so that a failed step shows a readable
    goal."""
    found: dict[Term, Term] = {}
    pending = list(terms)
    for term in pending:
        if term.op in ("add", "sub", "mul", "div", "neg", "pow", "named"):
            pending += term.args
        elif term.op == "call" and term.args[0].op == "lambda":
            pending.append(body_at(*term.args))
        if term.op not in ("add", "sub", "mul", "neg"):
            found.setdefault(normal(term), term)
    return found


def termwise(goal: Term, index: Term) -> Reduction:
    """Compare combinations of sums over one range by comparing their terms at `index`."""
    gap, equations = _gap(goal, "sum")
    written = _spellings(*goal.args)
    scaled = [_split(monomial, coefficient, written) for monomial, coefficient in polynomial(gap).items()]
    ranges = {tuple(map(normal, total.args[2:])) for _, total in scaled}
    if len(ranges) != 1 or index in goal.free:
        raise ProofError(
            "a termwise step needs sums over one range, and an index that the goal does not mention"
        )
    limits = scaled[0][1].args[2], scaled[0][1].args[3]
    ends, combined = ((_low, limits[0]), (_high, limits[1])), ZERO
    for factor, total in scaled:
        term = body_at(total, index)
        values = (_f, Lambda(index, term)), (_h, Lambda(index, combined)), (_c, factor), *ends
        equations.append(instantiate(_linearity(), values))
        term = term if factor in (ONE, -ONE) else factor * term
        combined = combined - term if factor is -ONE else term if combined is ZERO else combined + term
    each = ForAll((index, *limits), Eq(combined, 0) if goal.op == "eq" else combined >= 0)

    def conclude(theorem: Theorem) -> Theorem:
        def lift(term: Term, relation: str) -> Theorem:
            return instantiate(_sign_carries(relation), ((_f, Lambda(index, term)), *ends))

        signs = lift(ZERO, "eq"), lift(combined, "eq" if goal.op == "eq" else "ge")
        return arithmetic(goal, (theorem, *signs, *equations))

    return Reduction(each, conclude)


def _split(monomial: Monomial, coefficient: fmpq, written: dict[Term, Term]) -> tuple[Term, Term]:
    sums = [atom for atom, power in monomial if atom.op == "sum" and power == 1]
    if len(sums) != 1:
        raise ProofError(
            "a termwise step needs exactly one sum in each term; name a sum that is a mere factor"
        )
    factor = tuple((written.get(atom, atom), power) for atom, power in monomial if atom is not sums[0])
    total = written.get(sums[0], sums[0])
    return from_polynomial({factor: coefficient}), total if total.op == "sum" else sums[0]


def by_outcomes(goal: Term) -> Reduction:
    """Compare sums of probabilities under one law by counting the events that happen at each outcome."""
    gap, equations = _gap(goal, "pr")
    written = _spellings(*goal.args)
    sides: tuple[list[Term], list[Term]] = [], []
    for monomial, coefficient in polynomial(gap).items():
        term = from_polynomial({monomial: abs(coefficient)})
        if any(atom.op == "pr" for atom, _ in monomial) and term.op != "pr":
            raise ProofError("a step by outcomes needs plain sums and differences of probabilities")
        spelt = written.get(term, term)
        sides[bool(coefficient > 0)].append(spelt if spelt.op == term.op else term)
    smaller, larger = map(tuple, sides)
    rules = [compare_events(smaller, larger), *([compare_events(larger, smaller)] if goal.op == "eq" else [])]
    premise = rules[0].conclusion.args[0]
    drawn, counts = premise.args
    each = make("forall", drawn, Eq(*counts.args) if goal.op == "eq" else counts)

    def conclude(theorem: Theorem) -> Theorem:
        wanted = [rule.conclusion.args[0] for rule in rules]
        shown = [generalise(w.args[0], arithmetic(w.args[1], (at(theorem, w.args[0]),))) for w in wanted]
        return arithmetic(goal, (*shown, *rules, *equations))

    return Reduction(each, conclude)


_f, _h = sequences("f h")
_k, _j, _low, _high = integers("k j low high")
(_c,) = reals("c")


def _over_any_range(formula: Term, sums: list[Term], facts: tuple[Theorem, ...], method: str) -> Theorem:
    """Prove a formula about sums from `low` to `high` by induction on `high`."""
    empty = tuple(fact for total in sums for fact in builtin.about(normal(total)))
    premise = induction_premise(_high, _low - 1, formula)
    step = arithmetic(formula, (assume(premise), *facts, *map(unfold, sums)), method)
    each = at(induction(_high, _low - 1, discharge(premise, step)), _high)
    return arithmetic(formula, (each, *empty), method)


@cache
def _linearity() -> Theorem:
    sums = [Sum(term, (_k, _low, _high)) for term in (_h(_k) + _c * _f(_k), _h(_k), _f(_k))]
    return _over_any_range(Eq(sums[0], sums[1] + _c * sums[2]), sums, (), "real")


@cache
def _sign_carries(relation: str) -> Theorem:
    total, each = Sum(_f(_k), (_k, _low, _high)), ForAll((_k, _low, _j), make(relation, _f(_k), 0))
    formula = Implies(each & (_high <= _j), make(relation, total, 0))
    theorem = _over_any_range(formula, [total], (instance(each, _high),), "linear")
    return instantiate(theorem, ((_j, _high),))
