"""SymPy expressions out. They are built unevaluated, so x/x stays x/x and keeps its domain."""

from functools import partial
from importlib import import_module
from typing import Any

from verifier.catalogue.arguments import application
from verifier.catalogue.chances import chance_of
from verifier.catalogue.functions import ENTRIES
from verifier.errors import InputError
from verifier.kernel.functions.gammas import EULER
from verifier.kernel.substitution import body_at, fresh
from verifier.kernel.terms import FUNCTION, ONE, REAL, RELATIONS, SEQUENCE, Term, make
from verifier.syntax.source import shorten
from verifier.syntax.sympy_stats import chance_to
from verifier.syntax.text import to_text

_CLASSES = {op: op.capitalize() for op in (*RELATIONS, "add", "mul", "pow", "min", "max")}
_CLASSES |= {"and": "And", "or": "Or", "not": "Not", "implies": "Implies", "iff": "Equivalent"}
_REWRITTEN = (
    "named",
    "call",
    "sub",
    "neg",
    "div",
    "ite",
    "sum",
    "product",
    "integral",
    "derivative",
    "limit",
)
_CONSTANTS = {"pi": "pi", "oo": "oo", "true": "true", "false": "false"}


def to_sympy(term: Term) -> Any:
    """The SymPy expression for a term, with its definitions written out. Symbols are real or integer."""
    import sympy

    op = term.op
    if term is EULER:
        return sympy.EulerGamma
    if op == "num":
        return sympy.Rational(term.data.numerator, term.data.denominator)
    if op == "var" and term.sort in (SEQUENCE, FUNCTION):
        return (sympy.IndexedBase if term.sort == SEQUENCE else sympy.Function)(term.name, real=True)
    if op == "var" and term.sort == REAL:
        return sympy.Symbol(term.name, **{"integer" if term.integer else "real": True})
    if op in _CONSTANTS or op == "-oo":
        return getattr(sympy, _CONSTANTS[op]) if op in _CONSTANTS else -sympy.oo
    if op == "call" and term.args[0].op == "lambda":
        return to_sympy(body_at(term.args[0], term.args[1]))
    if op == "call" and (indices := application(term)[1])[1:]:
        return to_sympy(term.args[0])[tuple(map(to_sympy, indices))]
    if op == "limit" and term.args[0] in term.args[2].free:  # which SymPy does not allow
        x = fresh(term.args[0], [term])
        return to_sympy(make(op, x, body_at(term, x), term.args[2], data=term.data))
    if chance := chance_of(term):
        return chance_to(chance, to_sympy)
    if op not in (*_CLASSES, *_REWRITTEN, *ENTRIES):
        raise InputError(f"SymPy has no form for `{shorten(to_text(term))}`")
    return _compound(term, [to_sympy(argument) for argument in term.args])


class _Unevaluated:
    def __getattr__(self, name: str) -> Any:
        return partial(getattr(import_module("sympy"), name), evaluate=False)


def _compound(term: Term, args: list[Any]) -> Any:
    import sympy

    build = _Unevaluated()

    match term.op:
        case "named":
            return args[0]
        case "exp" if term.args[0] is ONE:
            return sympy.E
        case "call":
            return args[0][args[1]] if term.args[0].sort == SEQUENCE else args[0](args[1])
        case "neg":
            return build.Mul(-1, args[0])
        case "sub":
            return build.Add(args[0], -args[1] if args[1].is_Rational else build.Mul(-1, args[1]))
        case "div":
            return build.Mul(args[0], build.Pow(args[1], -1))
        case "ite":
            return build.Piecewise((args[1], args[0]), (args[2], True))
        case "integral":
            return sympy.Integral(args[1], (args[0], args[2], args[3]))
        case "derivative":
            slope = build.Derivative(args[1], args[0])
            return slope if term.args[2] is term.args[0] else sympy.Subs(slope, args[0], args[2])
        case "limit":
            return sympy.Limit(args[1], args[0], args[2], term.data or "+-")
        case "sum" | "product":
            index, body, low, high = args
            if low.is_Integer and high.is_Integer:  # SymPy negates a reversed sum; here it is empty
                high = max(high, low - 1)
            elif high is not sympy.oo:
                high = build.Max(high, low - 1)
            return getattr(sympy, term.op.capitalize())(body, (index, low, high))
    if term.op in ENTRIES:
        return ENTRIES[term.op].of("sympy", build, *args)
    return getattr(build, _CLASSES[term.op])(*args)
