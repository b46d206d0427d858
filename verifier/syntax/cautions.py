"""What a statement may seem to say and does not: the imaginary unit, and readings that may surprise."""

import re
from collections.abc import Iterator, Sequence, Set

from verifier import language
from verifier.catalogue.chances import chance_of
from verifier.catalogue.trends import trend_of
from verifier.errors import InputError
from verifier.kernel import expectation
from verifier.kernel.certificate import Statement
from verifier.kernel.logical.definitions import expanded
from verifier.kernel.terms import EXTREMA, LIMIT, ONE, PI, REAL, RELATIONS, SEQUENCE, Term, num, subterms, var
from verifier.syntax.names import visible
from verifier.syntax.vocabulary import COMPLEX

_ANGLES = frozenset([PI, *map(var, ("theta", "phi", "omega"))])
NAMED_LIKE_AN_INTEGER = re.compile(r"(?!N_?0$)([ijklmnKLMN](\d+|_.+)?|[nNM][tr])")  # N0 is a noise density


def refuse_imaginary(statement: Statement, typed: Set[str]) -> None:
    """Refuses an i or j among the names `typed` that is used as the imaginary unit, and in no hypothesis."""
    for unit in [var(name) for name in ("i", "j", "I") if name in typed]:
        formulas = [part for part in (*statement.given, statement.show) if unit in part.free]
        imaginary = [
            any(_is_imaginary(unit, term) for term in subterms(part, expanded(part))) for part in formulas
        ]
        if formulas and all(imaginary):
            raise InputError(f"`{unit.name}` seems to be the imaginary unit, and {COMPLEX}")


def _is_imaginary(unit: Term, term: Term) -> bool:
    if term.op in ("exp", "pow"):
        angles = {PI} if unit.name == "I" else _ANGLES
        products = (_spread(part) for part in subterms(term.args[-1]) if part.op == "mul")
        return any(unit in factors and not angles.isdisjoint(factors) for factors in products)
    if term.op == "expect" and unit.name != "I":  # a characteristic function
        body, draws = expectation.parts(term)
        products = (_factors(part.args[0]) for part in subterms(body) if part.op == "exp")
        return any(unit in factors and any(f.free & draws.keys() for f in factors) for factors in products)
    if term.op == "eq":  # i^2 = -1
        return {unit**2, num(-1)} == set(term.args) or {unit, language.sqrt(-1)} == set(term.args)
    if term.op == "abs" and unit.name != "I":  # |e^{ix}| and |a + ib|
        inside = term.args[0]
        if inside.op in ("add", "sub"):
            return {unit} < _factors(inside.args[1]) and unit not in inside.args[0].free
        return inside.op == "exp" and unit in term.free
    if term.op in ("add", "sub"):  # cos x + i sin x
        factors = _factors(term.args[1])
        return term.args[0].op == "cos" and unit in factors and any(f.op == "sin" for f in factors)
    return False


def _factors(term: Term) -> set[Term]:
    if term.op in ("mul", "neg", "div", "named"):
        return set().union(*map(_factors, term.args if term.op == "mul" else term.args[:1]))
    return {term}


def _spread(product: Term) -> set[Term]:
    """Its factors. Beside pi, also those of the summands of a bracket, as in pi*(1 + i*x)."""
    factors = _factors(product)
    sums = [factor for factor in factors if factor.op in ("add", "sub") and PI in factors]
    return factors.union(*(_factors(summand) for factor in sums for summand in factor.args))


def real_counters(statement: Statement) -> Iterator[str]:
    """For a claim that is not proved: a sentence on each bound real that may be meant as an integer."""
    counters = {}
    for term in subterms(*statement.given, statement.show):
        if term.op in EXTREMA or (term.op == "limit" and term.args[2].sort == LIMIT):
            counters[term.args[0]] = "along" if term.op == "limit" else "over"
        elif trend := trend_of(term):
            counters[trend.x] = "over"
    for x, word in counters.items():
        if x.kind == REAL and NAMED_LIKE_AN_INTEGER.fullmatch(x.name):
            yield (
                f"`{x.name}` runs {word} the real numbers. If it is an integer, write `{x.name}: integer`"
                f' where it is bound, or declare it: `--integer {x.name}`, or `integers = ["{x.name}"]`.'
            )


def _null_conditions(terms: Sequence[Term]) -> Iterator[str]:
    for chance in filter(None, map(chance_of, terms)):
        if chance.given is not None and chance.given.op == "eq":
            for x in (side for side in chance.given.args if side in chance.draws and not side.integer):
                if chance.draws[x].op == "distribution":
                    yield (
                        f"`{x.name}` has a density, so a condition that fixes it has probability 0."
                        " Put its value in its place."
                    )


def surprises(statement: Statement, typed: Set[str], integers: Set[str]) -> Iterator[str]:
    """A sentence for each reading that is documented, yet may not be meant. `typed` are the names in text."""
    parts = (*statement.given, statement.show)
    terms = visible(*parts)
    free = {v.name: v for v in statement.variables if v.name in typed}
    unconstrained = {v for v in free.values() if not any(v in given.free for given in statement.given)}
    for name in sorted(integers - {t.name for part in parts for t in subterms(part) if t.op == "var"}):
        yield f"`{name}` is declared an integer, and does not occur."
    if var("E") in unconstrained and any(t.op in ("pow", "log") and t.args[0] is var("E") for t in terms):
        yield "`E` is a variable. Euler's number is `e`."
    for unit in (v for v in map(var, "ijI") if v in unconstrained):
        if unit.name != "I" or any(t.op == "exp" and unit in t.free for t in terms):
            yield f"`{unit.name}` is a real variable, and not the imaginary unit."
    sequences = {t.name for t in terms if t.op == "var" and t.sort == SEQUENCE}
    for name in sorted(free):
        index = name.partition("_")[2]
        if name.endswith("'") and name[:-1] in free:
            yield f"`{name}` is a variable of its own, and not a derivative or transpose of `{name[:-1]}`."
        elif index in free and free[index].integer:
            yield f"`{name}` is one variable, and does not depend on `{index}`."
        elif (entry := re.fullmatch(r"(.+?)(\d+)", name)) and entry[1] in sequences:
            yield f"`{name}` is a variable of its own, and not {entry[1]}[{entry[2]}]."
    yield from _null_conditions(terms)
    counters = {t.args[0] for t in subterms(*parts) if t.op in ("sum", "product")}
    for call in (t for t in visible(*statement.given) if t.op == "call" and t.args[1] in counters):
        if any(call in visible(given) and call.args[1] in given.free for given in statement.given):
            index = call.args[1].name
            yield f"`{index}` is one integer in `given`. For all, write ForAll(({index}, low, high), ...)."
    constants = {language.exp(ONE): "`e` is Euler's number", PI: "`pi` is the constant"}
    for given in visible(*statement.given):
        for side in given.args if given.op in RELATIONS and not given.free else ():
            if side in constants:
                yield f"{constants[side]}. A variable of that name goes in backquotes."
