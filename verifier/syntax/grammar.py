"""The grammar, which typed text and LaTeX share. It gives structure; `reader` gives that meaning."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING, Any

from verifier.syntax.source import MAX_DEPTH, Source, Token

if TYPE_CHECKING:
    from lark import Lark

GRAMMAR = """
items: item (COMMA item)*
?item: formula | (NAME | QUOTED) COLON NAME -> typed

?formula: disjunction | disjunction ARROW formula -> arrow
?disjunction: conjunction (OR conjunction)*
?conjunction: negation (AND negation)*
?negation: chain | NOT negation
?chain: sum (RELATION sum)* | sum IN atom -> member

?sum: product (SIGN product)*
?product: signed (TIMES signed | power)*
?signed: power | SIGN signed
?power: postfix | postfix POWER signed
?postfix: atom | postfix RAISED group -> power | postfix BANG -> factorial
        | postfix PLUS -> positive_part

?atom: NUMBER | NAME | QUOTED | FUNCTION | SIDE | group
     | (CALL | QUOTED_CALL) group -> call
     | CASES group -> cases
     | INDICATOR group -> indicator
     | SERIES group group -> series
     | OPERATOR group -> series
     | INTEGRAL group group sum DIFFERENTIAL -> integral
group: OPEN item (COMMA item)* CLOSE

%declare NUMBER NAME QUOTED FUNCTION CALL QUOTED_CALL SERIES INTEGRAL DIFFERENTIAL OPEN CLOSE COMMA COLON
%declare ARROW OR AND NOT RELATION IN SIGN TIMES POWER RAISED BANG SIDE OPERATOR CASES INDICATOR
%declare PLUS INFIX
"""


@dataclass(frozen=True, slots=True)
class Node(Token):
    """A rule of the grammar with its parts, or a token (`kind` in capitals) with its value."""

    parts: tuple[Node, ...] = ()
    depth: int = 0

    @property
    def items(self) -> tuple[Node, ...]:
        """What a group holds, without its brackets and commas."""
        return self.parts[1:-1:2]


class _Nodes:
    """Builds each node as Lark reduces it, so that no depth of input can exhaust the stack."""

    def __default__(self, rule: str, children: list[Any], meta: None) -> Any:
        if rule.startswith("_"):  # a repetition, which Lark splices into its parent
            from lark import Tree

            return Tree(rule, children)
        parts = tuple(child if isinstance(child, Node) else child.value for child in children)
        depth = max(part.depth for part in parts) + (rule != "group")
        return Node(str(rule), "", parts[0].start, parts[-1].end, parts, depth)


@cache
def _parser() -> Lark:
    from lark import Lark

    return Lark(GRAMMAR, start="items", parser="lalr", lexer="basic", transformer=_Nodes())


def structure(source: Source, tokens: list[Token]) -> Node:
    """The comma-separated items that the tokens spell."""
    import lark

    parser = _parser().parse_interactive("")
    for previous, token in zip([None, *tokens], [*tokens, None], strict=True):
        try:
            if token is not None:
                leaf = Node(token.kind, token.value, token.start, token.end)
                parser.feed_token(lark.Token(token.kind, leaf))
            else:
                root: Node = parser.feed_token(lark.Token("$END", ""))
        except lark.UnexpectedToken:
            after = f"after `{source.between(previous)}`" if previous else "at the start"
            if token is not None:
                raise source.error(f"`{source.between(token)}` is not expected {after}", token) from None
            message = f"something is missing {after}" if tokens else "there is no text"
            raise source.error(message, Token("END", "", len(source.text), len(source.text))) from None
    if root.depth > MAX_DEPTH:
        raise source.error(f"operations are nested too deeply: the limit is {MAX_DEPTH}", root)
    return root
