"""Refuses notation that the language lacks, and that would else pass for a product, quotient or power."""

import re
from collections.abc import Iterator, Sequence, Set
from itertools import islice, takewhile

from verifier.syntax.latex_commands import ACRONYMS
from verifier.syntax.lexer import LABEL_OR_POWER, OPERAND_ENDS, OPERAND_STARTS
from verifier.syntax.passage import Passage
from verifier.syntax.vocabulary import (
    COMPLEX,
    DERIVATIVE,
    EXPECTATION,
    LABELS,
    LACKING,
    UNITS,
    WITHOUT_UNITS,
    function_named,
    is_letter,
)

_FACTORS = 60  # tokens of a product that are looked at
_UPRIGHT = re.compile(r"\{*\\(math(rm|sf)|text(rm|normal)?|mbox|operatorname|rm)\b|[ⅆⅈⅉ]")
_RUN_ON = re.compile(r"(?<=_)[a-z]{2,}\b")
_DIFFERENTIAL = re.compile(r"d(?!elta)\d?[A-Za-z]")  # typed as one name: dx, d2y


def refuse_foreign(passages: Sequence[Passage], settled: Set[str], integers: Set[str]) -> Iterator[str]:
    """A doubtful name is a variable if it is `settled` by a term, or is plainly one somewhere.

    Yields a caution for each that is likely a variable, though nothing shows it.
    """
    names = {*settled, *(name for passage in passages for name in passage.first)}
    doubts, likely, plain = [], {}, {*settled, *integers}
    for passage in passages:
        for at, name in passage.names():
            if name not in settled and (cause := _certain(passage, at)):
                raise passage.error(cause, at)
            cause = _operator(passage, at) or _unit(passage, at) or _superscript(passage, at)
            if cause := cause or _subscript(passage, at, names) or _conjugate(passage, at):
                doubts.append((name, cause, passage, at))
            elif other := _other_meaning(passage, at):
                likely[name] = f"`{name}` is a variable, and not {other}."
            else:
                plain.add(name)
    for name, cause, passage, at in doubts:
        if name not in plain:
            raise passage.error(cause, at)
    yield from (caution for name, caution in likely.items() if name not in plain)


def _other_meaning(passage: Passage, at: int) -> str:
    name, before, following = passage[at].value, passage[at - 1], passage[at + 1]
    if name in UNITS or (name in ("W", "V") and before.kind == "NUMBER" and following.kind == "END"):
        return "a unit" if before.kind == "NUMBER" or before.value == "*" else ""
    if name in ("T", "H") and passage.typed(at - 1 - (before.value == "{")) == "^":
        return "a transpose" if passage[at - 2 - (before.value == "{")].kind == "NAME" else ""
    if name in ("E", "Q") and following.kind in OPERAND_STARTS and not passage.opens_arguments(at + 1):
        return "an expectation" if name == "E" else "the Gaussian tail"
    if "_sup_" in name and name.partition("_")[0] in passage.first:
        return "a power or a derivative"
    if name in ("C_n", "C_N", "C_m") and following.kind in ("POWER", "RAISED"):
        return "a binomial coefficient"
    return "an imaginary part" if _is_imaginary_part(passage, at) else ""


def _is_imaginary_part(passage: Passage, at: int) -> bool:
    """As in a + bi and x + jy."""
    return passage[at - 1].kind == "SIGN" and passage[at].value in ("bi", "bj", "ib", "jb", "iy", "jy")


def _certain(passage: Passage, at: int) -> str:
    token, following = passage[at], passage[passage.after_power(at)]
    name, upright = token.value, _UPRIGHT.match(passage.typed(at))
    if name in ("d", "delta") and _in_derivative(passage, at):
        return f"{DERIVATIVE}. For a product, write `*` after {name}"
    spaced = "\\," in passage.source.text[passage[at - 1].end : token.start] and token.end == following.start
    if name == "d" and following.kind in OPERAND_STARTS and (upright or spaced):
        return f"a differential is read only in an integral, and {DERIVATIVE}. For a product, write `d*`"
    if name in ("i", "j") and (upright or (at and passage.typed(at - 1, at) in ("1j", "1i", "1.0j"))):
        return f"`{passage.typed(at)}` is the imaginary unit here, and {COMPLEX}"
    if name in ("E", "Var") and following.value in ("[", "\\{"):
        return f"{EXPECTATION}. For a product, write `*` after {name}"
    return ""


def _operator(passage: Passage, at: int) -> str:
    """Why this name may act on what follows it, and not multiply it."""
    name, written, following = passage[at].value, passage.typed(at), passage[passage.after_power(at)]
    variable = name[1:].lstrip("23") if _DIFFERENTIAL.match(name) else ""  # dx has one, and dmax none
    differential = is_letter(variable) or variable in ACRONYMS or variable in passage.first
    if differential and _in_derivative(passage, at):
        return f"{DERIVATIVE}. For a variable {name}, state its range, or put it in backquotes"
    if following.value == "|" and following.kind == "CLOSE" and _is_imaginary_part(passage, at):
        return f"`{name}` seems to be an imaginary part, and {COMPLEX}"
    if following.kind not in OPERAND_STARTS:
        return ""
    product = f"For a product, write `*` after `{written}`"
    typed_brace = following.value == "{" and not passage.source.latex
    if name == "E" and (typed_brace or following.value in ("(", "|", "X", "Y", "Z")):
        return f"{EXPECTATION}. {product}"
    if name.startswith("D_") and name[2:] in passage.first and not passage.opens_arguments(at + 1):
        return f"{DERIVATIVE}. {product}"
    if name == "Delta" and following.kind == "NAME":
        return f"this may be a factor or part of a name, which is written Delta_x. {product}"
    if re.fullmatch(r"(Sigma|Pi)(_[ijkn])?", name) and following.kind == "NAME":
        return f"a sum is written Sum(term, (k, low, high)), and likewise a Product. {product}"
    operator = name in LACKING or re.match(r"\\operatorname\W*[a-z]", written)
    cause = "a function needs its brackets" if function_named(name) else f"there is no function `{written}`"
    return f"{cause}. {product}" if operator and following.value not in ("(", "[") else ""


def _unit(passage: Passage, at: int) -> str:
    name, before = passage[at].value, passage[at - 1].kind
    letter = before == "NUMBER" and name in set("WVJKsm") and _UPRIGHT.match(passage.typed(at))
    return WITHOUT_UNITS if letter or (name in UNITS and before in OPERAND_ENDS) else ""


def _subscript(passage: Passage, at: int, names: Set[str]) -> str:
    """In LaTeX, P_out is P_o times u and t."""
    word = _RUN_ON.match(passage.source.text, passage[at].end - 1) if passage.source.latex else None
    if word and (len(word[0]) > 2 or word[0] in (*LABELS, "ij") or passage[at].value + word[0][1:] in names):
        return f"a subscript is one letter: write `_{{{word[0]}}}`, or `_{word[0][0]} {word[0][1:]}`"
    return ""


def _superscript(passage: Passage, at: int) -> str:
    """Why this name, alone above another, may be no exponent: x^T, P^{max}, 30^o."""
    braced = passage[at - 1].value == "{" and passage[at + 1].kind == "CLOSE"
    sign = at - 1 - braced
    name, base = passage[at].value, passage[sign - 1]
    if passage[sign].kind not in ("POWER", "RAISED") or passage.typed(sign) == "**" or base.value == "e":
        return ""
    scalar = base.kind == "CLOSE" and re.match(r".1 *[-+]", passage.typed(passage.partner[sign - 1], sign))
    if base.kind == "NUMBER" or scalar:  # (1 - p)^T
        return WITHOUT_UNITS if name == "o" else ""
    upright, after = _UPRIGHT.match(passage.typed(at)), passage[at + 1 + braced]
    multiplied = after.kind in OPERAND_STARTS or after.value == "*" or passage[sign - 2].kind == "NAME"
    if name in ("T", "H") and (upright or multiplied or not base.value.islower()):
        return f"there are no matrices to transpose. For a power, state the range of {name}, or write `**`"
    labelled = base.kind == "NAME" and (name in LABELS or upright) and name not in ACRONYMS
    return f"{LABEL_OR_POWER} after `**`" if labelled else ""


def _conjugate(passage: Passage, at: int) -> str:
    plain = passage[at].value.replace("_star", "")
    beside = "*" in passage.typed(at) and plain in (passage[at - 1].value, passage[at + 1].value)
    return f"this star may be a conjugate, and {COMPLEX}" if beside else ""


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
