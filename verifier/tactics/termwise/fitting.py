"""Finds the multipliers that make a combination of terms vanish at every index."""

from collections.abc import Callable, Iterable, Iterator, Sequence

from verifier.kernel.errors import RuleError
from verifier.kernel.logical.calculus import derivative
from verifier.kernel.logical.normal import normal
from verifier.kernel.substitution import substitute
from verifier.kernel.terms import ONE, RELATIONS, ZERO, Term, make, var
from verifier.tactics.rational import collected, factorise, root_in, tidy
from verifier.tactics.relations import PIECEWISE, branches
from verifier.tactics.steps import open_subterms, replace
from verifier.tactics.symbolic.expansion import expand
from verifier.tactics.symbolic.proof_state import Scope
from verifier.tactics.termwise.columns import Column, Table, combination


def slope(term: Term, x: Term, order: int = 1) -> Term | None:
    try:
        for _ in range(order):
            term = derivative(term, x)
    except RuleError:
        return None
    return term


def pieces(term: Term, scope: Scope, moves: Callable[[Term], bool]) -> Iterator[tuple[Term, Scope]]:
    """The branches that the term takes on more than an edge of the scope, each with its region."""
    kink = next((part for part in open_subterms(term) if part.op in PIECEWISE and moves(part)), None)
    if kink is None:
        yield term, scope
        return
    samples = scope.samples(term)
    taken = [(c, value) for c, value in branches(kink) if True in samples.truths(c)]
    wide = [
        (c, value)
        for c, value in taken
        if c.op not in RELATIONS or True in samples.truths(c & make("ne", *c.args))
    ]
    for condition, value in wide or taken[:1] or branches(kink)[:1]:
        yield from pieces(replace(term, {kink: value}), scope.given(condition) if wide else scope, moves)


def expanded(term: Term, scope: Scope) -> Term:
    equation = expand(term, scope)
    return equation.conclusion.args[1] if equation else term


def fitted(
    table: Table, columns: Sequence[Column], conditions: Callable[[Term], Iterable[Term | None]]
) -> Column | None:
    """The combination of the columns whose term makes each condition 0. Earlier ones are preferred."""
    unknowns = [var(f"#multiplier{i}") for i in range(len(columns))]
    values = {x: x for x in unknowns}
    for condition in conditions(sum((x * c.term for x, c in zip(unknowns, columns, strict=True)), ZERO)):
        if condition is None:
            return None
        for equation in _coefficients(condition, table):
            if (equation := tidy(substitute(equation, values))) is ZERO:
                continue
            x = next((x for x in unknowns if x in equation.free), None)
            if x is None or (root := root_in(equation, x)) is None:
                return None
            values = {name: substitute(value, {x: root}) for name, value in values.items()}
    unused = dict.fromkeys(unknowns, ZERO)
    return combination(
        *((tidy(substitute(values[x], unused)), c) for x, c in zip(unknowns, columns, strict=True))
    )


def _coefficients(term: Term, table: Table) -> Iterator[Term]:
    """Constants that are all 0 only if the term is, at every index."""
    scope, (term,) = table.member.solved(term, only=table.moves)
    for piece, region in pieces(term, scope, table.moves):
        smooth = normal(expanded(piece, region))
        roots = [
            t for t in open_subterms(smooth) if t.op == "sqrt" and t.args[0].op == "var" and table.moves(t)
        ]
        smooth = replace(smooth, {t: t.args[0] for t in roots} | {t.args[0]: t.args[0] ** 2 for t in roots})
        if (form := factorise(smooth)) is None:
            yield ONE
        elif form.constant:
            tops = (base for base, power in form.powers if power > 0)
            linear = next((base for base in tops if any(x.name[0] == "#" for x in base.free)), ONE)
            yield from collected(linear, table.moves).values()
