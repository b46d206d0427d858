"""Text out. Parsing what is printed gives back the very same tree."""

from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple

from verifier.catalogue.changes import changed_of
from verifier.catalogue.trends import trend_of
from verifier.kernel.distributions import DISTRIBUTIONS
from verifier.kernel.functions.gammas import EULER
from verifier.kernel.terms import APPROACHES, EXTREMA, ONE, REAL, RELATIONS, SEQUENCE, Term
from verifier.syntax.names import Names, bottom_up, is_definition, names_for, shown_parts
from verifier.syntax.numerals import decimal_form, digits
from verifier.syntax.products import LONGEST_RUN
from verifier.syntax.shapes import chains, is_flat, quantified_range, repeated_derivative
from verifier.syntax.vocabulary import RANGED, function_named, is_recent, quoted

OR, AND, NOT, RELATION, SUM, PRODUCT, SIGN, POWER, ATOM = range(9)  # from loose to tight

_RELATIONS = dict(zip(RELATIONS, ["<", "<=", ">", ">=", "==", "!="], strict=True))
_OPERATORS = {"add": (" + ", SUM), "sub": (" - ", SUM), "mul": ("*", PRODUCT), "div": ("/", PRODUCT)}
_WORDS = {"pi": "pi", "oo": "oo", "true": "True", "false": "False"}
_CALLS = {"ite": "If", "iid": "Independent", "wellposed": "WellPosed"}
_CALLS |= {op: op.capitalize() for op in ("implies", "iff", "and", "or", "call", "family", "member")}
_RANGED = {op: name for name, op in RANGED.items()}


class Printed(NamedTuple):
    text: str
    level: int = ATOM
    run: int = 1  # how many operands its outermost sum or product has

    def at(self, level: int) -> str:
        """The text, in brackets if it binds less tightly than `level`."""
        return self.text if self.level >= level else f"({self.text})"


def to_text(term: Term, among: Iterable[Term] = ()) -> str:
    """`term` in the statement language. Definitions print by name, as `definitions(*among)` lists them."""
    return write(term, names_for(term, among))


def write(term: Term, names: Names) -> str:
    printed: Printed = bottom_up(term, lambda part, done: _print(part, done, names))
    return printed.text


def _numeral(value: Fraction) -> Printed:
    sign, decimal = "-" if value < 0 else "", decimal_form(abs(value))
    if decimal is None:
        return Printed(f"{digits(value.numerator)}/{digits(value.denominator)}", PRODUCT)
    return Printed(sign + decimal, SIGN if sign else ATOM)


def _print(term: Term, done: dict[Term, Printed], names: Names) -> Printed:
    op = term.op
    if op == "var" or is_definition(term):
        called = term.sort != REAL or (
            is_recent(name := names[term]) and function_named(name) in names.operations
        )
        return Printed(quoted(names[term], called, op == "var" and term.sort == SEQUENCE))
    args = [done[a] for a in shown_parts(term)]
    if chance := names.chance(term):
        body = done.get(chance.body) or _print(chance.body, done, names)
        if chance.given is not None:
            return Printed(f"{chance.name}({body.text}, given={done[chance.given].text})")
        return Printed(f"Pr({body.text})" if chance.name == "Pr" else f"{chance.name}[{body.text}]")
    if op == "num":
        return _numeral(term.data)
    if op in _WORDS or (op == "exp" and term.args[0] is ONE):
        return Printed(_WORDS.get(op, "e"))
    if term is EULER:
        return Printed("EulerGamma")
    if op in ("neg", "-oo"):
        return Printed("-" + (args[0].at(POWER) if args else "oo"), SIGN)
    if op in _OPERATORS:
        return _operation(op, *args)
    if op == "pow":
        base = "exp(1)" if args[0].text == "e" else args[0].at(ATOM)  # e**x is read as exp(x)
        return Printed(f"{base}**{args[1].at(ATOM)}", POWER)
    if op in _RELATIONS:
        return Printed(f"{args[0].text} {_RELATIONS[op]} {args[1].text}", RELATION)
    if op == "not":
        return Printed(f"not {args[0].at(SUM)}", NOT)
    if op == "or" and is_flat(term):
        return Printed(" or ".join(a.at(NOT) for a in args), OR)
    if op == "and" and is_flat(term):
        runs = [_chain(run, done) for run in chains(term.args)]
        return Printed(" and ".join(runs), AND if len(runs) > 1 else RELATION)
    if changed := changed_of(term):
        changes = (f"{name}={done[value].text}" for name, value in changed.changes)
        return Printed(f"{args[0].text}({', '.join(changes)})")
    if op == "call" and (term.args[0].op == "var" or is_definition(term.args[0])):
        inside = ", ".join(a.text for a in args[1:])
        indexed = term.args[0].op == "var" and term.args[0].sort == SEQUENCE
        return Printed(args[0].text + (f"[{inside}]" if indexed else f"({inside})"))
    name, arguments = _call(term, done, names)
    return Printed(f"{name}({', '.join(arguments)})")


def _operation(op: str, left: Printed, right: Printed) -> Printed:
    symbol, level = _OPERATORS[op]
    continues = left.level == level and left.run < LONGEST_RUN  # the parser regroups a longer run
    first = left.text if continues else left.at(level + 1)
    second = f"({right.text})" if right.text.startswith("-") else right.at(level + 1)
    return Printed(first + symbol + second, level, left.run + 1 if continues else 2)


def _chain(run: list[Term], done: dict[Term, Printed]) -> str:
    return done[run[0]].at(NOT) + "".join(f" {_RELATIONS[r.op]} {done[r.args[1]].text}" for r in run[1:])


def _bound(variable: Term, done: dict[Term, Printed], names: Names) -> str:
    plain = variable.kind == REAL and not names.shared(variable)
    return done[variable].text + ("" if plain else f": {variable.kind}")


def _call(term: Term, done: dict[Term, Printed], names: Names) -> tuple[str, list[str]]:
    op, args = term.op, [done[a].text for a in term.args]
    if op in _RANGED:
        return _RANGED[op], [args[1], f"({args[0]}, {args[2]}, {args[3]})"]
    if op == "derivative":
        (body, order), x = repeated_derivative(term), term.args[0]
        at = [] if term.args[2] is x else [f"at={args[2]}"]
        variable = _bound(x, done, names) if at else args[0]
        return "Derivative", [done[body].text, variable, *[str(order)] * (order > 1), *at]
    if op in APPROACHES:
        side = [f'"{term.data}"'] if term.data else []
        return op.capitalize(), [args[1], _bound(term.args[0], done, names), *args[2:], *side]
    if op in EXTREMA:
        return op, [args[1], f"({_bound(term.args[0], done, names)}, {args[2]}, {args[3]})"]
    if trend := trend_of(term):
        low, high = (done[end].text if end in done else end.op for end in (trend.low, trend.high))
        span = f"({_bound(trend.x, done, names)}, {low}, {high})"
        return trend.name, [done[trend.body].text, span, *["strict=True"] * trend.strict]
    if op in ("forall", "exists", "lambda"):
        name = {"forall": "ForAll", "exists": "Exists", "lambda": "Lambda"}[op]
        bound = _bound(term.args[0], done, names)
        if op == "lambda" or (over := quantified_range(term)) is None:
            return name, [bound, args[1]]
        low, high, formula = (done[part].text if part in done else part.op for part in over)
        return name, [f"({bound}, {low}, {high})", formula]
    if op == "pr":
        return "Pr", [args[1], f"{args[0]}: sequence" if term.args[0].sort == SEQUENCE else args[0], args[2]]
    if op == "expect":
        chain, draws = term.args[0], []
        while chain.op == "draw":
            draws.append(f"({_bound(chain.args[0], done, names)}, {done[chain.args[2]].text})")
            chain = chain.args[1]
        return "Expectation", [done[chain].text, *draws]
    if op == "distribution":
        return term.data, list(map("=".join, zip(DISTRIBUTIONS[term.data].parameters, args, strict=True)))
    if op == "law":
        return "Law", [term.data, *args]
    if op in ("discrete", "atoms"):
        return op.capitalize(), [
            f"({value}, {weight})" for value, weight in zip(args[::2], args[1::2], strict=True)
        ]
    if op == "table":
        return "Table", [f"[{', '.join(args)}]", digits(term.data)]
    return _CALLS.get(op, op), args
