"""Reads a statement with Python's own parser, into tuples: (operation, *arguments)."""

import ast
import re
from fractions import Fraction
from functools import lru_cache, reduce

_NUMBER = re.compile(r"(?<![\w.])\d+\.?\d*(e[-+]?\d+)?")
_OPERATORS = {
    ast.Add: "add", ast.Sub: "sub", ast.Mult: "mul", ast.Div: "div", ast.Pow: "pow", ast.USub: "neg",
    ast.Lt: "lt", ast.LtE: "le", ast.Gt: "gt", ast.GtE: "ge", ast.Eq: "eq", ast.NotEq: "ne",
    ast.And: "and", ast.Or: "or", ast.Not: "not",
}  # fmt: skip
_CONSTANTS = {"pi": ("pi",), "e": ("exp", ("num", Fraction(1))), "oo": ("oo",)}
_RENAMED = {"If": "ite", "Implies": "implies", "Iff": "iff"}

# The other spellings, by their textbook definitions.
_DEFINED = {
    "log2": "log(x)/log(2)",
    "log10": "log(x)/log(10)",
    "log1p": "log(1 + x)",
    "expm1": "exp(x) - 1",
    "ceil": "If(floor(x) == x, x, floor(x) + 1)",
    "factorial": "gamma(x + 1)",
    "cot": "cos(x)/sin(x)",
    "sec": "1/cos(x)",
    "csc": "1/sin(x)",
    "coth": "1/tanh(x)",
    "sech": "1/cosh(x)",
    "asin": "If(abs(x) == 1, x*pi/2, atan(x/sqrt(1 - x**2)))",
    "acos": "pi/2 - asin(x)",
    "asinh": "If(x < 0, -1, 1)*log(abs(x) + sqrt(x**2 + 1))",
    "acosh": "2*log(sqrt((x + 1)/2) + sqrt((x - 1)/2))",
    "atanh": "(log(1 + x) - log(1 - x))/2",
}


@lru_cache(maxsize=4096)
def read(text):
    quoted = _NUMBER.sub(lambda number: repr(number[0]), text)  # so that decimals stay exact
    return _tree(ast.parse(quoted, mode="eval").body)


def _tree(node):
    match node:
        case ast.Constant(value):
            return ("num", Fraction(value))
        case ast.Name(name):
            return _CONSTANTS.get(name, ("var", name))
        case ast.UnaryOp(ast.USub(), ast.Name("oo")):
            return ("-oo",)
        case ast.UnaryOp(op, operand):
            return (_OPERATORS[type(op)], _tree(operand))
        case ast.BinOp(left, op, right):
            return (_OPERATORS[type(op)], _tree(left), _tree(right))
        case ast.BoolOp(op, values):
            return (_OPERATORS[type(op)], *map(_tree, values))
        case ast.Compare(left, ops, rights):
            sides = [_tree(side) for side in (left, *rights)]
            return ("and", *((_OPERATORS[type(op)], *sides[i : i + 2]) for i, op in enumerate(ops)))
        case ast.Subscript(ast.Name("E"), body):
            return ("average", _tree(body))
        case ast.Subscript(ast.Name("Var"), body):
            square = ("pow", ("sub", _tree(body), ("average", _tree(body))), read("2"))
            return ("average", square)
        case ast.Call(ast.Name("Pr"), [event]):
            return ("average", ("ite", _tree(event), read("1"), read("0")))
        case ast.Call(ast.Name("Atoms"), pairs):
            return ("pairs", *(_tree(number) for pair in pairs for number in pair.elts))
        case ast.Call(ast.Name(name), [body, ast.Tuple([bound, low, high])]):
            return (name.lower(), *map(_tree, (bound, body, low, high)))
        case ast.Call(ast.Name(name), [argument]) if name in _DEFINED:
            return ("call", ("lambda", ("var", "x"), read(_DEFINED[name])), _tree(argument))
        case ast.Call(ast.Name("min" | "max" as name), args):
            return reduce(lambda a, b: (name, a, b), map(_tree, args))
        case ast.Call(ast.Name(name), args):
            return (_RENAMED.get(name, name), *map(_tree, args))
    raise SyntaxError(ast.dump(node))
