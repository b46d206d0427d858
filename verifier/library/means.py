"""Steps about expectations under any law.

Those that are used in a `with` block open a proof about one outcome, at which the draws have the names that
the expectation gives them, and are not negative if they follow a fading law.
"""

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager

from verifier.catalogue.chances import is_sure
from verifier.kernel.expectation import expectation, posed
from verifier.kernel.expectation import parts as body_and_draws
from verifier.kernel.logical import expectations as rules
from verifier.kernel.logical.normal import normal
from verifier.kernel.terms import Operand, Term, num, subterms
from verifier.language import Eq, ForAll, If, Implies, Lambda, integers, substitute
from verifier.proof import Proof, Theorem, at, parts
from verifier.tactics.steps import conjuncts

__all__ = [
    "at_least", "defined_surely", "dominated", "fresh_member", "has_mean", "linear", "mean_of_member",
    "mean_of_sum",
]  # fmt: skip

(k,) = integers("k")
Block = AbstractContextManager[Proof]


def has_mean(mean: Term, value: Operand) -> Term:
    """The expectation converges, to this value."""
    return posed(mean) & Eq(mean, value)


@contextmanager
def _at_an_outcome(p: Proof, rule: Theorem) -> Iterator[Proof]:
    with p.step(conjuncts(rule.conclusion.args[0])[-1]) as s:
        yield s
    p.use(rule)


def linear(p: Proof, mean: Term, constant: Operand, *summands: tuple[Operand, Term]) -> Block:
    """`mean` is the constant plus the `(weight, expectation)` summands, since that is so of their bodies."""
    weighted = tuple((num(weight), term) for weight, term in summands)
    return _at_an_outcome(p, rules.linear_expectation(mean, num(constant), weighted))


def _constant(p: Proof, value: Operand, like: Term) -> Term:
    mean = expectation(value, body_and_draws(like)[1])
    with linear(p, mean, value):
        return mean


def at_least(p: Proof, mean: Term, value: Operand) -> Block:
    """`mean`, which converges, is at least the value, since its body is."""
    return _at_an_outcome(p, rules.compare_expectations(_constant(p, value, mean), mean))


def dominated(p: Proof, mean: Term, bound: Term | None = None) -> Block:
    """`mean` converges, since its body is no larger in size than that of `bound`, or than 1."""
    return _at_an_outcome(p, rules.dominated_expectation(mean, bound or _constant(p, 1, mean)))


def mean_of_sum(p: Proof, mean: Term, values: Term, each: Theorem) -> Theorem:
    """The mean of a finite sum is the sum `values`, where `each` gives the mean of every term."""
    rule = rules.expectation_of_total(mean)
    with p.step(rule.conclusion.args[0]) as s:
        s.qed(at(each, p.context.arbitrary(rule.conclusion.args[0])))
    inside = p.use(rule).conclusion.args[-1].args[1]
    if normal(inside) is not normal(values):
        p.termwise(Eq(inside, values), k).qed(at(each, k))
    return p.have(has_mean(mean, values))


def _redrawn(p: Proof, mean: Term, member: Term) -> tuple[Term, Term]:
    """The same mean with that member of its sequence as a draw of its own, and the mean of that draw."""
    p.know(apart := rules.draw_member(mean, *member.args))
    redrawn = apart.conclusion.args[1].args[1]
    drawn, law = next(iter(body_and_draws(redrawn)[1].items()))
    return redrawn, expectation(drawn, {drawn: law})


def mean_of_member(p: Proof, mean: Term, value: Operand) -> Theorem:
    """E[X(k)] is `value`, which is known to be the mean of its law."""
    redrawn, alone = _redrawn(p, mean, body_and_draws(mean)[0])
    with linear(p, redrawn, 0, (1, alone)):
        pass
    return p.have(has_mean(mean, value))


@contextmanager
def fresh_member(p: Proof, mean: Term) -> Iterator[tuple[Proof, Term]]:
    """E[X(k)*Y] is the mean of X's fading law times E[Y], where both are known to converge.

    The block gets X with its member k drawn afresh, and shows that Y stays the same, and within [-1, 1].
    """
    body, draws = body_and_draws(mean)
    (sequence, index), factor = body.args[0].args, body.args[1]
    redrawn, alone = _redrawn(p, mean, body.args[0])
    drawn = body_and_draws(alone)[0]
    other = Lambda(k, If(Eq(k, index), drawn, sequence(k)))
    unchanged = Eq(substitute(factor, {sequence: other}), factor) & (abs(factor) <= 1)
    with p.step(ForAll(drawn, ForAll(sequence, Implies(ForAll(k, sequence(k) >= 0), unchanged)))) as block:
        yield block, other
    known = at(block.theorem, drawn, sequence)
    product, rest = expectation(drawn * factor, body_and_draws(redrawn)[1]), expectation(factor, draws)
    with dominated(p, product, alone) as s:
        s.qed(s.use(known))
    with linear(p, redrawn, 0, (1, product)) as s:
        s.qed(s.use(known))
    fubini = p.use(parts(rules.iterated_expectation(product, (sequence,)))[0])
    twice = fubini.conclusion.args[-1].args[1]
    with linear(p, twice, 0, (rest, alone)) as s, linear(s, body_and_draws(twice)[0], 0, (drawn, rest)):
        pass
    p.have(has_mean(mean, alone * rest))


def defined_surely(p: Proof, goal: Term, *facts: Theorem) -> None:
    """Shows the parts of a goal which say that the body of an expectation has a value almost surely."""
    for part in conjuncts(goal):
        if part.op in ("forall", "implies") and any(map(is_sure, subterms(part))):
            with p.step(part) as s:
                defined_surely(s, s.goal, *facts)
                s.qed(*facts)
        elif is_sure(part):
            with linear(p, part.args[0], 1) as s:
                s.follows(s.goal, s.have(body_and_draws(part.args[0])[0].args[0]))
