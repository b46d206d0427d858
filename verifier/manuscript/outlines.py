"""The outline of a formula: what is seen of it outside all brackets, less scripts and spacing."""

import re
from collections.abc import Iterator, Sequence
from functools import lru_cache

from verifier.manuscript.tokens import Token

_KINDS = {
    "=": r"[=<>≤≥≠]|\\(n?[lg]eq?q?(slant)?|neq?|[lg]t|approx|sim(eq)?|equiv|triangleq|doteq|coloneqq"
    r"|ll|gg|propto|asymp|cong|(less|gtr)sim|(prec|succ|subset|supset)(eq)?|(not)?in|to)",
    "*": r"[*/:]|\\(times|cdot|div|land|lor|wedge|vee|iff|implie\w+|(Long)?([rR]ight|[lL]eft(right)?)arrow)",
    "+": r"\+",
    "-": r"-|\\pm|\\mp",
    ",": "[,;]",
    ".": r"\.",
    "&": "&",
    "(": r"[(\[]|\\(\{|lbrace|begin\{\w*(cases|matrix)\})",
    ")": r"[)\]]|\\(\}|rbrace|end\{\w*(cases|matrix)\})",
    "A": r"\\forall",
    "T": r"\\(text(rm|it|normal)?|mbox|mathrm)",
    " ": r"[ ~{}]|\\([ ,;:!>\\]|q?quad|left|right|[bB]igg?[lrm]?|\w+style|math(op|rel|bin)|(no)?limits"
    r"|lefteqn|boxed|(begin|end)\{(split|aligned|gathered|array|IEEEeqnarraybox)\})",
    "_": r"[_^]|\\(stackrel|(over|under)set|[hv]?phantom|hspace|(text)?color)",  # with an argument
}
_CONDITION = re.compile(r"\(?(for(all)?|or|if|whe(n|re)|with|provided|given|s\.t|subject|such)")


@lru_cache(maxsize=4096)
def kind_of(text: str) -> str:
    return next((kind for kind, pattern in _KINDS.items() if re.fullmatch(pattern, text)), "x")


def outline(tokens: Sequence[Token]) -> list[Token]:
    seen: list[Token] = []
    depth, rest, before = 0, (token for token in tokens if token.text != " "), ("", "")
    for token in rest:
        kind = kind_of(token.text)
        if kind == "_":
            _skip_argument(rest)
        elif kind == "." and before[1] in (r"\left", r"\right"):
            if depth and before[0] == r"\end{array}":  # the end of a distinction of cases
                depth -= 1
                seen += token.saying(")") * (depth == 0)
        elif kind != " ":
            depth -= depth > 0 and kind == ")"
            seen += [token] * (depth == 0)
            depth += kind == "("
        before = (before[1], token.text)
    return seen


def shape(tokens: Sequence[Token]) -> str:
    """A character for each token of the outline, as in `x&=x+()`. `A` starts a condition, or is `or`."""
    seen = outline(tokens)
    kinds = [kind_of(token.text) for token in seen]
    for at in (at for at, kind in enumerate(kinds) if kind == "T"):
        word = _CONDITION.match("".join(t.text for t in seen[at + 1 : at + 10]))
        kinds[at : at + 1 + (word.end() if word else 0)] = "A" * (word.end() + 1) if word else "x"
    return "".join(kinds)


def _skip_argument(tokens: Iterator[Token]) -> None:
    depth = 0
    for token in tokens:
        if not (depth := depth + (token.text == "{") - (token.text == "}")):
            return
