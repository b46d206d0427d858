"""Special functions that have their order as a subscript: I_0(x), K_{n+1}(x), E_1(x) and Q_1(a, b)."""

import re
from collections.abc import Set
from dataclasses import replace

from verifier.syntax.passage import Passage
from verifier.syntax.source import Guess, Token
from verifier.syntax.vocabulary import ORDERED


def as_calls(passage: Passage, taken: Set[str], numbers: Set[str]) -> tuple[Passage, list[str]]:
    """With such functions called by name, and a caution for each. The claim has a use for those `taken`.

    Before a sum, as in K_1(1 - p), the name may as well be a factor, so it is not taken for one.
    """
    changed: dict[int, list[Token]] = {}
    cautions = []
    indexed = (
        at for at, token in enumerate(passage.tokens) if token.kind == "CALL" and token.value[1:] == "_"
    )
    terms = {
        passage[at].value[0]
        for at in indexed
        if passage[passage.after_power(passage.partner[at + 1])].value != "("
    }
    for at, head in enumerate(passage.tokens):
        letter, bar, index = head.value.partition("_")
        if not bar or letter not in ORDERED or head.value in taken or letter in taken - numbers:
            continue
        if head.kind == "CALL" and not index and not any(x.startswith(head.value) for x in numbers):
            last = passage.partner[at + 1]
            order = passage.tokens[at + 1 : last + 1]
        elif head.kind == "NAME" and (index.isdigit() or index == "nu" or index in numbers):
            last, order = at, [replace(head, kind="NUMBER" if index.isdigit() else "NAME", value=index)]
        else:
            continue
        opening = passage.after_power(last)
        power = passage.tokens[last + 1 : opening]
        if passage[opening].value != "(" or any(t.kind in ("NAME", "SIGN") for t in power):
            continue
        listed = passage.holds(opening, "COMMA")
        summed = passage.holds_sum(opening) and not listed
        if summed and head.kind == "CALL" and letter != "Q":
            choices = f"{ORDERED[letter]}(order, ...)", f"{passage.typed(at, last)} \\cdot (...)"
            raise passage.source.ambiguous(head, passage[passage.partner[opening]], *choices)
        if summed or listed != (letter == "Q"):
            continue
        name, closing = ORDERED[letter], passage[passage.partner[opening]]
        arguments = [passage[opening], *order, replace(passage[opening], kind="COMMA", value=";")]
        if head.value == "I_0":
            name, arguments = "besseli0", arguments[:1]
        changed |= {position: [] for position in range(at, opening + 1)}
        changed[at] = [replace(head, kind="CALL", value=name), *arguments]
        changed[passage.partner[opening]] = [
            closing,
            *(replace(t, start=closing.end, end=closing.end) for t in power),
        ]
        what = {"E": "the exponential integral", "Q": "Marcum's function"}.get(letter, "the Bessel function")
        note = f"`{head.value if index else passage.typed(at, last)}` is {what}, {name}."
        # Gallager's E_0(r), a constant beside K_2, and K_1(d/r)^{-a} are as likely.
        raised = passage[passage.partner[opening] + 1].kind == "RAISED" and passage.shape(opening) != "n"
        if (
            head.value == "E_0"
            or raised
            or letter in terms
            or any(re.fullmatch(rf"{letter}_\d+", x) for x in numbers)
        ):
            note = Guess(note, r"Define it, or for a factor write \cdot after it.")
        cautions.append(note)
    if not changed:
        return passage, []
    tokens = [new for at, token in enumerate(passage.tokens) for new in changed.get(at, [token])]
    return Passage(passage.place, passage.source, tokens), cautions
