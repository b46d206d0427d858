"""Finds which facts about functions a proof by Z3 needs, so that a reader is shown those alone."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache, lru_cache, partial
from typing import NamedTuple

from verifier.kernel.logical.deduction import assume, discharge, instantiate, modus_ponens
from verifier.kernel.logical.normal import normal
from verifier.kernel.substitution import substitute
from verifier.kernel.terms import REAL, TRUE, Term, make
from verifier.kernel.theorem import Theorem
from verifier.syntax.tidying import tidied
from verifier.tactics.inspection import is_explicit, size
from verifier.tactics.relations import negated
from verifier.tactics.steps import as_stated, conjuncts, follows, open_subterms, provided
from verifier.tactics.symbolic.function_facts import atoms_of, facts_about
from verifier.tactics.symbolic.labels import BY_SOLVER
from verifier.tactics.symbolic.proof_state import Scope
from verifier.tactics.symbolic.solver import ask, size_of
from verifier.tactics.symbolic.squares import sum_of_squares

_MOST_CALLS, _WORK, _SECONDS = 10, 60_000, 0.5
_GIVING_UP = 5  # the calls that one counts for, if it uses up its work
_FACT = "A standard fact"
_SQUARES = "Complete the squares: the gap is {squares}"
_BY_FACTS = "With an unknown for each value of a function, Z3 does the rest by polynomial arithmetic"
_MOST_FACTS = 8  # a longer list hides the idea
_BY_MANY_FACTS = "By the signs, order and standard bounds of the functions, Z3 does the rest"
_WEAK = {"lt": "le", "gt": "ge"}
_BOUND, _ORDER, _STRICT = range(3)  # the kinds of clause, the most telling first


class _Clause(NamedTuple):
    formula: Term
    kind: int
    proof: Callable[[], Theorem]  # most clauses are dropped, and each proof is a call of Z3


def with_needed_facts(theorem: Theorem, scope: Scope) -> Theorem:
    """The conclusion of a step of arithmetic, from fewer facts if Z3 can quickly do without the others."""
    goal, premises, method = theorem.args
    given = [premise for premise in premises if premise.rule == "assume"]
    facts = [premise for premise in premises if premise.rule != "assume"]
    if scope.search.routine or _is_evident(goal):
        return theorem
    if facts and (method == "linear" or size_of([goal, *(premise.conclusion for premise in premises)]).safe):
        spelt = {normal(t): t for t in open_subterms(*(p.conclusion for p in given), goal) if t.sort == REAL}
        clauses = {c.formula: c for fact in facts for c in _instances(fact, spelt)}
        if fewer := _from_fewest(goal, given, [c for c in clauses.values() if _may_apply(c, scope)], method):
            theorem, facts = fewer, [c.proof() for c in clauses.values() if c.formula in fewer.hypotheses]
    for fact in reversed(facts):
        theorem = discharge(fact.conclusion, theorem)
    telling = [fact for fact in facts if not _is_evident(fact.conclusion)]
    listed = telling if len(telling) <= _MOST_FACTS else []
    for fact in facts:
        theorem = modus_ponens(theorem, scope.told(fact, _FACT) if fact in listed else fact)
    if not telling:
        if method == "linear":
            return theorem
        if (squares := sum_of_squares(goal)) is not None:
            return scope.told(theorem, _SQUARES, squares=squares)
        return scope.told(theorem, BY_SOLVER)
    return scope.told(theorem, _BY_FACTS if listed else _BY_MANY_FACTS)


def _is_evident(formula: Term) -> bool:
    """As it is printed, where exp(log(x)) is x."""
    said = tidied(formula.args[1] if formula.op == "implies" else formula)
    return normal(said) is TRUE or (said.op == "iff" and normal(said.args[0]) is normal(said.args[1]))


def _may_apply(clause: _Clause, scope: Scope) -> bool:
    """An order that no sample has is of no use."""
    if clause.kind != _ORDER or not is_explicit(condition := clause.formula.args[0]):
        return True
    return set(scope.samples(condition).truths(condition)) != {False}


def _from_fewest(goal: Term, given: list[Theorem], clauses: list[_Clause], method: str) -> Theorem | None:
    """Tries the plainest kinds of clause alone, and then drops runs of them. The theorem assumes the rest."""
    calls = _MOST_CALLS

    def attempt(kept: list[Term]) -> Theorem | None:
        nonlocal calls
        if calls <= 0:
            return None
        answer = ask(goal, [*given, *map(assume, kept)], method, _SECONDS, _WORK)
        calls -= 1 if answer is not None else _GIVING_UP
        return answer if isinstance(answer, Theorem) else None

    best, clauses = None, sorted(clauses, key=lambda clause: (clause.kind, size(clause.formula)))
    for most in sorted({_BOUND, *(clause.kind for clause in clauses)}):
        if best := attempt(kept := [clause.formula for clause in clauses if clause.kind <= most]):
            break
    run = (len(kept) + 2) // 3
    while best and run:
        for start in reversed(range(0, len(kept), run)):
            if fewer := attempt(rest := kept[:start] + kept[start + run :]):
                best, kept = fewer, rest
        run //= 2
    return best


def _instances(fact: Theorem, spelt: dict[Term, Term]) -> list[_Clause]:
    """The clauses of a lemma's instance, with its arguments as the goal spells them."""
    if fact.rule != "instantiate":
        return [_Clause(fact.conclusion, _BOUND, lambda: fact)]
    law, values = fact.args
    values = tuple((x, value if x.integer else spelt.get(value, value)) for x, value in values)

    def there(proof: Callable[[], Theorem]) -> Theorem:
        return instantiate(proof(), values)

    return [
        _Clause(substitute(c.formula, dict(values)), c.kind, partial(there, c.proof)) for c in _clauses(law)
    ]


@lru_cache(maxsize=1 << 8)
def _clauses(law: Theorem) -> list[_Clause]:
    """A bound that is strict but for one point comes as a weak one too, where that follows."""
    found = []
    for conditions, said, kind in _split(law.conclusion, ()):
        clause = provided(conditions, said)
        found.append(_Clause(clause, kind, cache(partial(follows, clause, law))))
        if said.op in _WEAK and len(plain := [c for c in conditions if c.op != "ne"]) < len(conditions):
            weak = provided(plain, make(_WEAK[said.op], *said.args))
            if isinstance(
                answer := ask(weak, [law, *facts_about(atoms_of(weak), 0)], "real", _SECONDS, _WORK), Theorem
            ):
                found[-1:] = (
                    found[-1]._replace(kind=_STRICT),
                    _Clause(weak, _BOUND, partial(as_stated, answer, weak)),
                )
    return found


def _split(formula: Term, conditions: Sequence[Term]) -> Iterator[tuple[Sequence[Term], Term, int]]:
    for part in conjuncts(formula):
        if part.op == "implies":
            yield from _split(part.args[1], (*conditions, *conjuncts(part.args[0])))
        elif part.op == "iff":
            yield from (((*conditions, a), b, _ORDER) for a, b in (part.args, map(negated, part.args)))
        else:
            yield conditions, part, _BOUND
