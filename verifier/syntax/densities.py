"""A user's own law, from a pdf or a cdf. These checks catch evident slips; they prove nothing."""

import re
from contextlib import suppress
from fractions import Fraction

from verifier.errors import InputError
from verifier.intervals import enclosure, truth
from verifier.kernel.definedness import defined
from verifier.kernel.logical.calculus import derivative
from verifier.kernel.substitution import substitute
from verifier.kernel.terms import OO, ZERO, Term, make, num, subterms
from verifier.syntax.parser import parse
from verifier.syntax.sympy_in import from_sympy
from verifier.syntax.sympy_out import to_sympy
from verifier.syntax.text import to_text

_RANGE = re.compile(r"(?:\s(?:on|for\s+g\s+in)\s*|[,;]\s*g\s+in\s*)[\[(]([^,]+),([^,]+)[\])]\s*$")
_TOLERANCE = 1e-9


def split_range(text: str) -> tuple[str, Term, Term]:
    """The expression and the ends of `EXPR on [LOW, HIGH]`. With no range it is [0, oo)."""
    match = _RANGE.search(text)
    if match is None:
        return text, ZERO, OO
    low, high = parse(match[1]), parse(match[2])
    if (
        low.op != "num"
        or high.op not in ("num", "oo")
        or low.data < 0
        or (high is not OO and high.data <= low.data)
    ):
        raise InputError("its range must run up from a plain number >= 0, as in [0, 1] or [1/2, oo)")
    return text[: match.start()], low, high


def check_pdf(pdf: Term, g: Term, low: Term, high: Term) -> None:
    samples = {x: substitute(pdf, {g: num(x)}) for x in _grid(low, high)}
    for x, value in samples.items():
        if truth(defined(value)) is False or truth(value < 0):
            raise InputError(
                f"its density is negative or undefined at g = {to_text(num(x))}; {_range_advice(high)}"
            )
    if pdf.op == "num" and pdf.data == 0:
        raise InputError("its density is 0 everywhere")
    if high is OO and truth(substitute(g * pdf, {g: num(10**100)}) > Fraction(1, 2)):
        raise InputError(f"its density has no finite integral; {_range_advice(high)}")


def pdf_of_cdf(cdf: Term, g: Term, low: Term, high: Term) -> Term:
    """The derivative of a cdf. One with a jump is refused, as its derivative is that of another law."""
    if any(part.op in ("floor", "ite") and g in part.free for part in subterms(cdf)):
        raise InputError(
            "a cdf must be continuous, so it has no If or floor: use min and max, a pdf, or discrete"
        )

    def at(x: Fraction, bits: int = 128) -> float:
        return float(enclosure(substitute(cdf, {g: num(x)}), bits=bits).ball)

    for end, target in ((low, 0), (high, 1)):
        steps = [Fraction(10) ** power for power in (100, 200)]
        near, nearer = (at(s if end is OO else end.data + (1 - 2 * target) / s, 1024) for s in steps)
        if not abs(nearer - target) <= min(_TOLERANCE + 10 * abs(nearer - near), 0.1):
            found = f"it does not tend to {target} at g = {to_text(end)}"
            raise InputError(f"a cdf runs from 0 to 1, but {found}; {_range_advice(high)}")
    grid = _grid(low, high)
    for left, right in zip(grid, grid[1:], strict=False):
        below, above = at(left), at(right)
        if above < below - _TOLERANCE:
            raise InputError(f"a cdf never falls, but this one does after g = {to_text(num(left))}")
        for _ in range(50):  # close in on the steeper half, where a jump would stay as large
            if not above - below > 1e-4:
                break
            middle = left + (right - left) * Fraction(50, 101)
            value = at(middle)
            left, below, right, above = (
                (left, below, middle, value)
                if value - below > above - value
                else (middle, value, right, above)
            )
        else:
            raise InputError(f"a cdf must be continuous, but this one jumps near g = {float(left):.6g}")
    return _plainly_non_negative(derivative(cdf, g), g, low, high)


def _plainly_non_negative(pdf: Term, g: Term, low: Term, high: Term) -> Term:
    """Intervals must see that a pdf is one. In 1/(1 + g) - g/(1 + g)**2 they do once it is factored."""
    if truth(defined(make("density", g, pdf, low, high))):
        return pdf
    with suppress(InputError):
        factored = from_sympy(to_sympy(pdf).factor())
        if truth(defined(make("density", g, factored, low, high))):
            return factored
    return pdf


def _grid(low: Term, high: Term) -> list[Fraction]:
    """Points inside the range, at many scales. They avoid round numbers, where a density may have a kink."""
    offsets = [
        Fraction(k * 1001, 1000) * Fraction(10) ** power for power in range(-4, 4) for k in (1, 2, 3, 5, 7)
    ]
    return [low.data + (x if high is OO else (high.data - low.data) * x / (1 + x)) for x in offsets]


def _range_advice(high: Term) -> str:
    return "if it has a range, add it, as in `on [0, 1]`" if high is OO else "check its range"
