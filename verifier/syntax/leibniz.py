r"""Finds d/dx and d^2/dx^2 before an operand in typed text, and gives them the tokens of \frac{d}{dx}."""

from collections.abc import Set
from dataclasses import replace

from verifier.syntax.lexer import OPERAND_STARTS
from verifier.syntax.source import MAX_ORDER, Token
from verifier.syntax.vocabulary import is_letter

_ORDERS = {str(order): order for order in range(2, MAX_ORDER + 1)}


def marked(tokens: list[Token], words: Set[str]) -> list[Token]:
    """As a quotient, d/dx before a factor would be refused like 1/2x. The claim defines these `words`."""
    names = {token.value for token in tokens if token.kind == "NAME"}
    done: list[Token] = []
    at = 0
    while at < len(tokens):
        free = not done or (done[-1].kind != "POWER" and done[-1].value != "/")
        order, below, after = _fraction(tokens, at) if free else (0, at, at)
        x = tokens[below].value[1:]
        if order and tokens[below].value not in words and (is_letter(x) or x in names):
            sign = Token("OPERATOR", "derivative", tokens[at].start, tokens[after - 1].end)
            variable, comma = replace(tokens[below], value=x), replace(sign, kind="COMMA", value=";")
            listed = ([variable, comma] * order)[:-1]
            done += [
                sign,
                replace(sign, kind="OPEN", value="{"),
                *listed,
                replace(sign, kind="CLOSE", value="}"),
            ]
            at = after
        else:
            done.append(tokens[at])
            at += 1
    return done


def _fraction(tokens: list[Token], at: int) -> tuple[int, int, int]:
    """The order of the derivative that starts here, or 0; the position of its dx; and that of its operand."""
    match [token.kind if token.kind == "POWER" else token.value for token in tokens[at : at + 7]]:
        case ["d", "POWER", above, "/", _, "POWER", under] if above == under:
            order, below, after = _ORDERS.get(above, 0), at + 4, at + 7
        case ["d", "/", _, *_]:
            order, below, after = 1, at + 2, at + 3
        case _:
            return 0, at, at
    named = tokens[at].kind == tokens[below].kind == "NAME" and tokens[below].value.startswith("d")
    acts = after < len(tokens) and tokens[after].kind in OPERAND_STARTS
    return order if named and acts else 0, below, after
