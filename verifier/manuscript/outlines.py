"""The outline of a formula: what is seen of it outside all brackets, less scripts and spacing."""

import re
from collections.abc import Iterator, Sequence
from functools import lru_cache

from verifier.manuscript.tokens import END, Token
from verifier.syntax.latex_commands import LETTERS

_KINDS = {
    "=": r"[=<>≤≥≠]|\\(n?[lg]eq?q?(slant)?|neq?|[lg]t|approx|sim(eq)?|equiv|triangleq|doteq|coloneqq"
    r"|ll|gg|propto|asymp|cong|(less|gtr)sim|(prec|succ|subset|supset)(eq)?|(not)?in|to)",
    "*": r"[*/:]|\\(times|cdot|div|land|lor|iff|implies|(Long)?([rR]ight|[lL]eftright)arrow)",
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
_FACTOR = rf"[A-Za-z0-9/]|\\(cdot|times|{'|'.join(LETTERS)})"
_BINDS_RIGHT, _BINDS_LEFT = re.compile(rf"[-)]|{_FACTOR}"), re.compile(rf"[(^!]|\\frac|{_FACTOR}")
_CONDITION = re.compile(r"\(?(for|if|whe(n|re)|with|provided|given|s\.t|subject|such)")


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
    """A character for each token of the outline, as in `x&=x+()`. `A` starts a condition."""
    seen = outline(tokens)
    kinds = [kind_of(token.text) for token in seen]
    for at in (at for at, kind in enumerate(kinds) if kind == "T"):
        kinds[at] = "A" if _CONDITION.match("".join(t.text for t in seen[at + 1 : at + 10])) else "x"
    return "".join(kinds)


def hidden_bracket(tokens: Sequence[Token]) -> Token | None:
    """A brace that acts as a bracket in the source and not in print, as in `c - {a + b}`."""
    seen = [END, END, *(t for t in tokens if t.text in "{}" or kind_of(t.text) not in " &"), END]
    opened: list[int] = []
    sums: dict[int, bool] = {}  # for each opening, whether it holds a sum
    for at, token in enumerate(seen):
        kind = {"{": "(", "}": ")"}.get(token.text) or kind_of(token.text)
        if kind == "(":
            opened.append(at)
        elif opened and token.text in (r"\over", r"\choose"):
            sums[opened[-1]] = False
        elif opened and kind in "+-" and at > opened[-1] + 1 and seen[at - 1].text not in "^_":
            sums.setdefault(opened[-1], True)
        elif opened and kind == ")" and sums.get(start := opened.pop()) and seen[start].text == "{":
            script, before, after = seen[start - 2].text in ("^", "_"), seen[start - 1], seen[at + 1]
            if opened and (before.text, after.text) == ("{", "}"):
                sums[opened[-1]] = True
            binds = _BINDS_RIGHT.fullmatch(before.text) or (before.text == "}" and before.builtin)
            free = not before.text or before.text == "{" or kind_of(before.text) in "=+(,"
            if not (seen[start].builtin or script) and (
                binds or (free and _BINDS_LEFT.fullmatch(after.text))
            ):
                return seen[start]
    return None


def _skip_argument(tokens: Iterator[Token]) -> None:
    depth = 0
    for token in tokens:
        if not (depth := depth + (token.text == "{") - (token.text == "}")):
            return
