r"""Scans \lim, \sup, \max and Leibniz's fractions, each into an OPERATOR and a group for `operators`."""

import re
from collections.abc import Callable, Set

from verifier.syntax.conditions import counts_up
from verifier.syntax.latex_commands import LETTERS
from verifier.syntax.latex_lexer import LETTER_D, Scanner
from verifier.syntax.source import MAX_ORDER, Source, Token
from verifier.syntax.vocabulary import DERIVATIVE, GREEK, OPERATORS

_SPACE = r"(?:\s|\\[,;:! ])*"
_NAME = "(?P<name>lim|sup|inf|max|min)"
_OPERATOR = re.compile(rf"\\?{_NAME}\s*(?:\\(?:no)?limits\s*)?_\s*")
_UNDERSET, _OVER = re.compile(r"\\underset\s*"), re.compile(rf"\s*\{{\s*\\{_NAME}\s*\}}")
_ARROW = re.compile(r"\\(to|(?:long)?rightarrow|(?:down|up|se|ne)arrow)(?![a-zA-Z])|->|[→↓↑↘↗]")
_FROM = dict.fromkeys([r"\downarrow", r"\searrow", "↓", "↘"], "+")
_FROM |= dict.fromkeys([r"\uparrow", r"\nearrow", "↑", "↗"], "-")
_SIDE = re.compile(r"(?:[\^_]\s*)?(?:\{\s*([-+])\s*\}|([-+]))\s*$")
_WHOLE = re.compile(rf",{_SPACE}(?=[^,]+\\in\s*\\mathbb\s*\{{?[ZN]\}}?\s*$)")
_DOTS = re.compile(r"\s*(?:\\[lc]?dots[bc]?|\.\.\.|…)\s*")
_LISTED = re.compile(r"(?s)(.+?)(?:=(.+)|\\in\s*(?:\\left)?\\\{(.+?)(?:\\right)?\\\}\s*)")
_D = rf"(?:\\partial(?![a-zA-Z])|∂|{LETTER_D})"
_ORDER = r"(?:\s*\^\s*(?P<order>\w|\{[^{}]*\}))?"
_VARIABLE = (
    rf"(?:\\(?:{'|'.join(LETTERS)})(?![a-zA-Z])|\\math(?:rm|it|sf)\{{\w+\}}|[A-Za-z{''.join(GREEK)}]@WORDS)"
    r"(?:_(?:\w|\{(?:[^{}]|\{[^{}]*\})*\}|\\[a-zA-Z]+(?:\{[^{}]*\})?))?'*"
)
_ABOVE = re.compile(rf"{_SPACE}(?P<d>{_D})(?![_']){_ORDER}{_SPACE}")
_CALLED = re.compile(rf"({'|'.join(OPERATORS)})(?=(?:\\left)?\()")
_KEYWORD = re.compile(r"(?:strict|dir|at)(?=\s*=)|(?:True|False|integer|real)\b")
_POINT = re.compile(r"(?:\||\\r?vert(?![a-zA-Z]))\s*_\s*(?=\{[^{}]*(?:\{[^{}]*\}[^{}]*)*=)")
_TREND = re.compile(
    r"\\text\s*\{\s*is (strictly )?(increasing|decreasing|convex|concave) in\s*\}"
    rf"(?={_SPACE}[^=<>()]{{1,80}}?\\in(?![a-zA-Z])\s*(?P<set>\\mathbb\s*\{{[RZ]\}})?)"
)
_JOINTS = ("OPEN", "RELATION", "COMMA", "COLON", "AND", "OR", "NOT", "ARROW")
_MAX_SUBSCRIPT = 2000  # characters


class OperatorScanner(Scanner):
    def __init__(self, source: Source, words: Set[str], used: Set[str]) -> None:
        super().__init__(source, words, used)
        self.last_comma = self.text.rfind(",")
        self.in_call = False  # of Limit(...) or the like, which has keywords
        self.sums: set[int] = set()  # numerators that are no differentials, so as to try each once
        known = "".join(f"|{re.escape(word)}" for word in sorted(words))
        variable = _VARIABLE.replace("@WORDS", known)
        self.below = rf"{_SPACE}(?P<d>{_D}){_SPACE}(?P<x>{variable}){_ORDER}{_SPACE}"

    def step(self) -> None:
        self.peek()
        start = self.position
        if (bar := _POINT.match(self.text, start)) and bar.end() in self.closing:
            self.act_on_side(lambda: self.point(start, bar.end()))
        elif trend := _TREND.match(self.text, start):
            self.act_on_side(lambda: self.trend(trend))
        else:
            super().step()

    def act_on_side(self, operator: Callable[[], None]) -> None:
        """An operator that follows its operand, which is all since the last relation or connective."""
        first, depth = len(self.tokens), 0
        while first and (depth or self.tokens[first - 1].kind not in _JOINTS):
            first -= 1
            depth += (self.tokens[first].kind == "CLOSE") - (self.tokens[first].kind == "OPEN")
        side, self.tokens[first:] = self.tokens[first:], []
        if not side:
            raise self.refuse("what this acts on is missing", self.position)
        with self.bracket(side[0].start):
            operator()
            with self.bracket(side[0].start):
                self.tokens += side

    def point(self, start: int, brace: int) -> None:
        """The bar and its subscript, in f |_{x = a}."""
        self.emit("OPERATOR", "at", start)
        self.items(start, self.closing[brace] + 1, (brace + 1, self.closing[brace]))
        if self.text[self.position :].lstrip().startswith("^"):
            message = "this may be an upper limit or a power: write a difference, or bracket the derivative"
            raise self.refuse(message, start)

    def trend(self, words: re.Match[str]) -> None:
        r"""\text{is increasing in} x \in (a, b)"""
        end, depth = words.end("set"), 0
        if not words["set"]:
            after = self.text.index("\\in", words.end())
            for found in re.compile(r"[][(){}]").finditer(self.text, after):
                end, depth = found.end(), depth + (1 if found[0] in "([{" else -1)
                if depth <= 0:
                    break
        if end < 0 or depth:
            raise self.refuse(r"a range is needed here, as in x \in (0, 1)", words.start())
        self.position = words.end()
        self.extremum(words.start(), words[2].title() + "!" * bool(words[1]), words.end(), end)
        self.position = end

    def command(self) -> None:
        start = self.position
        if self.take(r"\\left\s*\."):
            self.evaluated(start)
        elif not self.operator():
            super().command()

    def braces(self) -> None:
        r"""Those of {\frac{d}{dx}} do not part it from its operand."""
        count, (start, end, _) = len(self.tokens), self.braced(self.position)
        bare = re.compile(r"\\[dt]?frac").match(self.text, start)
        super().braces()
        if bare and self.tokens[count + 1].kind == "OPERATOR" and self.tokens[count + 1].end == end:
            self.tokens[count:] = self.tokens[count + 1 : -1]

    def letters(self) -> None:
        start = self.position
        if self.text[start - 1 : start].isalpha():
            super().letters()
        elif word := (start < self.last_comma and self.take(_CALLED)) or (
            self.in_call and self.take(_KEYWORD)
        ):
            self.in_call = True
            self.emit("NAME", word[0], start)
        elif not self.operator():
            super().letters()

    def part(self, start: int, end: int) -> None:
        """Scans just this stretch of the text."""
        whole, waiting = self.text, self.integrals
        self.text, self.position, self.integrals = whole[:end], start, []
        self.scan()
        self.text, self.position, self.integrals = whole, end, waiting

    def items(self, start: int, end: int, *spans: tuple[int, int], side: str = "") -> None:
        """A group that stands from `start` to `end`, with an item for each span."""
        with self.bracket(start):
            for span in spans:
                self.part(*span)
                self.emit("COMMA", ";")
            self.emit("SIDE", side) if side else self.tokens.pop()
            self.position = end

    def outermost(self, pattern: re.Pattern[str], start: int, end: int) -> re.Match[str] | None:
        """The first match in this stretch that no braces hold."""
        for found in pattern.finditer(self.text, start, end):
            if all(self.closing.get(at, 0) < found.start() for at in range(start, found.start())):
                return found
        return None

    def operator(self) -> bool:
        start = self.position
        if not (found := _OPERATOR.match(self.text, start) or _UNDERSET.match(self.text, start)):
            return False
        low, high = found.end() + 1, self.closing.get(found.end(), found.end())
        if not (named := found if found.re is _OPERATOR else _OVER.match(self.text, high + 1)):
            return False
        name = named["name"]
        has_range = high - low < _MAX_SUBSCRIPT and re.search(r"[<>=≤≥∈→↓↑↘↗]|\\", self.text[low:high])
        if self.text[start] != "\\" and not (has_range and re.search(r"\s|[^\w\\{}]", self.text[low:high])):
            return False  # a variable, such as sup_1
        self.position = max(high + 1, low)
        arrow = self.outermost(_ARROW, low, high) if has_range else None
        if not has_range or (name == "lim") != bool(arrow):
            example = r"x \to 0^+" if name == "lim" else "0 < x < 1"
            raise self.refuse(rf"say where the variable goes, as in \{name}_{{{example}}}", start)
        if arrow:
            self.limit(start, low, arrow, high)
        else:
            self.extremum(start, "sup" if name in ("sup", "max") else "inf", low, high)
        self.position = max(self.position, named.end())
        if self.peek() == "-":  # it is the sign of the operand, and subtracts nothing
            self.emit("TIMES", "")
        return True

    def limit(self, start: int, low: int, arrow: re.Match[str], high: int) -> None:
        whole = self.outermost(_WHOLE, arrow.end(), high)
        end = whole.start() if whole else high
        sign = _SIDE.search(self.text, arrow.end(), end)
        sides = {_FROM.get(arrow[0]), sign and (sign[1] or sign[2])} - {None}
        if len(sides) > 1:
            raise self.refuse("the arrow and the sign give different sides", start)
        spans = [(low, arrow.start()), (arrow.end(), sign.start() if sign else end)]
        self.emit("OPERATOR", "limit", start)
        self.items(
            start, high + 1, *spans, *([(whole.end(), high)] if whole else []), side="".join(map(str, sides))
        )

    def extremum(self, start: int, op: str, low: int, high: int) -> None:
        if not self.outermost(_DOTS, low, high):
            self.emit("OPERATOR", op, start)
            self.items(start, high + 1, (low, high))
            return
        listed = _LISTED.fullmatch(self.text, low, high)
        spans = self.entries(*listed.span(listed.lastindex or 0)) if listed else []
        texts = [self.text[a:b].strip() for a, b in spans]
        dots = [place for place, text in enumerate(texts) if _DOTS.fullmatch(text)]
        counting = len(dots) == 1 and counts_up(texts[: dots[0]]) and len(texts) - dots[0] <= 2
        if not (listed and counting and len(texts) > 1):
            raise self.refuse(r"a range of integers is written k \in \{1, \dots, n\}", start)
        bounded = "below" if dots[0] == len(texts) - 1 else "above" if dots[0] == 0 else "both"
        ends = {"below": spans[:1], "above": spans[-1:], "both": [spans[0], spans[-1]]}[bounded]
        self.emit("OPERATOR", f"{op} {bounded}", start)
        self.items(start, high + 1, listed.span(1), *ends)

    def entries(self, start: int, end: int) -> list[tuple[int, int]]:
        """The stretches between the commas that no bracket holds."""
        cuts, depth = [start - 1], 0
        for found in re.compile(r"\\,|[][(){},]").finditer(self.text, start, end):
            depth += (found[0] in "([{") - (found[0] in ")]}")
            cuts += [found.start()] * (found[0] == "," and depth == 0)
        return [(a + 1, b) for a, b in zip(cuts, [*cuts[1:], end], strict=True)]

    def fraction(self, start: int) -> None:
        first, top, middle = self.braced(self.position)
        second, bottom, end = self.braced(middle)
        above = _ABOVE.match(self.text, first, top)
        below = self.differentials(second, bottom) if above else []
        plain = not above or not below or any(map(self.is_variable, (above, *below)))
        plain = plain or (above is not None and self.ends_integral(above.end(), top, end))
        if not above or plain or (body := self.operand(above.end(), top)) is None:
            super().fraction(start)
            return
        self.position = end
        orders = [found["order"].strip("{} ") if found["order"] else "1" for found in (above, *below)]
        total, *counts = [int(order) if re.fullmatch("[0-9]{1,2}", order) else 0 for order in orders]
        if not all(counts) or not total == sum(counts) <= MAX_ORDER:
            message = f"the orders above and below the bar must agree, and be numerals up to {MAX_ORDER}"
            raise self.refuse(message, start)
        spans = [found.span("x") for found, count in zip(below, counts, strict=True) for _ in range(count)]
        operator = Token("OPERATOR", "derivative", start, end)
        if not body:
            self.tokens.append(operator)
            self.items(start, end, *spans)
            return
        with self.bracket(start):
            self.tokens.append(operator)
            self.items(start, above.end(), *spans)
            self.tokens += body
            self.position = end

    def braced(self, position: int) -> tuple[int, int, int]:
        """Where the text in the next braces starts and ends, and what follows. Editors double the braces."""
        while self.text[position : position + 1].isspace():
            position += 1
        if (closing := self.closing.get(position)) is None:
            return position, position, position
        doubled = self.closing.get(position + 1) == closing - 1
        return position + 1 + doubled, closing - doubled, closing + 1

    def differentials(self, start: int, end: int) -> list[re.Match[str]]:
        """The dx and dy^2 that make up this whole stretch, if they do."""
        found: list[re.Match[str]] = []
        pattern = re.compile(rf"{self.below}(?=$|{_D})")
        while start < end and len(found) <= MAX_ORDER and (match := pattern.match(self.text, start, end)):
            found.append(match)
            start = match.end()
        return found if start == end else []

    def is_variable(self, differential: re.Match[str]) -> bool:
        """Whether its d begins one of the claim's names, such as dmax, or is itself one."""
        letters = re.compile("[A-Za-z]*").match(self.text, differential.start("d"))
        twice = differential.groupdict().get("x") == differential["d"]
        return twice or bool(letters and not self.words.isdisjoint([letters[0], differential["d"]]))

    def ends_integral(self, start: int, end: int, after: int) -> bool:
        r"""In \int \frac{dr}{d r} the numerator is the differential, for lack of another."""
        later = re.findall(
            rf"({_D})(?={_SPACE}[\\\w])|\\[a-zA-Z]+", self.text[after : after + _MAX_SUBSCRIPT]
        )
        lone = re.compile(_VARIABLE.replace("@WORDS", "") + _SPACE).fullmatch(self.text, start, end)
        return bool(lone) and sum(map(bool, later)) < len(self.integrals)

    def operand(self, start: int, end: int) -> list[Token] | None:
        """What follows the d above the bar. With an operator in it, as in d - 1, that d is a variable."""
        if start in self.sums:
            return None
        position, depth = self.position, 0
        tokens, self.position = self.aside(lambda: self.part(start, end)), position
        for token in tokens:
            depth += (token.kind == "OPEN") - (token.kind == "CLOSE")
            if (depth == 0 and token.kind in ("SIGN", "TIMES")) or tokens[0].kind == "BANG":
                self.sums.add(start)
                return None
        return tokens

    def evaluated(self, start: int) -> None:
        r"""\left. \frac{d}{dx} f \right|_{x = a}"""
        inside, depth = self.position, 1
        for fence in re.compile(r"\\(left|right)(?![a-zA-Z])(\s*(?:\||\\r?vert)\s*_\s*)?").finditer(
            self.text, inside
        ):
            depth += 1 if fence[1] == "left" else -1
            if depth == 0:
                break
        if depth or not fence[2] or fence.end() not in self.closing:
            raise self.refuse(rf"this is read only in \left. ... \right|_{{x = a}}, and {DERIVATIVE}", start)
        end = self.closing[fence.end()] + 1
        with self.bracket(start):
            self.point(start, fence.end())
            self.items(inside, end, (inside, fence.start()))
