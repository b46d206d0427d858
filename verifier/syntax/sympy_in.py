"""SymPy expressions in. They are translated node by node, and SymPy is never asked to simplify or decide."""

import sys
from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import Any

from verifier import language
from verifier.catalogue.arguments import applied
from verifier.errors import InputError
from verifier.kernel.errors import TermError
from verifier.kernel.substitution import substitute
from verifier.kernel.terms import (
    FALSE,
    FUNCTION,
    INTEGER,
    OO,
    PI,
    REAL,
    SEQUENCE,
    TRUE,
    ZERO,
    Term,
    make,
    num,
    var,
)
from verifier.syntax import sympy_stats
from verifier.syntax.numerals import read_decimal
from verifier.syntax.products import fold
from verifier.syntax.source import MAX_ORDER, shorten
from verifier.syntax.vocabulary import FUNCTIONS, NO_VALUE, function_named

_CONSTANTS = {"Pi": PI, "Exp1": language.e, "Infinity": OO, "NegativeInfinity": -OO}
_CONSTANTS |= {"BooleanTrue": TRUE, "BooleanFalse": FALSE, "EulerGamma": language.EulerGamma}
_RELATIONS = {"<": "lt", "<=": "le", ">": "gt", ">=": "ge", "==": "eq", "!=": "ne"}
_BINDERS = {"Sum": "sum", "Product": "product", "Integral": "integral"}
_SIGNS = {
    "zero": "eq",
    "positive": "gt",
    "negative": "lt",
    "nonnegative": "ge",
    "nonpositive": "le",
    "nonzero": "ne",
}


def is_sympy(value: object) -> bool:
    """Whether `value` is a SymPy expression. If SymPy is not loaded, it cannot be."""
    return "sympy" in sys.modules and isinstance(value, sys.modules["sympy"].Basic)


def from_sympy(expression: Any, integers: Iterable[str] = ()) -> Term:
    """The term for a SymPy expression. A symbol is an integer if SymPy or `integers` says so, or else a real.

    Other assumptions on symbols are no part of a term: `assumptions_of` gives them as hypotheses.
    """
    if not is_sympy(expression):
        raise InputError(f"a SymPy expression is needed, not {type(expression).__name__}")
    _unknowns([expression])
    try:
        term = _convert(expression, dict.fromkeys(integers, INTEGER))
    except TermError as error:
        raise InputError(f"`{shorten(str(expression))}`: {error}") from None
    except RecursionError:
        raise InputError("the SymPy expression is nested too deeply") from None
    for x in sympy_stats.random_symbols([expression]):
        if sympy_stats.variable(x) in term.free:
            raise InputError(f"`{x.name}` is random, and stands outside an Expectation or the like")
    return term


def assumptions_of(expressions: Sequence[Any], integers: Iterable[str] = ()) -> list[Term]:
    """What the free symbols assume. SymPy has already used it, to make sqrt(x**2) into x, say."""
    found = []
    unknowns = _unknowns(expressions) if expressions else {}  # text must not wait for SymPy to load
    for (name, sort), assumed in unknowns.items():
        facts = _facts(name, assumed)
        index = var("k" if name != "k" else "n", INTEGER if sort == SEQUENCE else REAL)
        whole = facts.get("integer") or (sort == REAL and name in integers)
        x = var(name, INTEGER if whole else REAL) if sort == REAL else var(name, sort)(index)
        stated = [make(op, x, 0) for word, op in _SIGNS.items() if facts.get(word)][:1]
        if facts.get("even") or facts.get("odd"):
            stated.append(make("eq", x, 2 * language.floor(x / 2) + int(bool(facts.get("odd")))))
        elif "integer" in facts and not (x.integer and facts["integer"]):
            stated.append(make("eq" if facts["integer"] else "ne", x, language.floor(x)))
        found += stated if sort == REAL else [language.ForAll(index, fact) for fact in stated]
    return found


def _facts(name: str, assumed: dict[str, bool]) -> dict[str, bool]:
    """The assumptions on a real that can be stated. Refuses unless they imply all that is `assumed`."""
    from sympy import Dummy

    try:
        real = Dummy(**{"real": True, **assumed}).assumptions0
    except ValueError:  # no real number has them
        real = {}
    facts = {word: True for word in (*_SIGNS, "even", "odd") if real.get(word)}
    facts |= {"integer": real["integer"]} if "integer" in real else {}
    implied = Dummy(real=True, **facts).assumptions0
    lost = [word for word, value in sorted(assumed.items()) if implied.get(word) != value]
    if lost or (assumed.get("complex") and not assumed.get("real")):
        word = min(lost or ["complex"], key=lambda w: (w != "commutative", w != "real", not assumed[w]))
        raise InputError(
            f"the assumption {word}={assumed[word]} on {name} cannot be stated: use a real or an integer"
        )
    return facts


def _unknowns(expressions: Sequence[Any]) -> dict[tuple[str, str], dict[str, bool]]:
    """The assumptions on the free symbols, sequences and functions, by name and sort.

    Two with one name are different to SymPy, and would be one variable here.
    """
    from sympy import IndexedBase
    from sympy.core.function import AppliedUndef

    found: dict[tuple[str, str], Any] = {}
    for expression in [*expressions, *sympy_stats.parameters_in(expressions)]:
        bases = expression.atoms(IndexedBase)
        labels = {base.label for base in bases}
        bare = (
            expression.xreplace({base: IndexedBase(f"{base.name}[]") for base in bases})
            if bases
            else expression
        )
        symbols = [
            s
            for s in expression.free_symbols
            if s.is_Symbol and s.is_Atom and (s not in labels or s in bare.free_symbols)
        ]
        for key, unknown, assumed in (
            *(((_name(s), REAL), s, s.assumptions0) for s in symbols),
            *(((base.name, SEQUENCE), base.label, base.assumptions0) for base in bases),
            *(((f.name, FUNCTION), f.func, f.default_assumptions) for f in expression.atoms(AppliedUndef)),
        ):
            stated = {word: value for word, value in assumed.items() if value is not None}
            if found.setdefault(key, (unknown, stated)) != (unknown, stated):
                raise InputError(f"two different SymPy symbols are both named {key[0]}")
    return {key: found[key][1] for key in sorted(found)}


def _name(symbol: Any) -> str:
    return f"{symbol.name}_{symbol.dummy_index}" if symbol.is_Dummy else str(symbol.name)


def _convert(node: Any, kinds: dict[str, str]) -> Term:
    from sympy.core.function import AppliedUndef

    if isinstance(node, AppliedUndef) and len(node.args) == 1:
        return var(node.name, FUNCTION)(_convert(node.args[0], kinds))
    kind = type(node).__name__
    if isinstance(node, AppliedUndef) or not type(node).__module__.startswith("sympy."):
        raise _no_counterpart(node)  # whatever its name is
    if kind in _CONSTANTS:
        return _CONSTANTS[kind]
    if kind in ("Symbol", "Dummy"):
        return var(_name(node), kinds.get(_name(node), INTEGER if node.is_integer else REAL))
    if node.is_Rational:
        return num(int(node.p)) / int(node.q)
    if node.is_Float:
        return _decimal(node)
    if kind in _BINDERS:
        return _binder(_BINDERS[kind], node.function, node.limits, kinds)
    if kind in _OPERATORS:
        return _OPERATORS[kind](node, kinds)
    if kind == "Piecewise":
        return _piecewise(node, kinds)
    if kind == "Indexed" and len(node.indices) <= 2:
        return applied(var(str(node.base), SEQUENCE), [_convert(index, kinds) for index in node.indices])
    if node.is_Add:
        return _sum([_convert(part, kinds) for part in node.args])
    if node.is_Mul or (node.is_Pow and node.exp == -1):
        return _product(node.args if node.is_Mul else [node], kinds)
    return _application(node, [_convert(part, kinds) for part in node.args])


def _application(node: Any, args: list[Term]) -> Term:
    kind = type(node).__name__
    if node.is_Relational:
        return make(_RELATIONS[node.rel_op], *args)
    if node.is_Pow:
        return language.sqrt(args[0]) if args[1] is num(1) / 2 else args[0] ** args[1]
    if kind in ("And", "Or"):
        return (language.And if kind == "And" else language.Or)(*args)
    if kind == "Equivalent":
        return language.And(*map(language.Iff, args, args[1:]))
    if kind == "besseli" and args[0] is ZERO:
        return language.besseli0(args[1])
    if kind == "UnevaluatedExpr":
        return args[0]
    if (name := function_named(kind)) in FUNCTIONS and len(args) <= FUNCTIONS[name][2]:
        return FUNCTIONS[name][0](*args)
    raise _no_counterpart(node)


def _no_counterpart(node: Any) -> InputError:
    return InputError(f"SymPy's `{shorten(str(node))}` has no counterpart in the statement language")


def _decimal(number: Any) -> Term:
    """A Float is read as the short decimal that was typed. A long one has been rounded, so it is refused."""
    from mpmath.libmp import prec_to_dps

    shown = Decimal(str(number))
    figures = "".join(map(str, shown.as_tuple().digits)).rstrip("0")
    if (
        len(figures) > prec_to_dps(number._prec) - 3
        or type(number)(str(number), precision=number._prec) != number
    ):
        raise InputError(f"the Float {number} has been rounded: write it exactly, with Rational")
    return num(read_decimal(str(shown.copy_abs())) * (-1 if shown < 0 else 1))


def _sum(parts: list[Term]) -> Term:
    def signed(part: Term) -> tuple[str, Term]:
        if part.op == "neg":
            return "sub", part.args[0]
        return ("sub", -part) if part.op == "num" and part.data < 0 else ("add", part)

    return fold([("add", parts[0]), *map(signed, parts[1:])])


def _product(factors: Sequence[Any], kinds: dict[str, str]) -> Term:
    if len(factors) > 1 and factors[0] == -1:
        return -_product(factors[1:], kinds)
    above = [("mul", _convert(f, kinds)) for f in factors if not (f.is_Pow and f.exp == -1)]
    return fold(above + [("div", _convert(f.base, kinds)) for f in factors if f.is_Pow and f.exp == -1])


def _piecewise(node: Any, kinds: dict[str, str]) -> Term:
    result = NO_VALUE  # where no condition holds
    for value, condition in reversed(node.args):
        term, test = _convert(value, kinds), _convert(condition, kinds)
        result = term if test is TRUE else language.If(test, term, result)
    return result


def _binder(op: str, body: Any, limits: Sequence[Any], kinds: dict[str, str]) -> Term:
    *inner, outermost = limits
    if len(outermost) != 3:
        raise InputError("an integral needs both of its limits")
    symbol, low, high = outermost
    variable = var(_name(symbol), REAL if op == "integral" else INTEGER)
    _refuse_namesake(symbol, body)
    if op != "integral" and type(high).__name__ == "Max" and len(high.args) == 2 and low - 1 in high.args:
        high = high.args[high.args[0] == low - 1]  # the guard that `to_sympy` adds, and that is implied here
    _check_bound(op, symbol, low, high)
    inside = {**kinds, variable.name: variable.kind}
    term = _binder(op, body, inner, inside) if inner else _convert(body, inside)
    over = variable, _convert(low, kinds), _convert(high, kinds)
    return language.Product(term, over) if op == "product" else make(op, variable, term, *over[1:])


def _refuse_namesake(symbol: Any, body: Any) -> None:
    if any(
        other != symbol and other.is_Symbol and _name(other) == _name(symbol) for other in body.free_symbols
    ):
        raise InputError(f"two different SymPy symbols are both named {symbol}")


def _variable(symbol: Any, node: Any, kinds: dict[str, str]) -> Term:
    if type(symbol).__name__ not in ("Symbol", "Dummy"):
        raise _no_counterpart(node)
    _refuse_namesake(symbol, node.args[0])
    return _convert(symbol, kinds)


def _derivative(node: Any, kinds: dict[str, str]) -> Term:
    term = _convert(node.expr, kinds)
    for symbol, order in node.variable_count:
        x = _variable(symbol, node, kinds)
        if x.integer:
            raise InputError(f"a derivative is taken in a real variable, and {x.name} is an integer")
        if not (order.is_Integer and order <= MAX_ORDER):
            raise InputError(f"the order of a derivative is a numeral from 1 to {MAX_ORDER}, and not {order}")
        term = language.Derivative(term, x, int(order))
    return term


def _substituted(node: Any, kinds: dict[str, str]) -> Term:
    pairs = zip(node.variables, node.point, strict=True)
    values = {_variable(symbol, node, kinds): _convert(value, kinds) for symbol, value in pairs}
    return substitute(_convert(node.expr, kinds), values)


def _limit(node: Any, kinds: dict[str, str]) -> Term:
    """SymPy's limit is from above unless its `dir` says otherwise, and it keeps that meaning."""
    body, symbol, point, direction = node.args
    x, sides = _variable(symbol, node, kinds), str(direction)
    low = point - 1 if point.is_zero and "-" in sides else point
    high = point + 1 if point.is_zero and "+" in sides else point
    _check_bound("sum" if x.integer else "integral", symbol, low, high)
    side = "" if point.is_infinite or sides == "+-" else sides
    return language.Limit(_convert(body, kinds), x, _convert(point, kinds), side)


def _chance(node: Any, kinds: dict[str, str]) -> Term:
    return sympy_stats.chance_from(node, lambda part: _convert(part, kinds))


_OPERATORS = {"Derivative": _derivative, "Subs": _substituted, "Limit": _limit}
_OPERATORS |= {"RandomSymbol": sympy_stats.variable, **dict.fromkeys(sympy_stats.CLASSES, _chance)}


def _check_bound(op: str, symbol: Any, low: Any, high: Any) -> None:
    """Refuses a bound symbol whose range plainly goes against its assumptions."""
    facts = _facts(_name(symbol), symbol.assumptions0) if symbol.is_Atom else {}
    below, above = low.is_extended_negative, high.is_extended_positive
    broken = {
        "nonnegative": below,
        "nonpositive": above,
        "nonzero": below and above,
        "even": True,
        "odd": True,
    }
    for word, value in facts.items():
        if broken.get(word) or (word == "integer" and value == (op == "integral")):
            raise InputError(f"the assumption {word}={value} on {symbol} fails in its range: leave it out")
