"""Builds statements in Python, under the names that the text form uses.

Terms take `+ - * / **` and `< <= > >=`; formulas take `& | ~`. Equality is `Eq(a, b)`.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import reduce
from itertools import count
from typing import TYPE_CHECKING

from verifier.catalogue.arguments import applied, function_of
from verifier.catalogue.chances import Chance
from verifier.catalogue.trends import Trend
from verifier.kernel import substitution, terms
from verifier.kernel.definedness import defined, holds
from verifier.kernel.errors import TermError
from verifier.kernel.expectation import Draws
from verifier.kernel.functions import FUNCTIONS
from verifier.kernel.logical.definitions import unrolled
from verifier.kernel.substitution import body_at, fresh
from verifier.kernel.terms import Operand, Term, make, num, var

__all__ = [
    "And", "Between", "Density", "Discrete", "Eq", "Exists", "ForAll", "If", "Iff", "Implies", "Independent",
    "Integral", "Lambda", "Law", "Max", "Min", "Named", "Ne", "Not", "Operand", "Or", "Pr", "Product",
    "Recursion", "Root", "Sum", "Table", "Term", "body_at", "defined", "e", "functions", "holds", "integers",
    "joint_laws", "laws", "num", "oo", "pi", "reals", "sequences", "substitute", "unrolled",
    "Concave", "Convex", "Decreasing", "Derivative", "Increasing", "Limit", "Maximum", "Minimum",
    "AnyLaw", "Atoms", "Call", "Distribution", "E", "EulerGamma", "Family", "Var",
]  # fmt: skip

Range = tuple[Term, Operand, Operand]
_placeholders = count()

pi, oo, e = terms.PI, terms.OO, make("exp", 1)
EulerGamma = -make("digamma", 1)
And, Or = terms.conjunction, terms.disjunction


def _variables(kind: str) -> Callable[[str], tuple[Term, ...]]:
    return lambda names: tuple(var(name, kind) for name in names.replace(",", " ").split())


reals, integers = _variables(terms.REAL), _variables(terms.INTEGER)
sequences, functions = _variables(terms.SEQUENCE), _variables(terms.FUNCTION)
laws, joint_laws = _variables(terms.LAW), _variables(terms.JOINT)


def _operation(op: str) -> Callable[..., Term]:
    return lambda *args: make(op, *args)


_BUILDERS = {name: record for name, record in FUNCTIONS.items() if name != "abs"}  # that one is Python's own
globals().update(_BUILDERS)
__all__ += _BUILDERS
if TYPE_CHECKING:

    def __getattr__(function: str) -> Callable[..., Term]: ...


Eq, Ne, Not, Implies, Iff = map(_operation, ["eq", "ne", "not", "implies", "iff"])


def substitute(term: Term, values: Mapping[Term, Operand]) -> Term:
    """`term` with these values for its free variables."""
    return substitution.substitute(term, {variable: num(value) for variable, value in values.items()})


def Min(first: Operand, *others: Operand) -> Term:
    return reduce(lambda a, b: make("min", a, b), others, num(first))


def Max(first: Operand, *others: Operand) -> Term:
    return reduce(lambda a, b: make("max", a, b), others, num(first))


def If(condition: Term, then: Operand, otherwise: Operand) -> Term:
    """A conditional term. Only the branch that is taken need be defined."""
    return make("ite", condition, then, otherwise)


def Between(low: Operand, x: Operand, high: Operand) -> Term:
    """`low <= x <= high`, which Python cannot chain on terms."""
    return make("le", low, x) & make("le", x, high)


def Sum(term: Operand, over: Range) -> Term:
    return make("sum", over[0], term, *over[1:])


def Product(term: Operand, over: Range) -> Term:
    """Up to oo, it is the limit of its partial products."""
    if over[2] is not terms.OO:
        return make("product", over[0], term, *over[1:])
    n = fresh(var("n", terms.INTEGER), [num(term), num(over[1]), over[0]])
    return Limit(Product(term, (over[0], over[1], n)), n, terms.OO)


def Integral(term: Operand, over: Range) -> Term:
    return make("integral", over[0], term, *over[1:])


def Root(term: Term, over: Range) -> Term:
    """The only zero of `term` in a closed range; undefined if there is none or more than one."""
    return make("root", over[0], term, *over[1:])


def Derivative(term: Operand, x: Term, order: int = 1) -> Term:
    """At the value of x; undefined where there is no such derivative."""
    if type(order) is not int or order < 1:
        raise TermError("the order of a derivative must be a whole number, 1 or more")
    return reduce(lambda inner, _: make("derivative", x, inner, x), range(order), num(term))


def Limit(term: Operand, x: Term, point: Operand, side: str = "") -> Term:
    """Two-sided, unless `side` is "+" or "-". As one side of a relation, it may be infinite."""
    return make("limit", x, term, point, data=side)


def Maximum(term: Operand, over: Range) -> Term:
    """The least upper bound over an open interval, or over a range of integers with its ends."""
    return make("sup", over[0], term, *over[1:])


def Minimum(term: Operand, over: Range) -> Term:
    return make("inf", over[0], term, *over[1:])


def _trend(name: str) -> Callable[..., Term]:
    def build(term: Operand, over: Range, strict: bool = False) -> Term:
        """On an open interval, or on a range of integers with its ends."""
        return Trend(name, over[0], num(term), num(over[1]), num(over[2]), strict).formula

    return build


Increasing, Decreasing, Convex, Concave = map(_trend, ["Increasing", "Decreasing", "Convex", "Concave"])


def ForAll(over: Term | Range, formula: Term) -> Term:
    """`formula` for every value of a variable, or for every value in `(variable, low, high)`."""
    if isinstance(over, Term):
        return make("forall", over, formula)
    return make("forall", over[0], Implies(_within(*over), formula))


def Exists(over: Term | Range, formula: Term) -> Term:
    if isinstance(over, Term):
        return make("exists", over, formula)
    return make("exists", over[0], _within(*over) & formula)


def _within(variable: Term, low: Operand, high: Operand) -> Term:
    ends = [(num(low), variable), (variable, num(high))]
    if variable in ends[0][0].free | ends[1][1].free:
        raise TermError(
            f"the range of {variable.name} mentions {variable.name}: give the bound one another name"
        )
    return And(*(a <= b for a, b in ends if terms.LIMIT not in (a.sort, b.sort)))


def E(term: Operand, draws: Draws, *, given: Term | None = None) -> Term:
    """The expectation, where `draws` has the law of each independent variable, or a sequence's `Family`."""
    return Chance("E", num(term), draws, given).term


def Var(term: Operand, draws: Draws, *, given: Term | None = None) -> Term:
    return Chance("Var", num(term), draws, given).term


def Pr(event: Term, drawn: Term | Draws, law: Term | None = None, *, given: Term | None = None) -> Term:
    """The probability of `event` over some draws, as for `E`; or when `drawn` follows a fading `law`."""
    if isinstance(drawn, Mapping) and law is None:
        return Chance("Pr", event, drawn, given).term
    if not isinstance(drawn, Term) or law is None or given is not None:
        raise TermError(
            "a probability is Pr(event, {variable: law}, given=event), or Pr(event, variable, law)"
        )
    return make("pr", drawn, event, law)


def Distribution(name: str, *parameters: Operand) -> Term:
    """A named law on the real line, such as Distribution("Normal", 0, sd)."""
    return make("distribution", *parameters, data=name)


def Atoms(*atoms: tuple[Operand, Operand]) -> Term:
    """The law on the real line with these `(value, weight)` atoms, which are any terms."""
    return make("atoms", *(number for atom in atoms for number in atom))


def Family(index: Term, law: Term) -> Term:
    """The laws of a sequence of independent variables. `law` may mention the index."""
    return make("family", index, law)


def AnyLaw(drawn: Term) -> Term:
    """A variable for the law of a random variable, or for the laws of a random sequence."""
    return var(f"{drawn.name}_law", terms.FAMILY if drawn.sort == terms.SEQUENCE else terms.DISTRIBUTION)


def Named(name: str, term: Operand) -> Term:
    """A term or formula that prints as `name`, and that proofs open only when asked."""
    return make("named", term, data=name)


def Lambda(parameter: Term | Sequence[Term], body: Operand, name: str = "") -> Term:
    """A sequence, if `parameter` is an integer, or a function. A name makes it a definition.

    A definition may have several parameters, and `Call` then gives its values.
    """
    if isinstance(parameter, Term):
        return make("lambda", parameter, body, data=name)
    if not name or not parameter or len(set(parameter)) < len(parameter):
        raise TermError("a function of several parameters needs a name, and parameters that differ")
    return function_of(name, parameter, num(body))


def Call(function: Term, *arguments: Operand) -> Term:
    """A definition at its arguments, or a sequence at one index or two."""
    return applied(function, list(map(num, arguments)))


def Recursion(name: str, index: Term, start: int, step: Callable[[Term], Operand]) -> Term:
    """The sequence f with `f(index) = step(f)` from `start` on. The step may use earlier values only."""
    # A placeholder first, so that the bound name captures no sequence that the step already uses.
    placeholder = var(f"#{next(_placeholders)}", terms.SEQUENCE)
    body = Lambda(index, step(placeholder))
    itself = fresh(var(name, terms.SEQUENCE), [body])
    return make("rec", itself, substitute(body, {placeholder: itself}), start, data=name)


def Table(values: Sequence[Operand], start: int = 1) -> Term:
    """The sequence with these values from index `start` on, and 0 elsewhere."""
    return make("table", *values, data=start)


def Law(family: str, *parameters: Operand) -> Term:
    """A named continuous law: uniform, gamma(shape), nakagami(shape), lognormal(deviation), rician(K)."""
    return make("law", *parameters, data=family)


def Discrete(*atoms: tuple[Operand, Operand]) -> Term:
    """The law with these `(value, weight)` atoms."""
    return make("discrete", *(number for atom in atoms for number in atom))


def Density(term: Operand, over: Range) -> Term:
    """The law whose pdf is proportional to `term` over the range."""
    return make("density", over[0], term, *over[1:])


def Independent(law: Term) -> Term:
    """The joint law of a sequence of independent draws."""
    return make("iid", law)
