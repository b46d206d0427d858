"""What the tactics share: derived rules of a few kernel steps with no search, and walks over a term."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from functools import lru_cache

from verifier.catalogue.formulas import conjuncts as conjuncts
from verifier.kernel.enclosures.enclose import decide, enclose
from verifier.kernel.errors import RuleError
from verifier.kernel.logical.arithmetic import arithmetic, compute, restate
from verifier.kernel.logical.axioms import axiom
from verifier.kernel.logical.deduction import (
    assume,
    congruence,
    conjoin,
    conjunct,
    discharge,
    generalise,
    instance,
    instantiate,
    modus_ponens,
)
from verifier.kernel.logical.normal import normal
from verifier.kernel.logical.probability import compare_events
from verifier.kernel.substitution import body_at, fresh
from verifier.kernel.terms import BINDERS, REAL, TRUE, Operand, Term, conjunction, make, num, var
from verifier.kernel.theorem import Theorem
from verifier.limits.budget import Budget, patience

Tactic = Callable[[Term, Sequence[Theorem], Budget], Theorem | None]
Level = tuple[int, int]  # the bits and the effort of an enclosure
_A, _B, _C = var("a"), var("b"), var("c")


def eq(left: Operand, right: Operand) -> Term:
    return make("eq", left, right)


def implies(premise: Term, conclusion: Term) -> Term:
    return make("implies", premise, conclusion)


def provided(conditions: Sequence[Term], conclusion: Term) -> Term:
    return implies(conjunction(*conditions), conclusion) if conditions else conclusion


def parts_of(theorem: Theorem) -> list[Theorem]:
    """A theorem for each part of a conjunction."""
    if theorem.conclusion.op != "and":
        return [theorem]
    return [inner for part in theorem.conclusion.args for inner in parts_of(conjunct(theorem, part))]


def variables_of(*terms: Term) -> list[Term]:
    """The free variables, in an order that is the same in every process."""
    return sorted({v for term in terms for v in term.free}, key=lambda v: v.data)


def formulas_in(facts: Iterable[Theorem]) -> list[Term]:
    """The conclusions and hypotheses, all of which a new variable has to avoid."""
    return [formula for fact in facts for formula in (fact.conclusion, *fact.hypotheses)]


def as_stated(theorem: Theorem, goal: Term) -> Theorem:
    """The theorem, in the words of a goal with the same normal form."""
    return theorem if theorem.conclusion is goal else restate(theorem, goal)


def each(goals: Iterable[Term], prove: Callable[[Term], Theorem | None]) -> tuple[Theorem, ...] | None:
    """A theorem for each goal, unless one of them cannot be proved."""
    proofs = []
    for goal in goals:
        if (proof := prove(goal)) is None:
            return None
        proofs.append(proof)
    return tuple(proofs)


def each_part(goal: Term, prove: Callable[[Term], Theorem | None]) -> Theorem | None:
    """A conjunction, from its parts."""
    return None if (proofs := each(goal.args, prove)) is None else conjoin(proofs)


def for_any(goal: Term, avoid: Iterable[Term], prove: Callable[[Term], Theorem | None]) -> Theorem | None:
    """A "for all", from its body at a variable that is free in none of `avoid`."""
    x = fresh(goal.args[0], [goal, *avoid])
    theorem = prove(body_at(goal, x))
    return theorem and as_stated(generalise(x, theorem), goal)


def specialised(universal: Theorem, value: Term) -> Theorem:
    return modus_ponens(instance(universal.conclusion, value), universal)


def none_of(existence: Term) -> Term:
    """The "for all" that denies a "there is" formula."""
    return make("forall", existence.args[0], ~existence.args[1])


def if_witness(existence: Term, value: Term) -> Theorem:
    """What a linear step needs to infer "there is" from its body at the value."""
    return instance(none_of(existence), value)


def congruent(first: Term, second: Term) -> list[Theorem]:
    """That two values of one function are equal if the one argument in which they differ is."""
    differing = [i for i, (a, b) in enumerate(zip(first.args, second.args, strict=True)) if a is not b]
    if len(differing) != 1:
        return []
    left, right = first.args[differing[0]], second.args[differing[0]]
    if left.sort != REAL or normal(left - right).op == "num":
        return []
    hole = fresh(var("hole", left.kind if right.integer else REAL), [first])
    arguments = [hole if i in differing else a for i, a in enumerate(first.args)]
    return [congruence(make(first.op, *arguments), hole, left, right)]


def at(theorem: Theorem, **values: Operand) -> Theorem:
    """A general theorem with terms for its variables, which are given by name."""
    pairs = tuple((v, num(values[v.name])) for v in variables_of(theorem.conclusion) if v.name in values)
    return instantiate(theorem, pairs) if pairs else theorem


_axiom = lru_cache(maxsize=None)(axiom)


def fact(name: str, **values: Operand) -> Theorem:
    """An instance of an axiom."""
    return at(_axiom(name), **values)


@lru_cache(maxsize=1 << 10)
def identity(formula: Term) -> Theorem:
    """A small truth of polynomial arithmetic, proved once so that `at` can use it on large terms."""
    return arithmetic(formula, (), "real")


def follows(goal: Term, *premises: Theorem) -> Theorem:
    """The goal, by logic and linear arithmetic. Raises RuleError if that is not enough."""
    return _at_once(goal, premises) or arithmetic(goal, premises, "linear")


def _at_once(goal: Term, premises: Sequence[Theorem]) -> Theorem | None:
    """The commonest inferences need no solver: the goal is a premise, a part of one, or follows by one."""
    known = {part.conclusion: part for part in premises}
    if goal in known:
        return known[goal]
    for formula, premise in known.items():
        if formula.op == "and" and goal in formula.args:
            return conjunct(premise, goal)
        if formula.op == "implies" and formula.args[1] is goal and formula.args[0] in known:
            return modus_ponens(premise, known[formula.args[0]])
    return compute(goal) if not premises and normal(goal) is TRUE else None


def deduced(goal: Term, premises: Sequence[Theorem], method: str, seconds: float) -> Theorem | None:
    """The goal, if Z3 finds in time that it follows."""
    with suppress(RuleError), patience(seconds):
        return arithmetic(goal, tuple(premises), method)
    return None


def under(lemmas: Sequence[Theorem], goal: Term) -> Term:
    """What to enclose, so that the lemmas narrow the goal's terms."""
    if not lemmas and goal.op != "implies":
        return goal
    return implies(conjunction(*(lemma.conclusion for lemma in lemmas)), goal)


def enclosed_under(goal: Term, lemmas: Sequence[Theorem], level: Level = (64, 64)) -> Theorem | None:
    """The goal, if intervals show it wherever the lemmas hold."""
    if not decide(claim := under(lemmas, goal), *level):
        return None
    theorem = enclose(claim, *level)
    return theorem if claim is goal else detach(theorem, *lemmas)


def detach(implication: Theorem, *premises: Theorem) -> Theorem:
    """The conclusion of an implication, from a theorem for each part of its premise."""
    return modus_ponens(implication, premises[0] if len(premises) == 1 else conjoin(premises))


def by_outcomes(smaller: Term, larger: Term, *facts: Theorem) -> Theorem:
    """smaller <= larger, where the facts show that the one event lies within the other."""
    inclusion = compare_events((smaller,), (larger,))
    drawn, counts = inclusion.conclusion.args[0].args
    return detach(inclusion, generalise(drawn, follows(counts, *facts)))


def cut(theorem: Theorem, lemmas: Iterable[Theorem]) -> Theorem:
    """The theorem, resting on the lemmas' hypotheses where it assumed their conclusions."""
    used = [lemma for lemma in lemmas if lemma.conclusion in theorem.hypotheses and lemma.rule != "assume"]
    for lemma in used:
        theorem = discharge(lemma.conclusion, theorem)
    for lemma in reversed(used):
        theorem = modus_ponens(theorem, lemma)
    return theorem


def supposing(condition: Term, theorem: Theorem) -> Theorem:
    """That `condition` implies the conclusion, from a theorem that assumed the condition's parts."""
    return discharge(condition, cut(theorem, parts_of(assume(condition))))


def transitive(first: Theorem, second: Theorem) -> Theorem:
    """From a = b and b = c infer a = c."""
    (a, b), c = first.conclusion.args, second.conclusion.args[1]
    law = identity(implies(eq(_A, _B), implies(eq(_B, _C), eq(_A, _C))))
    return modus_ponens(modus_ponens(at(law, a=a, b=b, c=c), first), second)


def replace(term: Term, images: Mapping[Term, Term], within: bool = False) -> Term:
    """`term` with whole subterms replaced, outermost first. Binders are left closed, unless `within`."""
    done = dict(images)

    def visit(part: Term) -> Term:
        if part not in done and within and part.op in BINDERS:
            x, body, *rest = part.args
            clear = {old: new for old, new in images.items() if x not in old.free | new.free}
            done[part] = make(part.op, x, replace(body, clear, True), *map(visit, rest), data=part.data)
        if part not in done:
            closed = not part.args or part.op in BINDERS or (part.op == "wellposed" and not within)
            done[part] = part if closed else make(part.op, *map(visit, part.args), data=part.data)
        return done[part]

    return visit(term)


def rewritten(term: Term, equation: Theorem) -> Theorem:
    """From a = b infer that `term` equals, or is equivalent to, itself with b for a."""
    left, right = equation.conclusion.args
    hole = fresh(var("hole", left.kind if right.integer else left.sort), [term, left, right])
    return modus_ponens(congruence(replace(term, {left: hole}), hole, left, right), equation)


def rewriting(formula: Term, equations: Iterable[Theorem]) -> tuple[list[Theorem], Term]:
    """The steps that put each right side for its left, one after another, and the formula that results."""
    steps = []
    for equation in equations:
        steps.append(rewritten(formula, equation))
        formula = steps[-1].conclusion.args[1]
    return steps, formula


def rewritten_by(term: Term, equations: Iterable[Theorem]) -> Theorem:
    """That the term equals itself with the right side of each equation for its left, one after another."""
    chain = compute(eq(term, term))
    for equation in equations:
        current = chain.conclusion.args[1]
        old, new = equation.conclusion.args
        if replace(current, {old: new}) is not current:
            chain = transitive(chain, rewritten(current, equation))
    return chain


def walk(roots: Iterable[Term], children: Callable[[Term], Iterable[Term]]) -> list[Term]:
    """The distinct terms that can be reached, children first."""
    done: dict[Term, None] = {}

    def visit(terms: Iterable[Term]) -> None:
        for term in terms:
            if term not in done:
                visit(children(term))
                done[term] = None

    visit(roots)
    return list(done)


def open_subterms(*roots: Term) -> list[Term]:
    """The distinct subterms outside binders, children first."""
    return walk(roots, lambda term: () if term.op in BINDERS or term.op == "wellposed" else term.args)
