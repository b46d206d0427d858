"""Tells what a bracket after a name is: the argument of a function, or a factor, as in x(1 - x)."""

import re
from collections import Counter
from collections.abc import Collection, Iterator, Set
from dataclasses import replace

from verifier.syntax.latex_commands import ACRONYMS
from verifier.syntax.lexer import OPERAND_STARTS
from verifier.syntax.passage import Passage
from verifier.syntax.source import Guess, Token, shorten
from verifier.syntax.vocabulary import (
    DERIVATIVE,
    FUNCTIONS,
    LACKING,
    OPERATORS,
    function_named,
    is_recent,
    no_function,
)

# By convention, a(b + c) is a product in print, and f^2(x + y) is none.
_COEFFICIENT = re.compile(r"[a-eil-np-z](_\w+)?|alpha|beta|lambda|mu|rho|theta")
_FUNCTION = re.compile(r"([fghuEFGHJOoQW]|[Pp]hi|[Pp]si|Gamma|zeta|log)(_\w+)?|[IKY]_\d|.*'")


def numbers_in(passage: Passage) -> set[str]:
    """The names that stand before no bracket somewhere, and so are numbers."""
    return {name for at, name in passage.names() if not passage.opens_arguments(passage.after_power(at))}


def mark_calls(
    passage: Passage, callables: Collection[str], numbers: Set[str], typed: Set[str]
) -> list[Token]:
    """`callables` are the sequences and functions known, and `numbers` the numbers of the whole claim.

    Those of the numbers that its texts have, and not only its terms, are `typed`.
    """
    kinds = ("sequence", "function")
    callables = {*callables, *(name for at, name in passage.names() if passage[at + 2].value in kinds)}
    heads = {
        at: passage.after_power(at)
        for at, token in enumerate(passage.tokens)
        if token.kind in ("NAME", "FUNCTION", "QUOTED") and passage.opens_arguments(passage.after_power(at))
    }
    local = numbers_in(passage) | {"pi", "e"}
    local |= {
        passage[at].value
        for at, opening in heads.items()
        if _stands_apart(passage, at, opening) and is_factor(passage, at, opening, local, numbers)
    }
    indexed = {at: (passage[at].value, _shifted(passage, opening)) for at, opening in heads.items()}
    shifts = Counter(pair for pair in indexed.values() if pair[1])
    marked = list(passage.tokens)
    for at, opening in heads.items():
        token, raised = passage[at], opening > at + 1
        if raised and (function_named(passage[opening - 1].value) or passage[opening - 1].value in callables):
            continue  # the bracket belongs to the exponent, as in x**log(y)
        if token.kind == "QUOTED" and raised and token.value in callables and "`" not in passage.typed(at):
            kind = "FUNCTION"  # Q^2(x), where the claim defines Q
        elif token.kind == "QUOTED":
            greek = passage.typed(at) in ("γ", "\\gamma") and token.value not in callables
            kind = "QUOTED" if raised or (greek and passage.holds_sum(opening)) else "QUOTED_CALL"
        elif token.kind == "NAME" and token.value in callables and passage[at + 1].value == "[":
            kind = "QUOTED_CALL"  # gamma[k] is no call of the built-in
        elif token.value not in callables and _stays_variable(passage, at, opening, local | typed, numbers):
            kind = "NAME"
        elif token.kind == "FUNCTION" or function_named(token.value) or token.value in callables:
            kind = _function_kind(passage, at, opening, numbers)
        elif shifts[indexed[at]] > 1 and token.value not in numbers and token.value not in local:
            kind = "CALL"  # as in y(t + 1) - y(t - 1)
        elif is_factor(passage, at, opening, local, numbers):
            kind = "NAME"
        elif raised:
            head = shorten(passage.source.text[token.start : passage[opening].start].removesuffix("\\left"))
            cause = no_function(token.value, passage.typed(at), head.strip(), passage[opening].value == "[")
            raise passage.source.error(cause, token)
        else:
            kind = "CALL"
        marked[at] = replace(token, kind=kind)
    return marked


def surprises(passage: Passage, marked: list[Token], numbers: Set[str]) -> Iterator[str]:
    """A sentence for each name that is both a number and a function, or that only looks like a function."""
    stems = {name.partition("_")[0] for name in numbers}
    for at in (at for at, token in enumerate(marked) if token.kind == "CALL" and token.value.endswith("_")):
        opening = passage.partner.get(at + 1, at) + 1
        if passage[opening].value == "(" and passage.shape(opening) == "n":
            yield Guess(
                f"`{passage.typed(at, opening - 1)}` is a factor, and no function.", r"Write \cdot after it."
            )
    for at, name in passage.names():
        opening = passage.after_power(at)
        if at + 1 < opening <= len(marked) and marked[opening - 1].kind in ("CALL", "QUOTED_CALL"):
            continue  # the bracket belongs to the exponent
        if marked[at].kind == "CALL" and name in stems and "." not in name:
            note = f"`{name}` is a function before a bracket, and a variable elsewhere."
            if passage.holds_sum(opening) and not passage.holds(opening, "COMMA"):
                yield Guess(note, r"For a product, write \cdot after it; for the function, define it.")
            elif name in numbers:
                yield note
        elif marked[at].kind == "NAME" and "\\operatorname" in passage.typed(at) and name not in ACRONYMS:
            if marked[opening : opening + 1] and marked[opening].kind in OPERAND_STARTS:
                yield Guess(f"The operator `{name}` is a factor.", "For a function, define it.")
        elif marked[at].kind == "NAME" and passage.opens_arguments(opening) and name not in ("pi", "e"):
            index = _shifted(passage, opening)
            indexed = index and (passage[opening].value == "[" or index in {*"ijkt"} - {name})
            if indexed or name not in numbers or _FUNCTION.fullmatch(name):
                yield f"`{passage.typed(at)}` is a variable, which multiplies the bracket after it."


def _stays_variable(passage: Passage, at: int, opening: int, local: Set[str], numbers: Set[str]) -> bool:
    """Whether the name of a special function multiplies its bracket, as in beta(1 - beta)."""
    name = function_named(passage[at].value)
    if name not in FUNCTIONS or not is_recent(name) or passage[at].kind != "NAME":
        return False
    listed = passage.holds(opening, "COMMA")
    may_be_called = listed or (
        FUNCTIONS[name][1] == 1 and (opening > at + 1 or passage[at].value not in local)
    )
    return not may_be_called and is_factor(passage, at, opening, local, numbers)


def _function_kind(passage: Passage, at: int, opening: int, numbers: Set[str]) -> str:
    """The kind of token for a function's name. One that has a power is applied as in sin^2 x."""
    token, written, shape = passage[at], passage.typed(at), passage.shape(opening)
    if passage[opening].value == "[" and shape:
        closing = passage.partner[opening]
        if token.value in ("Q", "gamma", "zeta", "Phi"):
            message = f"this may be a term of a sequence, named in backquotes, or else `{written}(...)`"
            raise passage.source.error(message, token, passage[closing])
        if token.value == "log" and len(shape) == 1 and passage.opens_arguments(closing + 1):
            raise passage.source.ambiguous(token, passage[closing], "log(x, base)", "log(...)*(...)")
    if opening == at + 1:
        return "CALL"
    if token.kind == "NAME" and passage[at + 2].value == "(" and passage.shape(at + 2) == "1":
        raise passage.source.error(f"this may be a power, written without brackets, but {DERIVATIVE}", token)
    if token.value in numbers and written in ("γ", "\\gamma") and shape not in ("n", "1"):
        return "NAME"  # no function of one argument is written so
    if token.kind == "NAME" and token.value in numbers:
        power = passage.source.text[token.end : passage[opening].start].removesuffix("\\left")
        choices = f"{written}{power}*(...)", f"({written}(...)){power}"
        raise passage.source.ambiguous(token, passage[passage.partner[opening]], *choices)
    return "FUNCTION"


def _shifted(passage: Passage, opening: int) -> str:
    """The name in a bracket such as (t + 1) or [2k - 1]."""
    shape = passage.shape(opening)
    return passage[opening + 1 + shape.index("n")].value if shape in ("n+1", "1n+1", "1*n+1") else ""


def _stands_apart(passage: Passage, at: int, opening: int) -> bool:
    """Whether an exponent or a brace comes between a name and its bracket."""
    return opening > at + 1 or "{" in (passage.typed(at)[:1], passage.typed(opening)[:1])


def is_factor(passage: Passage, at: int, opening: int, local: Set[str], numbers: Set[str]) -> bool:
    """Whether a name that is no known function multiplies its bracket. `local` are this text's numbers."""
    name, shape = passage[at].value, passage.shape(opening)
    if opening > at + 1 and (name == "e" or (shape == "n" and passage[opening + 1].value == name)):
        return True
    if shape in ("n", "1"):  # a lone factor needs no bracket, so x(t) and x[1] are no products
        return False
    if passage.holds(opening, "RELATION") or (name in OPERATORS and passage.holds(opening, "COMMA")):
        return False
    if name in local:
        return True
    shifted, conventional = _shifted(passage, opening), _FUNCTION.fullmatch(name) or name in LACKING
    if passage[opening].value == "[" and (shifted or (shape[:2] not in ("", "1+") and name not in numbers)):
        return False
    if _stands_apart(passage, at, opening):
        return name in numbers or not (conventional or (name[0].isupper() and not passage.holds_sum(opening)))
    coefficient = passage.source.latex and _COEFFICIENT.fullmatch(name)
    number = name in numbers and not conventional and not shifted
    return bool(coefficient or number) and passage.holds_sum(opening)
