"""Splits typed or pasted text into tokens."""

import re
import unicodedata
from collections.abc import Iterator

from verifier.syntax.escapes import unescaped
from verifier.syntax.source import Source, Token
from verifier.syntax.vocabulary import DERIVATIVE, DOTS, GREEK, INEXACT, KEYWORDS, RESERVED, WITHOUT_UNITS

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
LABEL_OR_POWER = "this may be a label or a power: write a subscript, or a plain exponent"
_REFUSED = {  # patterns at the start of a token
    "=>": "`=>` is ambiguous: write `>=` or `==>`",
    "=<": "write `<=` for at most",
    "//": "there is no `//`: write floor(a/b)",
    "!!": "there is no double factorial",
    r"\.\.\.|…": DOTS,
    "±": "`±` stands for two statements: write each, joined by `and` or `or`",
    "[≈≃≅]": f"this sign cannot be read, as {INEXACT}",
    "%": "there is no `%`: write a/100, or a - b*floor(a/b) for a remainder",
    "[°º]": WITHOUT_UNITS,
    "[∂∇]": DERIVATIVE,
    r"'(?!(?:\+-?|-)')": f"a prime belongs to a name, and {DERIVATIVE}",
    "0[xob][0-9a-fA-F]": "numbers are written in decimal",
    r"⁽.⁾|\^(?:\*|[-+]\s*[-+])|(?<!\be)\^\+(?![0-9])": LABEL_OR_POWER,
    r"(?<=[^\W\d])\*(?=\s*\+|\s+-\s)": "this star may be a label: write x_star, or bracket the factor",
    r"\^-?1/[0-9]+": "this exponent is ambiguous: put it in brackets, as in x^(1/2)",
    r"(?<=[\w)\]|])_": "a subscript belongs to a name, and comes before its exponent",
    r"(?:(?<=\d)|(?<=\d ))[xX] ?10 ?\^": "this x may be a variable or a times sign: write `*`",
}
_LATEX_REFUSED = _REFUSED | {
    r"\d+\{,\}\d+": "a comma in a number is ambiguous: write a decimal point, or leave it out",
    r"[0-9.]+[eE][-+]?\d+": r"in LaTeX this is ambiguous: write 2 \times 10^{-3}, or 2e - 3",
    r"\^\s*(?:\{[-+]\}|\{?\s*(?:\*|\\(?:star|ast|prime|dagger|top)))": LABEL_OR_POWER,
    r"\^\s*\{\s*(?:\\left)?[(\[]\s*\\?\w+\s*(?:\\right)?[)\]]\s*\}": LABEL_OR_POWER,
    "_": "a subscript belongs to a name",
}
_SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁽⁾ⁿⁱˣʸᵏᵐᵖᵗᵃᵇ"
_SUBSCRIPTS = "₀₁₂₃₄₅₆₇₈₉ₐₑₓₖₘₙₚₛₜᵢⱼ"
_FRACTIONS = "½⅓⅔¼¾⅕⅛"
_DIGITS = r"[0-9]+(?:_[0-9]+)*"
_TOKEN = re.compile(
    rf"""(?P<space>[\s\u200b-\u200f\u2060-\u2062\ufeff]+)
      | (?P<number>(?:{_DIGITS}(?:\.(?!\.)[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)
      | (?P<symbol>{"|".join(map(re.escape, sorted(SYMBOLS, key=len, reverse=True)))})
      | (?P<raised>[{_SUPERSCRIPTS}]+)
      | (?P<fraction>[{_FRACTIONS}])
      | (?P<side>"(?:\+-?|-)"|'(?:\+-?|-)'|[“”](?:\+-?|-)”)
      | (?P<quoted>`[^`]+`)
      | (?P<name>(?:[A-Za-z_][A-Za-z0-9_]*(?:\.[A-Za-z_][A-Za-z0-9_]*)*
                   | [{"".join(GREEK)}](?:[0-9]+|_[A-Za-z0-9_]+)?)
                 (?:(?<=_)[{"".join(GREEK)}])?[{_SUBSCRIPTS}]*(?:'+[0-9]*)?)""",
    re.VERBOSE,
)
_TABLES = {False: _REFUSED, True: _LATEX_REFUSED}
_ANY_REFUSED = {latex: re.compile("|".join(f"({p})" for p in table)) for latex, table in _TABLES.items()}
OPERAND_ENDS = frozenset(["NUMBER", "NAME", "QUOTED", "CLOSE", "BANG", "DIFFERENTIAL", "PLUS"])
OPERAND_STARTS = frozenset(["NUMBER", "NAME", "QUOTED", "OPEN", "CALL", "FUNCTION", "SERIES", "INTEGRAL"])
OPERAND_STARTS |= {"OPERATOR", "CASES", "INDICATOR"}


def plain_characters(text: str) -> str:
    """Styled and full-width characters as ordinary ones, one for one, so that positions do not move."""
    return text if text.isascii() else "".join(map(_plain_character, text))


def _plain_character(character: str) -> str:
    script = unicodedata.decomposition(character).startswith(("<super>", "<sub>"))
    if script or character in SYMBOLS or character == "ϖ":
        return character
    plain = {"′": "'", "’": "'", "∆": "Δ"}.get(character) or unicodedata.normalize("NFKC", character)
    return plain if len(plain) == 1 else character


def scan(source: Source) -> list[Token]:
    text, position = plain_characters(source.text), 0
    tokens: list[Token] = []
    while position < len(text):
        check_token(source, text, position)
        found, position = scan_one(source, text, position)
        tokens += found
    return tokens


def check_token(source: Source, text: str, start: int) -> None:
    if (found := _ANY_REFUSED[source.latex].match(text, start)) and found.lastindex:
        causes = list(_TABLES[source.latex].values())
        raise source.error(causes[found.lastindex - 1], Token("", "", *found.span()))


def scan_one(source: Source, text: str, start: int) -> tuple[list[Token], int]:
    """The tokens for the word or symbol at `start`, and where the next one begins."""
    match = _TOKEN.match(text, start)
    if match is None:
        character = source.text[start]
        code = f"the character U+{ord(character):04X} ({unicodedata.name(character, 'unnamed').lower()})"
        shown = f"`{character}`" if character.isascii() and character.isprintable() else code
        raise source.error(f"{shown} has no meaning in a statement", Token("", "", start, start + 1))
    word, end = match.group(), match.end()
    glued = word == "!=" and text[start - 1 : start].strip()
    if glued and (source.latex or re.compile(".{,200}!(?!=)").match(text, end)):
        message = "this may be a factorial: write `! =`, or put a space before `!=`"
        raise source.error(message, Token("", "", start, end))
    return [Token(kind, value, start, end) for kind, value in _read(match.lastgroup, word)], end


def _read(group: str | None, word: str) -> Iterator[tuple[str, str]]:
    match group:
        case "number":
            yield "NUMBER", word.replace("_", "")
        case "symbol":
            yield SYMBOLS[word]
        case "quoted":
            yield "QUOTED", unescaped(word[1:-1])
        case "side":
            yield "SIDE", word[1:-1]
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
