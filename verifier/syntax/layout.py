"""Takes out of LaTeX what only sets it on the page. Every character that stays keeps its position."""

import re
from collections.abc import Iterator

from verifier.syntax.lexer import OPERAND_ENDS
from verifier.syntax.source import Source, Token

GROUP = r"\s*\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*\}"
_LENGTH = r"\s*-?[\d.]+\s*(?:pt|[cm]m|e[mx]|in|mu|\\jot)"
_END = r"(?![a-zA-Z])"
_COLUMNS = rf"(?:array|alignat|alignedat|IEEEeqnarray(?:box)?)\*?\}}(?:\[[^][]*\])?{GROUP}"
_BEGIN = rf"\\begin\s*\{{(?:{_COLUMNS}|[a-zA-Z*]+\}}(?:\[[tbc]\])?)"
_COMMENT = re.compile(r"(\\.)|%.*")
_CASES = re.compile(
    rf"(?P<open>\\begin\s*\{{d?cases\}}|\\left\s*(?:\\\{{|\\lbrace)(?:\s|\\[,;!])*(?:\{{\s*)?{_BEGIN}"
    r"(?!(?s:(?!\\end).){0,2000}\\end\s*\{\w+\}[\s}]*\\right\s*\\(?:\}|rbrace)))"
    r"|\\end\s*\{(?:d?cases\}|\w+\}\s*(?:\}\s*)?\\right\s*\.)"
)
# In brackets, only one column that is flush left holds the lines of a long term.
_MATRIX = re.compile(
    r"(?:[(\[|]|\\(?:\{|l?[vV]ert|lbrac[ek]))(?:[\s{]|\\[,;!])*\\begin\s*\{(?:matrix\}|array\}(?!\s*\{l\}))"
    r"|\\begin\s*\{\w+matrix\*?\}|\\m(?:in|ax)\s*\\left\W{1,5}begin(?=[^,]{0,200}\\\\[\s&]*-)"
)
_CITED = "Jensen|Markov|Chebyshev|Cauchy|AM-+GM|Lemma|Theorem"
# A column of text that gives the reason for a step, and no condition.
REMARK = (
    rf"(?:\\q?quad|[\s&])*\\text\w*(?=\{{ ?\(?(?:(?i:by|from|using|since|because)|{_CITED})\b"
    rf"(?![^}}]*\b(?:for|if|when|whenever|provided|assuming)\b[^}}]*\$)){GROUP}[\s.,]*"
)
# What each of these leaves behind. Wide space may part two formulas, so it stays wide.
_SETTINGS = {
    r"\\": rf"\\\\\*?(?:\[{_LENGTH}\s*\])?|\\end\{{(?:equation|align)\*?\}}(?=\s*\\begin)",
    r"\quad": rf"\\hspace\*?(?!\s*\{{\s*-){GROUP}|\\hfill{_END}",
    r"\;": rf"\\>|\\(?:enspace|thinspace){_END}|\\m?kern{_LENGTH}|\\h?phantom{GROUP}",
    "": rf"{_BEGIN}|\\(?:end|label|tag\*?|[hv]space\*?|vphantom|color){GROUP}"
    rf"|[_^]\{{\s*\}}|&\s*&{REMARK}(?=\\(?:\\|end|label|tag|nonumber|notag))"
    r"|\\(?:(?:IEEE)?(?:no|yes)(?:sub)?number\*?|notag|IEEEeqnarraynumspace|qedhere|(?:allow)?displaybreaks?"
    rf"|allowbreak|(?:script)+style|small|footnotesize|scriptsize|normalsize){_END}",
}
_SETTING = re.compile("|".join(f"({pattern})" for pattern in _SETTINGS.values()))
_WRAPPER = re.compile(
    r"\\(?:lefteqn|boxed|smash|shove(?:left|right)|math(?:op|rel|bin|clap)|ensuremath|(under|over)brace"
    rf"|(?:IEEEeqnarraymulticol|multicolumn){GROUP}{GROUP}|textcolor{GROUP}){_END}\s*"
)
_CAPTION = re.compile(rf"\s*[_^](?:{GROUP}|\s*\\text{GROUP}|\s*\w)")
_RELATION = r"[<>=≤≥]|\\(?:[lg]eq?(?:slant)?|neq?|[lg]t|approx|sim(?:eq)?)(?![a-zA-Z])"
_MARKED = re.compile(
    rf"\\(?:stackrel|overset|underset)(?P<before>{GROUP})\s*(\{{\s*)?(?P<sign>{_RELATION})(?(2)\s*\}})"
    rf"|(?P<first>{_RELATION})\s*\\limits\s*[_^](?P<after>{GROUP})"
)
_DRESS = re.compile(r"\\(?:text\w*|math\w+|mbox|rm|tiny)|\\[,;! ]|[\s{}$~]")
# A mark that only says where the step is explained. `(d)` is one, and `d` says "in distribution".
_REASON = re.compile(
    r"\((?:[a-zA-Z]\d*|[ivx]+|[A-Z]?[\d.]+[a-z]?|\*|\\(?:star|ast|dagger)|\\ref.*)\)|\\eqref.*"
    rf"|\(?(?:{_CITED}).*"
)
_SPACED_MINUS = re.compile(r"\s*(?:(?:\\[;: ]|\\,\\,|[~&])\s*)+(?:\\,\s*)?-(?!\s*(?:\\[,;: ]|[~&]))")
_FENCE = re.compile(rf"\\(left|right){_END}\s*(\.|(?:\||\\r?vert)\s*_)?")
_MATH_IN_TEXT = re.compile(r"(\\(?:text\w*|mbox)\s*\{[^{}$]*)\$([^$]*)\$([\s.,]*)\}")
_AFTER_END = re.compile(r"(?:\s|[&$}~]|[])\\,;:! ]\\|dauqq?\\)*")  # it is matched on the text reversed


def as_printed(typed: str) -> str:
    """`%` starts a comment only in what is plainly copied from a source: it may mean a remainder."""
    text = typed
    if "%" in text and re.search(r"\\(begin|label|\\|\[)", text):
        text = _COMMENT.sub(lambda found: found[1] or " " * len(found[0]), text)
    text = _CASES.sub(lambda found: (r"\cases{" if found["open"] else "}").ljust(len(found[0])), text)
    if matrix := _MATRIX.search(text):
        raise Source(typed).error(
            r"a matrix cannot be read. A binomial is \binom{n}{k}", Token("", "", *matrix.span())
        )
    left = ["", *_SETTINGS]
    text = _SETTING.sub(lambda found: left[found.lastindex or 0].ljust(len(found[0])), text)
    text = _blanked(text, [*_wrappers(text), *_half_fences(text)])
    text = _MARKED.sub(lambda found: _unmarked(Source(typed), found), text)
    text = _MATH_IN_TEXT.sub(r"\1}\2 \3 ", text)
    tail = _AFTER_END.match(text[::-1])
    end = len(text) - (tail.end() if tail else 0)
    return _blanked(text, [(end - 1, end)]) if re.search(r"(?<![.\\])[.,;]$", text[:end][-2:]) else text


def closing_braces(text: str) -> dict[int, int]:
    """For each opening brace, the position of its partner."""
    opened, closing = [], {}
    for found in re.finditer(r"\\.|[{}]", text):
        if found[0] == "{":
            opened.append(found.start())
        elif found[0] == "}" and opened:
            closing[opened.pop()] = found.start()
    return closing


def _blanked(text: str, spans: list[tuple[int, int]]) -> str:
    characters = list(text)
    for start, end in spans:
        characters[start:end] = " " * (end - start)
    return "".join(characters)


def _wrappers(text: str) -> Iterator[tuple[int, int]]:
    r"""Those such as \boxed{...}. Their braces go too, since they are no brackets in print."""
    wrappers = list(_WRAPPER.finditer(text))
    closing = closing_braces(text) if wrappers else {}
    for found in wrappers:
        yield found.start(), found.end() + (found.end() in closing)
        if end := closing.get(found.end()):
            caption = _CAPTION.match(text, end + 1) if found[1] else None
            yield end, caption.end() if caption else end + 1


def _half_fences(text: str) -> Iterator[tuple[int, int]]:
    r"""A \left or \right whose partner is invisible stands alone, as at the end of a line."""
    opened = []
    for fence in _FENCE.finditer(text):
        if fence[1] == "left":
            opened.append(fence)
        elif opened and "." in ((left := opened.pop())[2], fence[2]) and fence[2] in (".", None):
            yield from ((side.start(), side.end()) for side in (left, fence))


def _unmarked(source: Source, found: re.Match[str]) -> str:
    if not _REASON.fullmatch(_DRESS.sub("", found["before"] or found["after"])):
        message = (
            "this mark may change what the relation means: only a reference such as (a) is passed over,"
            " and a definition goes in `define`"
        )
        raise source.error(message, Token("", "", *found.span()))
    sign = "sign" if found["sign"] else "first"
    return found[sign].rjust(found.end(sign) - found.start()).ljust(len(found[0]))


def joined(source: Source, tokens: list[Token]) -> list[Token]:
    """With the lines of a display run together. A comma of value `-` is a break before a minus sign."""
    kept: list[Token] = []
    seen: list[list[Token]] = [[]]  # in each open bracket, the last relation and the breaks after it
    for token in tokens:
        if (token.kind, token.value) == ("COMMA", "-"):
            seen[-1] += [token] if seen[-1] else []
            continue
        if token.value == "-" and seen[-1] and kept[-1].kind in OPERAND_ENDS:
            seen[-1] += [token] * bool(_SPACED_MINUS.match(source.text, kept[-1].end))
        if token.kind == "RELATION" and seen[-1][1:2] and not source.breaks(kept[-1], token):
            raise source.error(
                "this break is ambiguous: put a comma before it, or leave it out", seen[-1][-1]
            )
        if token.kind in ("RELATION", "COMMA", "CONDITION"):
            seen[-1] = [token] if token.kind == "RELATION" else []
        seen = [*seen, []] if token.kind == "OPEN" else seen[:-1] or [[]] if token.kind == "CLOSE" else seen
        if kept and token.kind in ("RELATION", "SIGN", "TIMES") and source.breaks(kept[-1], token):
            if token.value == kept[-1].value == "-":
                raise source.error("this sign may only repeat the one before: leave one out", token)
            repeated = kept[-1].kind not in OPERAND_ENDS and kept[-1].value == token.value
            del kept[len(kept) - (repeated or (kept[-1].kind, token.kind) == ("COMMA", "RELATION")) :]
        kept.append(token)
    return kept
