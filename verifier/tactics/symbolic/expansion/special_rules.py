"""Rules for the special functions: particular values, recurrences and definitions, in that order.

A recurrence is applied downwards, to a value whose argument exceeds another's by an integer, or is a numeral
above the base. Whatever the goal has, such values end as combinations of the lowest.
"""

from collections.abc import Iterator
from fractions import Fraction

from verifier.catalogue.functions import ENTRIES
from verifier.kernel.logical.deduction import modus_ponens
from verifier.kernel.logical.normal import normal
from verifier.kernel.substitution import substitute
from verifier.kernel.terms import ONE, ZERO, Term, make
from verifier.kernel.theorem import Theorem
from verifier.tactics.relations import negated
from verifier.tactics.steps import at, eq, fact, follows, open_subterms, parts_of, rewritten, transitive
from verifier.tactics.symbolic.expansion.rewriter import MAX_MULTIPLE, Rewriter, stating, summands_of
from verifier.tactics.symbolic.lemmas import lemma
from verifier.tactics.symbolic.proof_state import Scope


def expand_special(rewriter: Rewriter, term: Term) -> Theorem | None:
    entry = ENTRIES[term.op]
    for name in entry.values.split():
        if equation := _applied(lemma(name), term, rewriter.scope):
            return equation
    for name in entry.steps.split():
        law = lemma(name)
        if _descends(law, term, rewriter) and (equation := _applied(law, term, rewriter.scope)):
            return equation
    return _opened(term, rewriter.scope) if entry.opens else None


def _equations(law: Theorem) -> list[Term]:
    conclusion = law.conclusion.args[1] if law.conclusion.op == "implies" else law.conclusion
    return list(conclusion.args) if conclusion.op == "and" else [conclusion]


def _solved(pattern: Term, term: Term) -> dict[Term, Term] | None:
    """Values that make the pattern the term. Each of its arguments is a constant, or linear in a variable."""
    values = {}
    for wanted, argument in zip(pattern.args, term.args, strict=True):
        for x in wanted.free:
            origin, next_one = (substitute(wanted, {x: place}) for place in (ZERO, ONE))
            values[x] = normal((argument - origin) / normal(next_one - origin))
    if any(x.integer and not value.integer for x, value in values.items()):
        return None
    return values if normal(substitute(pattern, values)) is normal(term) else None


def _applied(law: Theorem, term: Term, scope: Scope) -> Theorem | None:
    """The term's equation from a law, one of whose left sides it matches."""
    for place, equation in enumerate(_equations(law)):
        if equation.args[0].op == term.op and (values := _solved(equation.args[0], term)) is not None:
            theorem: Theorem | None = at(law, **{x.name: value for x, value in values.items()})
            if theorem and theorem.conclusion.op == "implies":
                theorem = None if scope.refutes(theorem.conclusion.args[0]) else scope.use(theorem)
            if theorem:
                part = parts_of(theorem)[place]
                return stating(part, term, part.conclusion.args[1])
    return None


def _descends(law: Theorem, term: Term, rewriter: Rewriter) -> bool:
    """Whether the lowest value that the law leads to is no lower than one at hand, or than the base."""
    left, right = _equations(law)[0].args
    if (values := _solved(left, term)) is None:
        return False
    lower = [substitute(part, values) for part in open_subterms(right) if part.op == term.op]
    moved = [i for i, a in enumerate(term.args) if all(normal(a) is not normal(t.args[i]) for t in lower)]
    place = moved[0]
    lowest = min((t.args[place] for t in lower), key=lambda a: normal(a - term.args[place]).data)
    if (numeral := normal(lowest)).op == "num" and ENTRIES[term.op].base <= numeral.data < 4 * MAX_MULTIPLE:
        return True
    for other in (other for other in rewriter.around if other.op == term.op):
        gaps = [normal(a - b) for a, b in zip(term.args, other.args, strict=True)]
        gaps[place] = normal(lowest - other.args[place])
        if all(gap.op == "num" and gap.integer for gap in gaps) and 0 <= gaps[place].data < MAX_MULTIPLE:
            return True
    return False


def _opened(term: Term, scope: Scope) -> Theorem | None:
    """The definition, on the branch that is always taken if there is one."""
    equation = fact(f"{term.op.lower()}-definition", **dict(zip("xy", term.args, strict=False)))
    while (value := equation.conclusion.args[1]).op == "ite":
        condition, yes, no = value.args
        ways = [way for way in [(condition, yes), (negated(condition), no)] if not scope.refutes(way[0])]
        taken = next(((proof, branch) for c, branch in ways if (proof := scope.deduce(c))), None)
        if taken is None:
            break
        equation = follows(eq(term, taken[1]), equation, taken[0])
    return equation


def expand_gamma(rewriter: Rewriter, term: Term) -> Theorem | None:
    argument = normal(term.args[0])
    if 1 <= dict(summands_of(argument)).get((), 0) <= MAX_MULTIPLE and rewriter.positive(argument - 1):
        return rewriter.using("gamma-step", term, x=normal(argument - 1))
    others = [normal(other.args[0]) for other in rewriter.around if other.op == "gamma" and other.free]
    half = normal(argument / 2)
    if half in others and any(_whole(other - half - Fraction(1, 2)) for other in others):
        return _applied(lemma("gamma-doubled"), term, rewriter.scope)
    if any(_whole(other + argument) for other in others) and all(
        c < 0 for m, c in summands_of(argument) if m
    ):
        return expand_special(rewriter, term) or _applied(lemma("gamma-reflected"), term, rewriter.scope)
    return expand_special(rewriter, term)


def _whole(term: Term) -> bool:
    return (reduced := normal(term)).op == "num" and reduced.integer


def expand_lowergamma(rewriter: Rewriter, term: Term) -> Theorem | None:
    shape, x = map(normal, term.args)
    if 1 <= dict(summands_of(shape)).get((), 0) <= MAX_MULTIPLE and rewriter.positive(shape - 1):
        return rewriter.using("lowergamma-step", term, x=x, y=normal(shape - 1))
    return expand_special(rewriter, term)


def expand_lambert(rewriter: Rewriter, term: Term) -> Theorem | None:
    """W(u*exp(u)) is u."""
    argument, scope = term.args[0], rewriter.scope
    for u in _exponents(argument):
        if scope.vanishes(argument - u * make("exp", u)) and not scope.refutes(u >= -1):
            same, law = scope.prove(eq(argument, u * make("exp", u))), fact("lambertw-inverse", x=u)
            if same and (above := scope.prove(law.conclusion.args[0])):
                return transitive(rewritten(term, same), modus_ponens(law, above))
    return None


def _exponents(argument: Term) -> Iterator[Term]:
    for part in open_subterms(argument):
        if part.op in ("exp", "log"):
            u = part.args[0] if part.op == "exp" else part
            yield from (u, -u)
    yield from (ZERO, ONE)


RULES = {op: expand_special for op, entry in ENTRIES.items() if entry.values or entry.steps or entry.opens}
RULES |= {"gamma": expand_gamma, "lowergamma": expand_lowergamma, "LambertW": expand_lambert}
