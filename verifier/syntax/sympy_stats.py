"""The unevaluated Expectation, Variance and Probability of `sympy.stats`, in and out."""

from collections.abc import Callable, Sequence
from typing import Any

from verifier.catalogue.chances import Chance
from verifier.errors import InputError
from verifier.kernel.distributions import DISTRIBUTIONS
from verifier.kernel.terms import INTEGER, REAL, Term, var
from verifier.language import Distribution

CLASSES = {"Expectation": "E", "Variance": "Var", "Probability": "Pr"}


def random_symbols(expressions: Sequence[Any]) -> list[Any]:
    """Two with one name are independent to SymPy, and would be one variable here."""
    from sympy import Symbol, preorder_traversal

    found, plain = {}, set()
    for expression in expressions:
        for node in (walk := preorder_traversal(expression)):
            if type(node).__name__ == "RandomSymbol":
                walk.skip()
                found[node] = _law(node)[1]
            elif isinstance(node, Symbol):
                plain.add(node.name)
    plain |= {x.name for parameters in found.values() for part in parameters for x in part.free_symbols}
    for x in found:
        if x.name in plain:
            raise InputError(f"two different SymPy symbols are both named {x.name}")
        plain.add(x.name)
    return list(found)


def parameters_in(expressions: Sequence[Any]) -> list[Any]:
    """Those of the laws, whose symbols SymPy does not count as free."""
    return [parameter for x in random_symbols(expressions) for parameter in _law(x)[1]]


def _law(symbol: Any) -> tuple[str, tuple[Any, ...]]:
    law = getattr(symbol.pspace, "distribution", None)
    name = type(law).__name__.removesuffix("Distribution")
    if law is not None and name in DISTRIBUTIONS:
        count = len(DISTRIBUTIONS[name].parameters)
        if law.args[count:] in ((), (1, 0)) and not any(part.has(type(symbol)) for part in law.args):
            return name, law.args[:count]
    raise InputError(f"SymPy's law of {symbol.name} has no counterpart in the statement language")


def variable(node: Any, kinds: object = None) -> Term:
    return var(node.name, INTEGER if DISTRIBUTIONS[_law(node)[0]].discrete else REAL)


def chance_from(node: Any, convert: Callable[[Any], Term]) -> Term:
    laws = {variable(x): _law(x) for x in random_symbols([node])}
    draws = {x: Distribution(name, *map(convert, parameters)) for x, (name, parameters) in laws.items()}
    body, *given = map(convert, node.args)
    return Chance(CLASSES[type(node).__name__], body, draws, *given).term


def chance_to(chance: Chance, convert: Callable[[Term], Any]) -> Any:
    import sympy
    from sympy import stats

    symbols = {}
    for x, law in chance.draws.items():
        if law.op != "distribution" or not hasattr(stats, law.data):
            raise InputError(f"SymPy has no form for the law of {x.name}")
        try:
            symbols[convert(x)] = getattr(stats, law.data)(x.name, *map(convert, law.args))
        except ValueError as error:
            raise InputError(f"SymPy refuses the law of {x.name}: {error}") from None
    parts = [convert(part) for part in (chance.body, chance.given) if part is not None]
    with sympy.evaluate(False):
        parts = [part.xreplace(symbols) for part in parts]
    return getattr(stats, next(name for name in CLASSES if CLASSES[name] == chance.name))(*parts)
