"""Refuses notation that the language lacks, and that would else pass for a product, quotient or power."""

import re
from collections.abc import Iterator, Sequence, Set
from itertools import islice, takewhile

from verifier.syntax.latex_commands import ACRONYMS
from verifier.syntax.lexer import LABEL_OR_POWER, OPERAND_ENDS, OPERAND_STARTS
from verifier.syntax.passage import Passage
from verifier.syntax.vocabulary import COMPLEX, DERIVATIVE, EXPECTATION, LABELS, LACKING, UNITS, WITHOUT_UNITS

_FACTORS = 60  # tokens of a product that are looked at
_UPRIGHT = re.compile(r"\{?\\(math(rm|sf)|text(rm)?|mbox|operatorname)\b|[ⅆⅈⅉ]")
_DIFFERENTIAL = re.compile(r"d(?!elta)\d?[A-Za-z]")  # typed as one name: dx, d2y


def refuse_foreign(passages: Sequence[Passage], settled: Set[str], integers: Set[str]) -> None:
    """`settled` are the names of terms. A doubtful name is a variable if it is plainly one somewhere."""
    doubts, plain = [], {*settled, *integers}
    for passage in passages:
        for at, name in passage.names():
            if name not in settled and (cause := _certain(passage, at)):
                raise passage.error(cause, at)
            if cause := _operator(passage, at) or _unit(passage, at) or _superscript(passage, at):
                doubts.append((name, cause, passage, at))
            else:
                plain.add(name)
    for name, cause, passage, at in doubts:
        if name not in plain:
            raise passage.error(cause, at)


def _certain(passage: Passage, at: int) -> str:
    token, following = passage[at], passage[passage.after_power(at)]
    name, upright = token.value, _UPRIGHT.match(passage.typed(at))
    if name in ("d", "delta") and _in_derivative(passage, at):
        return f"{DERIVATIVE}. For a product, write `*` after {name}"
    spaced = "\\," in passage.source.text[passage[at - 1].end : token.start] and token.end == following.start
    if name == "d" and following.kind in OPERAND_STARTS and (upright or spaced):
        return (
            f"a differential has a meaning only in an integral, and {DERIVATIVE}. For a product, write `d*`"
        )
    if name in ("i", "j") and (upright or (at and passage.typed(at - 1, at) in ("1j", "1i", "1.0j"))):
        return f"`{passage.typed(at)}` is the imaginary unit here, and {COMPLEX}"
    if name in ("E", "Var") and following.value in ("[", "\\{"):
        return f"{EXPECTATION}. For a product, write `*` after {name}"
    return ""


def _operator(passage: Passage, at: int) -> str:
    """Why this name may act on what follows it, and not multiply it."""
    name, written, following = passage[at].value, passage.typed(at), passage[passage.after_power(at)]
    if _DIFFERENTIAL.match(name) and _in_derivative(passage, at):
        return f"{DERIVATIVE}. For a variable {name}, state its range, or put it in backquotes"
    if following.kind not in OPERAND_STARTS:
        return ""
    product = f"For a product, write `*` after `{written}`"
    typed_brace = following.value == "{" and not passage.source.latex
    if name == "E" and (typed_brace or following.value in ("(", "|", "X", "Y", "Z")):
        return f"{EXPECTATION}. {product}"
    if name == "Delta" and following.kind == "NAME":
        return f"this may be a factor or part of a name, which is written Delta_x. {product}"
    if re.fullmatch(r"(Sigma|Pi)(_[ijkn])?", name) and following.kind == "NAME":
        return f"a sum is written Sum(term, (k, low, high)), and likewise a Product. {product}"
    if following.value not in ("(", "[") and (
        name in LACKING or re.match(r"\\operatorname\W*[a-z]", written)
    ):
        return f"there is no function `{written}`. {product}"
    return ""


def _unit(passage: Passage, at: int) -> str:
    name, before = passage[at].value, passage[at - 1].kind
    letter = (
        before == "NUMBER" and name in ("W", "V", "J", "K", "s", "m") and _UPRIGHT.match(passage.typed(at))
    )
    return WITHOUT_UNITS if letter or (name in UNITS and before in OPERAND_ENDS) else ""


def _superscript(passage: Passage, at: int) -> str:
    """Why this name, alone above another, may be no exponent: x^T, P^{max}, 30^o."""
    braced = passage[at - 1].value == "{" and passage[at + 1].kind == "CLOSE"
    sign = at - 1 - braced
    name, base = passage[at].value, passage[sign - 1]
    if passage[sign].kind not in ("POWER", "RAISED") or passage.typed(sign) == "**" or base.value == "e":
        return ""
    if base.kind == "NUMBER":
        return WITHOUT_UNITS if name == "o" else ""
    upright, following = _UPRIGHT.match(passage.typed(at)), passage[at + 1 + braced]
    multiplied = (
        following.kind in OPERAND_STARTS or following.value == "*" or passage[sign - 2].kind == "NAME"
    )
    if name in ("T", "H") and (upright or multiplied or not base.value.islower()):
        return f"there are no matrices to transpose. For a power, state the range of {name}, or write `**`"
    labelled = base.kind == "NAME" and (name in LABELS or upright) and name not in ACRONYMS
    return f"{LABEL_OR_POWER} after `**`" if labelled else ""


def _in_derivative(passage: Passage, at: int) -> bool:
    """Whether this name is the d or dx under the bar of a quotient with a differential above it."""
    name, bracketed = passage[at].value, passage[at - 1].value in ("{", "(")
    bar = at - 1 - bracketed
    if passage[bar].value != "/" or (bracketed and passage.holds_sum(at - 1)):
        return False
    if name in ("d", "delta"):
        kind = passage[at + 1].kind
        operand = passage.outermost(at + 1) if kind == "OPEN" else [at + 1]
        if kind not in ("NAME", "FUNCTION", "OPEN") or any(passage[p].value == name for p in operand):
            return False
    above = list(islice(_factors_before(passage, bar), _FACTORS))
    if above and passage[above[0]].value in ("{", "(") and not passage.holds_sum(above[0]):
        above += islice(_factors_before(passage, bar - 1), _FACTORS)
    if name in ("d", "delta"):  # with a sign between, d*x is a product
        above = list(takewhile(lambda p: passage[p].value != "*", above))
    return any(_is_differential(passage, p, "delta" if name == "delta" else "d") for p in above)


def _is_differential(passage: Passage, at: int, letter: str) -> bool:
    if passage[at].value == letter:  # the first of the factors, or directly before one
        first = passage[at - 1].kind not in OPERAND_ENDS and passage[at - 1].value != "*"
        return first or passage[at + 1].kind in OPERAND_STARTS
    return letter == "d" and bool(_DIFFERENTIAL.match(passage[at].value))


def _factors_before(passage: Passage, position: int) -> Iterator[int]:
    """From right to left, the tokens of the product that ends here. A bracket is given by its opening."""
    kinds = ("NAME", "NUMBER", "FUNCTION", "CLOSE", "POWER", "RAISED")
    while passage[position - 1].kind in kinds or passage[position - 1].value == "*":
        position = passage.partner.get(position - 1, position - 1)
        yield position
