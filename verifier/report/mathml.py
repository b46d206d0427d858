"""Formulas as MathML, in pieces between which a browser may break the line."""

from __future__ import annotations

import html
from collections.abc import Iterator
from functools import lru_cache
from xml.etree.ElementTree import Element

from latex2mathml.converter import convert_to_element
from markupsafe import Markup

from verifier.result import Formula

_BREAK_BEFORE = frozenset("=<>≤≥≠+−·⋅×∧∨⇒⟹⇔⟺")
_FENCES = frozenset("()[]{}|")
_WIDEST_PIECE = 22  # symbols; about the width of a phone
_ATTRIBUTES = {"accent", "fence", "form", "largeop", "mathvariant", "movablelimits", "stretchy"}
_ATTRIBUTES |= {"columnalign", "linethickness", "lspace", "rspace", "maxsize", "minsize", "width"}


@lru_cache(maxsize=4096)
def typeset(formula: Formula) -> Markup:
    try:
        (row,) = convert_to_element(formula.latex, display="block")
        pieces = [
            f'<math displaystyle="true">{"".join(map(_written, piece))}</math>' for piece in _pieces(row)
        ]
    except Exception:  # the converter has no common error class, and text is better than no report
        return Markup("<code>{}</code>").format(formula.text)
    return Markup('<span class="formula" title="{}">{}</span>').format(
        formula.text if len(formula.text) <= 200 else "", Markup("<wbr>".join(pieces))
    )


def _pieces(row: Element) -> Iterator[list[Element]]:
    """Browsers never break inside a <math>, so cut before operators and around words."""
    piece: list[Element] = []
    for node in _flattened(row):
        infix = node.tag == "mo" and _text(node) in _BREAK_BEFORE and _is_operand(piece)
        crowded = sum(map(_width, piece)) + _width(node) > _WIDEST_PIECE and _width(node) > 3
        if piece and (infix or crowded or node.tag == "mtext"):
            yield piece
            piece = []
        if infix:
            node.set("form", "infix")
        piece.append(node)
    yield piece


def _is_operand(piece: list[Element]) -> bool:
    """Whether what follows `piece` is a binary operator, and not a sign."""
    return bool(piece) and (piece[-1].tag != "mo" or _text(piece[-1]) in ")]}|!")


def _flattened(row: Element) -> Iterator[Element]:
    for node in row:
        if node.tag == "mo" and _text(node) in _FENCES:
            node.set("stretchy", "false")  # its partner may be in another piece
        if node.tag == "mrow" and _width(node) > _WIDEST_PIECE and node.find("mtable") is None:
            yield from _flattened(node)
        else:
            yield node


def _width(node: Element) -> float:
    parts = [_width(child) for child in node]
    if node.tag in ("mfrac", "mtable", "munderover", "munder"):
        return max(parts, default=0)
    if node.tag in ("msub", "msup", "msubsup"):
        return parts[0] + 0.7 * max(parts[1:])
    return len(_text(node)) + sum(parts)


def _text(node: Element) -> str:
    return html.unescape(node.text or "")


def _written(node: Element) -> str:
    """The converter's own writer unescapes its text, which would let a name become markup."""
    attributes = "".join(f' {k}="{html.escape(v)}"' for k, v in node.attrib.items() if k in _ATTRIBUTES)
    return f"<{node.tag}{attributes}>{html.escape(_text(node))}{''.join(map(_written, node))}</{node.tag}>"
