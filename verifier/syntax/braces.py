r"""Finds braces that act as a bracket in LaTeX's source and not in print, as in `c - {a + b}` and `{ab}^2`.

Braces may choose between two readings that print allows, as in `1/{ab}` and `\sum_k {a + b}`.
"""

from collections.abc import Iterator

from verifier.syntax.lexer import OPERAND_ENDS, OPERAND_STARTS
from verifier.syntax.passage import Passage
from verifier.syntax.source import Guess

_TAKES_A_GROUP = ("CALL", "QUOTED_CALL", "CASES", "INDICATOR", "RAISED")


def unprinted(passage: Passage) -> Iterator[str]:
    """Refuses them, except where one who types may mean a bracket: by a power, a slash or a function."""
    for at in (at for at in passage.partner if passage.typed(at) == "{"):
        inside, end = list(passage.outermost(at)), passage.partner[at]
        if passage.holds(at, "RELATION", "IN", "COMMA"):
            continue
        before, first, after, owner = passage[at - 1], passage[at + 1], passage[end + 1], _owner(passage, at)
        applied, raised = owner in ("FUNCTION", "CALL"), after.kind in ("RAISED", "BANG")
        factor = (
            before.kind in OPERAND_ENDS and not applied and owner not in ("SERIES", "INTEGRAL", "OPERATOR")
        )
        bound = (
            factor
            or before.value == "-"
            or "TIMES" in (before.kind, after.kind)
            or after.kind in OPERAND_STARTS
        )
        digits = before.kind == first.kind == "NUMBER" or passage[end - 1].kind == after.kind == "NUMBER"
        if passage.holds_sum(at):
            hidden = bound or applied or raised
        else:
            signed = first.kind == "SIGN" and (factor or raised)
            hidden = signed or digits or (raised and sum(_starts_factor(passage, p) for p in inside) > 1)
        cause, advice = (
            f"`{passage.typed(at, end)}` has a bracket that does not print.",
            "Write (...), or no braces.",
        )
        if hidden and (applied or raised or "/" in (before.value, after.value)):
            yield Guess(cause, advice)
        elif hidden:
            raise passage.source.error(f"{cause} {advice}", passage[at], passage[end])


def _owner(passage: Passage, at: int) -> str:
    """The kind of what stands before this, passing over its limits and its exponent."""
    while passage[at - 1].kind == "RAISED" or (
        passage[at - 1].value == "}" and not passage.typed(passage.partner[at - 1])
    ):
        at = passage.partner.get(at - 1, at - 1)
    return passage[at - 1].kind


def _starts_factor(passage: Passage, at: int) -> bool:
    under_bar = passage[at - 1].value == "/" and passage.typed(at - 1) != "/"
    return passage[at].kind in OPERAND_STARTS and not (under_bar or passage[at - 1].kind in _TAKES_A_GROUP)
