"""Recognises the integrals of the table, up to a constant factor."""

from collections.abc import Callable, Iterator
from functools import partial

from verifier.kernel.logical.normal import normal
from verifier.kernel.terms import LIMIT, ONE, OO, PI, ZERO, Term, make
from verifier.tactics.integration import table
from verifier.tactics.integration.inferences import Evaluator, Inside, Value, scaled
from verifier.tactics.integration.partial_fractions import square_root
from verifier.tactics.integration.radicals import without_squares
from verifier.tactics.integration.shapes import Reader, Shape, added, natural, raised, times, whole
from verifier.tactics.rational import tidy
from verifier.tactics.steps import open_subterms
from verifier.tactics.symbolic.expansion.rewriter import summand, summands_of
from verifier.tactics.symbolic.proof_state import Scope

_RICE = ("besseli", "besseli0")
Match = tuple[table.Entry | str, Term, dict[str, Term]]  # an entry or a definition, a factor, the parameters


def look_up(integral: Term, scope: Scope, evaluate: Evaluator) -> Value | None:
    """`evaluate` serves the proof of an entry that is used for the first time."""
    low, high = integral.args[2:]
    recognise = _RANGES.get(high if high is OO else normal(high)) if low is ZERO else None
    if high is OO and low.sort != LIMIT and any(p.op in _RICE for p in open_subterms(integral.args[1])):
        recognise = partial(_of_rice, low)
    if recognise is None:
        return None
    inside = Inside.of(integral, scope)
    shapes = inside.reader.shapes(inside.body)
    for source, factor, values in recognise(shapes[0], inside.reader) if len(shapes) == 1 else ():
        values = {name: _cancelled(value) for name, value in values.items()}
        if isinstance(source, str):
            known = table.definition(source, scope, **values)
        else:
            known = source.at(scope, evaluate, **values)
        if known and (
            value := scaled(integral, times(shapes[0].constant, factor), known.between(low, high), scope)
        ):
            return value
    return None


def _cancelled(value: Term) -> Term:
    """As 1 - 1/a and not (a - 1)/a, in which the rules for gamma would not see the whole part."""
    return normal(added(tidy(summand(*part)) for part in summands_of(tidy(value))))


def _on_half_line(shape: Shape, reader: Reader) -> Iterator[Match]:
    x, growth = reader.x, reader.power_law(shape.growth)
    if growth is None:
        return
    power, others = shape.powers.get(x, ZERO), list(shape.without(x).powers.items())
    if not others and growth.keys() == {ONE} and (power.free or not power.integer):
        yield table.GAMMA, ONE, {"a": power + 1, "b": -growth[ONE]}
    if not others and growth.keys() == {ONE, -ONE}:
        yield table.BESSEL_K, ONE, {"a": power + 1, "b": -growth[ONE], "c": -growth[-ONE]}
    if len(others) != 1:
        return
    ((base, exponent),) = others
    elementary = whole(exponent) is not None and whole(normal(2 * power)) is not None
    if not growth and not elementary and (line := reader.polynomial(base, 1)):
        yield (
            table.BETA,
            raised(line[1], exponent),
            {"a": power + 1, "b": -exponent - power - 1, "c": line[0] / line[1]},
        )
    if (
        base.op in ("sin", "cos")
        and exponent is ONE
        and (rate := (reader.power_law(base.args[0]) or {})).keys() == {ONE}
    ):
        if base.op == "sin" and power is -ONE and not growth and (sign := reader.sign(rate[ONE])):
            yield table.DIRICHLET, sign * ONE, {"a": sign * rate[ONE]}
        if base.op == "cos" and power is ZERO and growth.keys() == {normal(2 * ONE)}:
            yield table.GAUSSIAN_WAVE, ONE, {"a": -growth[normal(2 * ONE)], "b": rate[ONE]}


def _of_rice(low: Term, shape: Shape, reader: Reader) -> Iterator[Match]:
    x = reader.x
    for bessel in (base for base in shape.powers if base.op in _RICE):
        order, rate = bessel.args[0] + 1 if bessel.op == "besseli" else ONE, tidy(bessel.args[-1] / x)
        decay, square = tidy(-shape.growth / x), tidy(without_squares(normal(bessel.args[-1] ** 2)) / (4 * x))
        if bessel.op == "besseli0" and len(shape.powers) == 1 and x not in decay.free | square.free:
            yield table.RICIAN_TAIL, ONE, {"a": low, "b": decay, "c": square}
        if x not in rate.free and normal(shape.growth + x**2 / 2) is ZERO:
            yield "marcumq", rate ** (order - 1) * make("exp", rate**2 / 2), {"y": order, "x": rate, "z": low}


def _on_unit_range(shape: Shape, reader: Reader) -> Iterator[Match]:
    x = reader.x
    rising, falling = normal(x - 1), normal(1 - x)
    first, second = (
        shape.powers.get(x, ZERO),
        normal(sum(shape.powers.get(b, ZERO) for b in (rising, falling))),
    )
    if shape.without(x, rising, falling).varying is ONE and not (natural(first) or natural(second)):
        turns = whole(shape.powers.get(rising, ZERO))
        if turns is not None:
            yield "beta", (-ONE) ** turns, {"x": first + 1, "y": second + 1}


def _on_quarter_turn(shape: Shape, reader: Reader) -> Iterator[Match]:
    rate = tidy(-2 * shape.growth * make("sin", reader.x) ** 2)
    if not shape.powers and reader.x not in rate.free and reader.sign(rate) > 0:
        yield table.CRAIG, ONE, {"a": square_root(rate, reader)}


def _wave_in_exponent(shape: Shape, reader: Reader) -> tuple[Term, Term] | None:
    """The a and b for which the shape is exp(a*cos(x - b))."""
    waves = reader.shapes(shape.growth)
    if shape.powers or len(waves) != 1 or list(waves[0].powers.values()) != [ONE]:
        return None
    (wave,) = waves[0].powers
    line = reader.polynomial(wave.args[0], 1) if wave.op in ("sin", "cos") else None
    if not line or line[1] not in (ONE, -ONE):
        return None
    return waves[0].constant, normal(((PI / 2 if wave.op == "sin" else ZERO) - line[0]) * line[1])


def _on_half_turn(shape: Shape, reader: Reader) -> Iterator[Match]:
    if (wave := _wave_in_exponent(shape, reader)) and wave[1] is ZERO:
        yield "besseli0", ONE, {"x": wave[0]}


def _on_turn(shape: Shape, reader: Reader) -> Iterator[Match]:
    if wave := _wave_in_exponent(shape, reader):
        yield table.BESSEL_I, ONE, {"a": wave[0], "b": wave[1]}


_RANGES: dict[Term, Callable[[Shape, Reader], Iterator[Match]]] = {
    OO: _on_half_line,
    ONE: _on_unit_range,
    normal(PI / 2): _on_quarter_turn,
    PI: _on_half_turn,
    normal(2 * PI): _on_turn,
}
