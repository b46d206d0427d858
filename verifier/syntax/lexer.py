"""Splits typed or pasted text into tokens, and settles those whose kind depends on their neighbours."""

import re
import unicodedata
from collections.abc import Collection, Iterator
from dataclasses import replace

from verifier.syntax.escapes import unescaped
from verifier.syntax.source import MAX_NESTING, Source, Token
from verifier.syntax.vocabulary import CONSTANTS, GREEK, KEYWORDS, RESERVED, function_named

_SPELLINGS = {
    "RELATION": {"lt": "<", "le": "<= ≤ ⩽ ≦", "gt": ">", "ge": ">= ≥ ⩾ ≧", "eq": "== =", "ne": "!= ≠ <>"},
    "SIGN": {"+": "+", "-": "- − – ‐ ‑"},
    "TIMES": {"*": "* · × ⋅ ∙ ∗", "/": "/ ÷ ∕ ⁄"},
    "POWER": {"**": "** ^ ˆ"},
    "ARROW": {"implies": "==> -> ⇒ ⟹ →", "iff": "<=> <==> ⇔ ⟺ ↔"},
    "AND": {"and": "&& & ∧"},
    "OR": {"or": "∨"},
    "NOT": {"not": "¬"},
    "IN": {"in": "∈", "not in": "∉"},
    "OPEN": {bracket: bracket for bracket in "([{⌊⌈"},
    "CLOSE": {bracket: bracket for bracket in ")]}⌋⌉"},
    "BAR": {"|": "| ∣"},
    "COMMA": {",": ",", ";": ";"},
    "COLON": {":": ":"},
    "BANG": {"!": "!"},
    "FUNCTION": {"sqrt": "√"},
    "NAME": {"oo": "∞", "Reals": "ℝ", "Integers": "ℤ", "Naturals": "ℕ"},
}
SYMBOLS = {
    spelling: (kind, value)
    for kind, values in _SPELLINGS.items()
    for value, spellings in values.items()
    for spelling in spellings.split()
}
_REFUSED = {
    "=>": "`=>` is ambiguous: write `>=` or `==>`",
    "=<": "write `<=` for at most",
    "//": "there is no `//`: write floor(a/b)",
    "!!": "there is no double factorial",
    "...": "dots cannot be read: write Sum(term, (k, low, high))",
    "…": "dots cannot be read: write Sum(term, (k, low, high))",
    "±": "`±` stands for two statements: write each, joined by `and` or `or`",
    "≈": "`≈` has no exact meaning: write abs(a - b) < tolerance",
    "%": "there is no `%`: write a/100, or a - b*floor(a/b) for a remainder",
}
_SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁽⁾ⁿⁱˣʸᵏᵐᵖᵗᵃᵇ"
_SUBSCRIPTS = "₀₁₂₃₄₅₆₇₈₉ₐₑₓₖₘₙₚₛₜᵢⱼ"
_FRACTIONS = "½⅓⅔¼¾⅕⅛"
_DIGITS = r"[0-9]+(?:_[0-9]+)*"
_TOKEN = re.compile(
    rf"""(?P<space>[\s\u200b-\u200f\u2060-\u2062\ufeff]+)
      | (?P<refused>{"|".join(map(re.escape, _REFUSED))})
      | (?P<number>(?:{_DIGITS}(?:\.(?!\.)[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)
      | (?P<symbol>{"|".join(map(re.escape, sorted(SYMBOLS, key=len, reverse=True)))})
      | (?P<raised>[{_SUPERSCRIPTS}]+)
      | (?P<fraction>[{_FRACTIONS}])
      | (?P<quoted>`[^`]+`)
      | (?P<name>(?:[A-Za-z_][A-Za-z0-9_]*(?:\.[A-Za-z_][A-Za-z0-9_]*)*
                   | [{"".join(GREEK)}](?:[0-9]+|_[A-Za-z0-9_]+)?)
                 (?:(?<=_)[{"".join(GREEK)}])?[{_SUBSCRIPTS}]*(?:'+[0-9]*)?)""",
    re.VERBOSE,
)
_INFORMAL = re.compile(r"[^\x00-\x7f]|\^|(?<![\w.'])[0-9]+[a-df-z]")  # no Python expression has these
OPERAND_ENDS = frozenset(["NUMBER", "NAME", "QUOTED", "CLOSE", "BANG", "DIFFERENTIAL"])
OPERAND_STARTS = frozenset(["NUMBER", "NAME", "QUOTED", "OPEN", "CALL", "FUNCTION", "SERIES", "INTEGRAL"])


def plain_characters(text: str) -> str:
    """Styled and full-width characters as ordinary ones, one for one, so that positions do not move."""
    return text if text.isascii() else "".join(map(_plain_character, text))


def _plain_character(character: str) -> str:
    if character in SYMBOLS or unicodedata.decomposition(character).startswith(("<super>", "<sub>")):
        return character
    plain = {"′": "'", "’": "'", "∆": "Δ"}.get(character) or unicodedata.normalize("NFKC", character)
    return plain if len(plain) == 1 else character


def scan(source: Source) -> list[Token]:
    text, position = plain_characters(source.text), 0
    tokens: list[Token] = []
    while position < len(text):
        found, position = scan_one(source, text, position)
        tokens += found
    if _INFORMAL.search(source.text):
        _refuse_joined_letters(source, tokens)
    return tokens


def _refuse_joined_letters(source: Source, tokens: list[Token]) -> None:
    """In x^2 + y^2 >= 2xy the last name is surely a product. In plain Python syntax it is a name."""
    names = {token.value for token in tokens if token.kind == "NAME"} - {"e"}
    for token in tokens:
        letters = token.value
        joined = 1 < len(set(letters)) == len(letters) and names.issuperset(letters)
        if token.kind == "NAME" and joined and letters not in CONSTANTS and not function_named(letters):
            message = f"`{letters}` is ambiguous: write `{'*'.join(letters)}`, or put the name in backquotes"
            raise source.error(message, token)


def scan_one(source: Source, text: str, start: int) -> tuple[list[Token], int]:
    """The tokens for the word or symbol at `start`, and where the next one begins."""
    match = _TOKEN.match(text, start)
    if match is None:
        character = source.text[start]
        shown = f"`{character}`" if character.isascii() and character.isprintable() else _describe(character)
        raise source.error(f"{shown} has no meaning in a statement", Token("", "", start, start + 1))
    word, end = match.group(), match.end()
    if match.lastgroup == "refused":
        raise source.error(_REFUSED[word], Token("", "", start, end))
    if match.lastgroup == "number" and re.match(r"0[xob][0-9a-fA-F]", text[start : start + 3]):
        raise source.error("numbers are written in decimal", Token("", "", start, end + 2))
    return [Token(kind, value, start, end) for kind, value in _read(match.lastgroup, word)], end


def _describe(character: str) -> str:
    return f"the character U+{ord(character):04X} ({unicodedata.name(character, 'unnamed').lower()})"


def _read(group: str | None, word: str) -> Iterator[tuple[str, str]]:
    match group:
        case "number":
            yield "NUMBER", word.replace("_", "")
        case "symbol":
            yield SYMBOLS[word]
        case "quoted":
            yield "QUOTED", unescaped(word[1:-1])
        case "fraction":
            yield "NUMBER", unicodedata.normalize("NFKC", word).replace("⁄", "/")
        case "raised":
            yield from [("RAISED", ""), ("OPEN", "{")]
            for part in re.findall(r"\d+|.", unicodedata.normalize("NFKC", word)):
                yield SYMBOLS.get(part) or ("NUMBER" if part.isdigit() else "NAME", part)
            yield "CLOSE", "}"
        case "name" if word in KEYWORDS:
            yield KEYWORDS[word], word.lower()
        case "name":
            name = unicodedata.normalize("NFKC", re.sub(f"([{_SUBSCRIPTS}]+)", r"_\1", word))
            name = "".join(GREEK.get(character, character) for character in name)
            yield "FUNCTION" if name in RESERVED or name in ("log_2", "log_10") else "NAME", name


def settle(source: Source, tokens: list[Token], callables: Collection[str]) -> list[Token]:
    """Pairs the bars, and tells calls from products. `callables` are the sequences and functions known."""
    return _mark_calls(source, _pair_brackets(source, _join_not_in(tokens)), callables)


def _join_not_in(tokens: list[Token]) -> list[Token]:
    joined: list[Token] = []
    for token in tokens:
        if token.kind == "IN" and joined and joined[-1].kind == "NOT":
            token = Token("IN", "not in", joined.pop().start, token.end)
        joined.append(token)
    return joined


def _pair_brackets(source: Source, tokens: list[Token]) -> list[Token]:
    """A bar closes if it follows an operand and one is open; otherwise it opens."""
    paired: list[Token] = []
    opened: list[Token] = []
    doubtful: dict[int, Token] = {}  # by depth, a closing bar that could as well have opened
    for token, following in zip(tokens, [*tokens[1:], None], strict=False):
        after_operand = bool(paired) and paired[-1].kind in OPERAND_ENDS
        if token.kind == "BAR":
            closes = after_operand and bool(opened) and opened[-1].value == "|"
            token = replace(token, kind="CLOSE" if closes else "OPEN")
            if closes and following and following.kind in OPERAND_STARTS:
                doubtful[len(opened) - 1] = token
            elif not closes and after_operand and len(opened) in doubtful:
                message = "these bars are ambiguous, as they pair up in two ways: write abs(...), or a `*`"
                raise source.error(message, doubtful[len(opened)], token)
        if token.kind == "OPEN":
            opened.append(token)
            if len(opened) > MAX_NESTING:
                raise source.error(f"brackets are nested too deeply: the limit is {MAX_NESTING}", token)
        elif token.kind == "CLOSE":
            if not opened:
                raise source.error(f"`{source.between(token)}` closes a bracket that was never opened", token)
            doubtful.pop(len(opened), None)
            opened.pop()
        elif token.kind in ("RELATION", "COMMA"):
            doubtful.pop(len(opened), None)
        paired.append(token)
    if opened:
        advice = "; to join formulas, write `or`" if opened[-1].value == "|" else ""
        raise source.error(f"`{source.between(opened[-1])}` is never closed{advice}", opened[-1])
    return paired


def _mark_calls(source: Source, tokens: list[Token], callables: Collection[str]) -> list[Token]:
    """A name before a bracket is called, unless the text also uses it as a number, as in x(1 - x)."""
    ends = [Token("END", "", 0, 0)] * 2
    triples = list(zip(tokens, [*tokens[1:], *ends], [*tokens[2:], *ends], strict=False))
    callables = {*callables, *(a.value for a, _, kind in triples if kind.value in ("sequence", "function"))}
    numbers = {a.value for a, b, _ in triples if a.kind == "NAME" and not _opens_arguments(b)} | {"pi", "e"}
    marked = []
    for position, (token, following, _) in enumerate(triples):
        if token.kind in ("NAME", "FUNCTION") and _opens_arguments(following):
            function = token.kind == "FUNCTION" or function_named(token.value) or token.value in callables
            factor = token.value in numbers or (source.latex and _is_coefficient(tokens, position))
            if function or not factor:
                token = replace(token, kind="CALL")
        elif token.kind == "QUOTED" and _opens_arguments(following):
            token = replace(token, kind="QUOTED_CALL")
        marked.append(token)
    return marked


def _opens_arguments(token: Token) -> bool:
    return token.kind == "OPEN" and token.value in ("(", "[", "\\{")


def _is_coefficient(tokens: list[Token], position: int) -> bool:
    """In print, a(b + c) is a product, though f(x + y), H(1 - p) and a(m) are not."""
    if not re.fullmatch(r"[a-eil-z](_\w+)?|alpha|beta|lambda|mu|rho|theta", tokens[position].value):
        return False
    depth = 0
    for ahead in range(position + 1, len(tokens)):
        depth += (tokens[ahead].kind == "OPEN") - (tokens[ahead].kind == "CLOSE")
        if depth == 0 or (depth == 1 and tokens[ahead].kind == "SIGN" and ahead > position + 2):
            break
    return depth == 1
