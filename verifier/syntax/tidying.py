"""A prover's formula as a person would write it. It is for display: nothing is inferred from it."""

from fractions import Fraction
from functools import lru_cache, reduce
from math import lcm

from verifier.catalogue.arguments import indices_of, position
from verifier.catalogue.chances import chance_of
from verifier.kernel.logical.normal import normal
from verifier.kernel.terms import BINDERS, ONE, REAL, TRUE, ZERO, Term, conjunction, make, num
from verifier.syntax.names import is_definition
from verifier.syntax.text import to_text

_LONGEST_SUM = 60  # a chain of more summands is left balanced, to keep the tree shallow
_HIGHEST_POWER, _MOST_SYMBOLS = 64, 5000
_AS_WRITTEN = ("named", "rec", "lambda", "call", "wellposed", "forall", "exists")
_MIRRORED = {"lt": "gt", "le": "ge", "gt": "lt", "ge": "le"}
_VALUES = {("exp", ZERO): ONE, ("log", ONE): ZERO, ("cos", ZERO): ONE, ("sqrt", ONE): ONE}
_VALUES |= {(op, ZERO): ZERO for op in ("sin", "tan", "atan", "sinh", "tanh", "erf", "sqrt")}

Factors = dict[Term, int]
Summand = tuple[Fraction, Factors]


@lru_cache(maxsize=1 << 12)
def tidied(term: Term) -> Term:
    """A term with the same value wherever this one is defined.

    Like terms and factors are collected, each product has one denominator, and nothing is multiplied out.
    """
    op, args = term.op, term.args
    if _symbols(term) > _MOST_SYMBOLS:
        return term
    if op in ("add", "sub", "neg", "mul", "div") or _is_small_power(term):
        summands = _summands(term)
        return _sum(summands) if len(summands) <= _LONGEST_SUM else term
    if op == "call" and (indices := indices_of(term))[1:]:
        return args[0](position(*map(tidied, indices)))
    named = op == "call" and (args[0].op == "var" or is_definition(args[0]))
    if named and (index := tidied(args[1])).kind == args[1].kind:
        return args[0](index)
    if not args or op in _AS_WRITTEN or ((chance := chance_of(term)) and chance.name == "Var"):
        return term
    if op in ("draw", "pr"):  # its law keeps the form in which it is listed
        return make(op, args[0], tidied(args[1]), args[2], data=term.data)
    if op in BINDERS:
        return make(op, args[0], *map(tidied, args[1:]), data=term.data)
    return _simplified(make(op, *map(tidied, args), data=term.data))


@lru_cache(maxsize=1 << 14)
def _symbols(term: Term) -> int:
    """Subterms are shared, so a small term may be vast once it is written out."""
    return 1 if is_definition(term) else 1 + sum(map(_symbols, term.args))


def text(term: Term) -> str:
    return to_text(tidied(term))


def mirrored(formula: Term) -> Term:
    """An inequality read from right to left."""
    return make(_MIRRORED[formula.op], *formula.args[::-1]) if formula.op in _MIRRORED else formula


def _simplified(term: Term) -> Term:
    op, first = term.op, term.args[0]
    if op == "implies" and _is_trivial(first):
        return term.args[1]
    if op == "and":
        return conjunction(*_with_equations([part for part in term.args if not _is_trivial(part)]))
    if op in _MIRRORED and first is ZERO and term.args[1].op != "num":
        return mirrored(term)
    if (op, first.op) in (("exp", "log"), ("log", "exp")):
        return first.args[0]
    if op == "exp" and len(summands := _summands(first)) == 1:  # a power that the prover has opened
        constant, factors = summands[0]
        logs = [factor for factor, power in factors.items() if factor.op == "log" and power == 1]
        if len(logs) == 1:
            rest = {factor: power for factor, power in factors.items() if factor is not logs[0]}
            return tidied(logs[0].args[0] ** _sum([(constant, rest)]))
    if op == "pow" and term.args[1] is num(Fraction(1, 2)):
        return make("sqrt", first)
    if op == "pow" and (first is ONE or _is_small_power(term)):
        return ONE if first is ONE else tidied(term)
    return _VALUES.get((op, first), term)


def _is_trivial(formula: Term) -> bool:
    """Such as 1 <= 2 or a <= a, which an unrolled range leaves."""
    if formula.op in ("eq", "le", "ge") and formula.args[0] is formula.args[1]:
        return True
    return all(part.op == "num" for part in formula.args) and normal(formula) is TRUE


def _with_equations(parts: list[Term]) -> list[Term]:
    """With a == b for the pair a <= b and b <= a."""
    converses = {part: make("le", *part.args[::-1]) for part in parts if part.op == "le"}
    joined = {part: converse for part, converse in converses.items() if converse in parts}
    earlier = {part for part, converse in joined.items() if parts.index(converse) > parts.index(part)}
    return [make("eq", *part.args) if part in joined else part for part in parts if part not in earlier]


def _is_small_power(term: Term) -> bool:
    exponent = term.args[1] if term.op == "pow" else term
    return (
        term.op == "pow"
        and exponent.op == "num"
        and exponent.integer
        and abs(exponent.data) <= _HIGHEST_POWER
    )


def _summands(term: Term) -> list[Summand]:
    found: dict[frozenset[tuple[Term, int]], Summand] = {}
    pending = [(Fraction(1), term)]
    while pending:
        scale, part = pending.pop()
        if part.op in ("add", "sub"):
            pending += [(scale if part.op == "add" else -scale, part.args[1]), (scale, part.args[0])]
            continue
        constant, factors = _product(part)
        only = next(iter(factors)) if list(factors.values()) == [1] else ONE
        if abs(constant) == 1 and only.op in ("add", "sub") or part.op == "neg":
            pending.append((-scale, part.args[0]) if part.op == "neg" else (scale * constant, only))
            continue
        earlier, factors = found.get(key := frozenset(factors.items()), (Fraction(0), factors))
        found[key] = earlier + scale * constant, factors
    return [summand for summand in found.values() if summand[0]]


def _product(term: Term) -> Summand:
    constant, factors, pending = Fraction(1), Factors(), [(term, 1)]
    while pending:
        part, power = pending.pop()
        if part.op == "num" and (part.data or power > 0):
            constant *= part.data**power
        elif part.op in ("mul", "div"):
            pending += [(part.args[1], power if part.op == "mul" else -power), (part.args[0], power)]
        elif part.op == "neg":
            pending += [(part.args[0], power), (num(-1), power)]
        elif _is_small_power(part) and abs(power * part.args[1].data) <= _HIGHEST_POWER**2:
            pending.append((part.args[0], power * int(part.args[1].data)))
        elif part.sort == REAL and not _is_small_power(part) and (plain := tidied(part)) is not part:
            pending.append((plain, power))
        elif power < 0 and part.op in ("add", "sub") and (scale := _denominator(part)) > 1:
            pending += [(_sum([(c * scale, f) for c, f in _summands(part)]), power), (num(scale), -power)]
        else:
            factors[part] = factors.get(part, 0) + power
    return constant, {factor: power for factor, power in factors.items() if power}


def _denominator(total: Term) -> int:
    summands = _summands(total)
    return lcm(*(c.denominator for c, _ in summands)) if len(summands) <= _LONGEST_SUM else 1


def _sum(summands: list[Summand]) -> Term:
    """It starts with a positive summand, if there is one."""
    if not summands:
        return ZERO
    lead = next((i for i, (constant, _) in enumerate(summands) if constant > 0), 0)
    total = _quotient(*summands[lead])
    for constant, factors in summands[:lead] + summands[lead + 1 :]:
        total = make("add" if constant > 0 else "sub", total, _quotient(abs(constant), factors))
    return total


def _quotient(constant: Fraction, factors: Factors) -> Term:
    if not factors:
        return num(constant)
    above, below = (
        [
            factor if power == side else factor ** abs(power)
            for factor, power in factors.items()
            if power * side > 0
        ]
        for side in (1, -1)
    )
    if abs(constant.numerator) != 1 or not above:
        above.insert(0, num(constant.numerator))
    elif constant < 0:
        above[0] = -above[0]
    below = [num(constant.denominator)] * (constant.denominator != 1) + below
    top = reduce(Term.__mul__, above)
    return top / reduce(Term.__mul__, below) if below else top
