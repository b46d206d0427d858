"""What the methods of convolution share: chains of increasing steps, and laws in FLINT's numbers."""

from collections.abc import Callable
from fractions import Fraction
from operator import add, mul, neg, sub, truediv
from typing import Any, NamedTuple

from flint import acb, arb, ctx

from verifier.kernel.functions import FUNCTIONS
from verifier.kernel.laws import density
from verifier.kernel.terms import Term, var

INVERSE = {"add": "sub", "sub": "add", "mul": "div", "div": "mul", "exp": "log", "log": "exp"}
_OPERATIONS: dict[str, Any] = {"add": add, "sub": sub, "mul": mul, "div": truediv, "neg": neg, "pow": pow}


class Chain(NamedTuple):
    """An increasing function, as the operations and constants that it applies in turn."""

    steps: tuple[tuple[str, Any], ...]

    def at(self, x: Any, operate: Callable[[str, Any, Any], Any]) -> Any:
        for op, constant in self.steps:
            x = operate(op, x, x if constant is None else constant)
        return x

    def inverse(self) -> "Chain":
        return Chain(tuple((INVERSE[op], constant) for op, constant in reversed(self.steps)))

    def with_constants(self, convert: Callable[[Any], Any]) -> "Chain":
        return Chain(tuple((op, c if c is None else convert(c)) for op, c in self.steps))


class Balls:
    """FLINT under mpmath's names, for the tails of a law's record."""

    mpf, inf = arb, arb.pos_inf()

    def __init__(self) -> None:
        self.prec = ctx.prec

    def __getattr__(self, name: str) -> Any:
        setattr(self, name, function := getattr(arb, name))
        return function

    def ldexp(self, x: int, exponent: int) -> arb:
        return arb((x, exponent))

    def gammainc(self, shape: Any, low: Any, high: Any, regularized: bool) -> arb:
        x, function = (low, arb.gamma_upper) if high is self.inf else (high, arb.gamma_lower)
        return function(x, shape, regularized)


def operate(op: str, x: Any, constant: Any) -> Any:
    """One step of a chain, on a number or a power series."""
    return _OPERATIONS[op](x, constant) if op in _OPERATIONS else getattr(x, op)()


def rational(x: Fraction) -> arb:
    return arb(x.numerator) / x.denominator


def gammas(start: Fraction, count: int) -> list[arb]:
    """The gamma function at start, start + 1, ..., start + count."""
    first = rational(start)
    values = [first.gamma()]
    for k in range(count):
        values.append(values[-1] * (first + k))
    return values


def _function(op: str) -> Callable[..., arb]:
    """Real arithmetic is the quicker, where FLINT has it under the same name."""
    if real := _OPERATIONS.get(op) or getattr(arb, op, None):
        return real
    extend: Any = FUNCTIONS[op].extend
    return lambda *arguments: extend(*map(acb, arguments)).real


def density_of(law: Term) -> Callable[[arb], arb]:
    """The kernel's density, with its constants worked out once, at the current precision."""

    def compiled(term: Term) -> Callable[[arb], arb]:
        if term.op == "var":
            return lambda x: x
        if term.op == "num":
            value = rational(term.data)
            return lambda x: value
        f, parts = _function(term.op), [*map(compiled, term.args)]
        if not term.free:
            value = f(*(part(arb(0)) for part in parts))
            return lambda x: value
        first, last = parts[0], parts[-1]
        return (lambda x: f(first(x))) if len(parts) == 1 else lambda x: f(first(x), last(x))

    return compiled(density(law, var("x")))
