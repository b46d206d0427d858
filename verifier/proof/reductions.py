"""Ways to reduce a goal to a simpler one: by induction, term by term, and outcome by outcome."""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

from flint import fmpq

from verifier.errors import ProofError
from verifier.kernel.logical.arithmetic import arithmetic
from verifier.kernel.logical.deduction import generalise, induction, induction_premise
from verifier.kernel.logical.definitions import unfold
from verifier.kernel.logical.normal import Monomial, from_polynomial, normal, polynomial
from verifier.kernel.logical.probability import compare_events
from verifier.kernel.substitution import body_at
from verifier.kernel.terms import ONE, ZERO, Term, make, var
from verifier.kernel.theorem import Theorem
from verifier.language import Eq, ForAll, Implies
from verifier.proof.derived import at, replace_atom
from verifier.tactics import steps
from verifier.tactics.summation import laws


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
    combined, equal = ZERO, goal.op == "eq"
    values = {"a": limits[0], "b": limits[1], "G": laws.sequence(index, ZERO)}
    for place, (factor, total) in enumerate(scaled):
        term = body_at(total, index)
        weight, terms = factor if equal else -factor, laws.sequence(index, term)
        values |= {f"c{place}": weight, f"u{place}": terms}
        equations.append(steps.at(_no_terms(), c=factor, u=terms, a=limits[0], b=limits[1]))
        term = term if factor in (ONE, -ONE) else factor * term
        combined = combined - term if factor is -ONE else term if combined is ZERO else combined + term
    summed = steps.at(laws.telescoping(len(scaled), "eq" if equal else "le"), **values)
    each = ForAll((index, *limits), Eq(combined, 0) if equal else combined >= 0)
    return Reduction(each, lambda theorem: arithmetic(goal, (theorem, summed, *equations)))


@cache
def _no_terms() -> Theorem:
    """A multiple of an empty sum is 0."""
    return laws.unfolded(laws.total(laws.u(laws.k), laws.a, laws.b), var("c"))[0]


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
