"""Arrays of doubles with a running estimate of their rounding error, and arrays of truth values."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from verifier.catalogue.functions import ENTRIES
from verifier.catalogue.laws import special

Array: TypeAlias = NDArray[Any]

EPSILON = 2.0**-52
_TINY = 1e-300  # below this, a result may have underflowed
_BLUR = 1e-5  # a tie counts as equality only if the error is this small beside the terms compared
_SIMULATED_BLUR = 0.03  # or this small, if it is that of a simulation, which the result states
SURE, TIED = 2, 1  # degrees of truth; their negatives are degrees of falsehood, and 0 is neither


class Values(NamedTuple):
    """A NaN value is undefined. An infinite error means that doubles could not tell."""

    value: Array
    error: Array

    def take(self, rows: Array) -> Values:
        return Values(self.value[rows], self.error[rows])

    def put(self, rows: Any, values: Values) -> None:
        self.value[rows], self.error[rows] = values

    @property
    def unknown(self) -> Array:
        return np.isinf(self.error) & ~np.isnan(self.value)


class Truth(NamedTuple):
    """Three-valued truth. Sides that agree to within rounding are read as equal, but not as `sure`."""

    degree: Array
    margin: Array  # the gap over the sizes of the terms compared: in [-1, 1], and negative where false
    unknown: Array

    def take(self, rows: Array) -> Truth:
        return Truth(self.degree[rows], self.margin[rows], self.unknown[rows])

    @property
    def holds(self) -> Array:
        return self.degree > 0

    @property
    def fails(self) -> Array:
        return self.degree < 0

    @property
    def sure(self) -> Array:
        return np.abs(self.degree) == SURE

    @property
    def undefined(self) -> Array:
        return (self.degree == 0) & ~self.unknown

    def negated(self) -> Truth:
        return Truth(-self.degree, -self.margin, self.unknown)


def exact(value: Array) -> Values:
    return Values(value, np.zeros(value.shape))


def unknown(size: int) -> Values:
    return Values(np.ones(size), np.full(size, np.inf))


def rounded(number: Fraction) -> tuple[float, float]:
    """The nearest double, and its error."""
    try:
        value = float(number)
    except OverflowError:
        return 1.0, np.inf
    is_exact = value.as_integer_ratio() == (number.numerator, number.denominator)
    return value, 0.0 if is_exact else max(abs(value) * EPSILON, _TINY)


def settled(value: Array, error: Array, undefined: Array | bool = False) -> Values:
    """Values in which every overflow or stray NaN has become "could not tell"."""
    lost = ~np.isfinite(value + error)
    return Values(
        np.where(undefined, np.nan, np.where(lost, 1.0, value)), np.where(lost | undefined, np.inf, error)
    )


def select(condition: Array, yes: Values, no: Values) -> Values:
    return Values(np.where(condition, yes.value, no.value), np.where(condition, yes.error, no.error))


class _Library:
    """The functions of NumPy and of scipy.special."""

    def __getattr__(self, name: str) -> Callable[..., Array]:
        return getattr(np if hasattr(np, name) and name != "i0" else special, name)  # NumPy's i0 is slow


_NEVER_UNDERFLOWS = {"add", "sub", "neg", "abs", "min", "max", "floor", "sqrt", "log"}


def operate(op: str, arguments: Sequence[Values], whole: bool = False) -> Values:
    """`op` of the arguments. If the result is `whole` and small enough, it is not rounded."""
    (x, dx), (y, dy) = arguments[0], arguments[-1]
    value, error, outside = _operation(op, x, dx, y, dy, arguments)
    size = np.abs(value)
    if op not in ("neg", "abs", "min", "max", "floor"):
        error = error + EPSILON * (size * (size > 2.0**53) if whole else size)
    if op not in _NEVER_UNDERFLOWS and (small := size < _TINY).any():
        error = error + _TINY * (small & (x != 0) & (y != 0))
    if outside is False and np.isfinite(error.sum() + size.sum()):
        return Values(value, error)
    return settled(value, error, (np.isnan([a.value for a in arguments]).sum(axis=0) > 0) | outside)


def log_near_one(plain: Values, x: Values) -> Values:
    """log(1 + x), given its plain value. That loses a small x, and then ties with every small number."""
    value = np.log1p(x.value)
    return select(
        np.abs(x.value) + x.error < 1 / 2, Values(value, 2 * (x.error + EPSILON * np.abs(value))), plain
    )


def _operation(
    op: str, x: Array, dx: Array, y: Array, dy: Array, arguments: Sequence[Values]
) -> tuple[Array, Array, Array | bool]:
    """The value, the error inherited from the arguments, and where they are surely outside the domain."""
    match op:
        case "add" | "sub":
            return x + y if op == "add" else x - y, dx + dy, False
        case "mul":
            return x * y, np.abs(x) * dy + (np.abs(y) + dy) * dx, False
        case "neg" | "abs":
            return -x if op == "neg" else np.abs(x), dx, False
        case "min" | "max":
            value = np.minimum(x, y) if op == "min" else np.maximum(x, y)
            return value, np.where(np.abs(x - y) > dx + dy, np.where(value == x, dx, dy), dx + dy), False
        case "div":
            value, room = x / y, np.maximum(np.abs(y) - dy, 0)
            return value, (dx + np.abs(value) * dy) / room, _anywhere((y == 0) & (dy == 0))
        case "floor":
            return np.floor(x), np.floor(x + dx) - np.floor(x - dx), False
        case "sqrt":
            value = np.sqrt(np.maximum(x, 0))
            return value, np.fmin(dx / value, np.sqrt(dx)), _anywhere(x < -dx)
        case "pow":
            return _power(x, dx, y, dy)
        case "log":
            return np.log(x), np.where(x > 2 * dx, dx / x, np.inf), _anywhere(x <= -dx)
    # Where any other function has no value, the walk over the tree says so from its domain.
    entry = ENTRIES[op]
    function = partial(entry.of, "numpy", _Library())
    value = function(*(a for a, _ in arguments))
    error = np.abs(value) * (0 if hasattr(np, op) else entry.rounding)
    for moved, (_, step) in enumerate(arguments):
        if step.any():
            beside = function(*(a + 2 * step * (i == moved) for i, (a, _) in enumerate(arguments)))
            error = error + np.where(step < 0.5, np.abs(beside - value) / 2, np.inf)  # too wide to tell
    return value, error, False


def _power(x: Array, dx: Array, y: Array, dy: Array) -> tuple[Array, Array, Array | bool]:
    value, size = x**y, np.abs(x)
    if dy.any() or dx.any():
        error = np.abs(value) * np.expm1(np.abs(y) * dx / size + np.abs(np.log(size)) * dy)
        near_zero = np.where(y > 0, (size + dx) ** y, np.where((y == 0) & (dy == 0), 0, np.inf))
        error = np.where(size > dx, error, near_zero)
    else:
        error = dx
    outside = ((x < -dx) & (np.abs(y - np.round(y)) > dy)) | ((x == 0) & (dx == 0) & (y < -dy))
    return value, error, _anywhere(outside | np.isnan(x + y))


def _anywhere(mask: Array) -> Array | bool:
    return mask if mask.any() else False


def total(terms: Values, rows: Array, size: int) -> Values:
    """For each row, the sum of the terms that belong to it."""
    value = np.bincount(rows, terms.value, size).astype(float)
    error = np.bincount(rows, terms.error + 2 * EPSILON * np.abs(terms.value), size).astype(float)
    if np.isfinite(error.sum() + value.sum()):
        return Values(value, error)
    return settled(value, error, np.bincount(rows, np.isnan(terms.value), size) > 0)


def product(factors: Values, rows: Array, size: int) -> Values:
    """For each row, the product of the factors that belong to it."""
    value, widest, vanishes = np.ones(size), np.ones(size), np.bincount(rows, factors.value == 0, size) > 0
    np.multiply.at(value, rows, factors.value)
    np.multiply.at(widest, rows, np.abs(factors.value) * (1 + 2 * EPSILON) + factors.error)
    error = widest - np.abs(value) + _TINY * ((widest < _TINY) & ~vanishes)
    return settled(value, error, np.bincount(rows, np.isnan(factors.value), size) > 0)


def compare(op: str, left: Values, right: Values, scale: Array, simulated: Array | bool = False) -> Truth:
    """The relation `op`, with its margin as a share of `scale`."""
    gap = left.value - right.value if op in ("gt", "ge") else right.value - left.value
    error = 2 * (left.error + right.error)
    tie = np.abs(gap) <= error
    if op in ("eq", "ne"):
        gap = np.abs(gap) if op == "ne" else -np.abs(gap)
    at_tie = np.where(error == 0, SURE, TIED) * (1 if op in ("le", "ge", "eq") else -1)
    degree = np.where(tie, at_tie, np.where(gap > 0, SURE, -SURE))
    margin = np.where(tie, 0.0, gap / scale)
    blur = np.where(simulated, _SIMULATED_BLUR, _BLUR)
    lost, undefined = tie & ~(error <= blur * np.maximum(scale, _BLUR)), np.isnan(gap)
    if (neither := lost | undefined).any():
        degree, margin = np.where(neither, 0, degree), np.where(neither, np.nan, margin)
    return Truth(degree, margin, lost)


def constant(truth: bool, size: int) -> Truth:
    sign = 1 if truth else -1
    return Truth(np.full(size, sign * SURE), np.full(size, float(sign)), np.zeros(size, bool))


def both(first: Truth, second: Truth) -> Truth:
    degree = np.minimum(first.degree, second.degree)
    margin = np.where(degree == 0, np.nan, np.fmin(first.margin, second.margin))
    return Truth(degree, margin, (first.unknown | second.unknown) & (degree == 0))


def either(first: Truth, second: Truth) -> Truth:
    return both(first.negated(), second.negated()).negated()


def every(parts: Truth, rows: Array, size: int) -> Truth:
    """For each row, the conjunction of the parts that belong to it."""
    degree, margin, _ = constant(True, size)
    np.minimum.at(degree, rows, parts.degree)
    np.fmin.at(margin, rows, parts.margin)
    lost = np.bincount(rows, parts.unknown, size) > 0
    return Truth(degree, np.where(degree == 0, np.nan, margin), lost & (degree == 0))
