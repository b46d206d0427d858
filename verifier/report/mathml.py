"""Formulas as MathML that wraps on a narrow page.

Browsers never break a line inside a <math>. So a long formula is cut into several, nested in boxes, and a
box breaks only if it cannot fit on a line of its own. The loosest operators therefore break first.
"""

import html
from collections.abc import Iterator
from functools import lru_cache
from itertools import accumulate, groupby, pairwise
from xml.etree.ElementTree import Element

from latex2mathml.converter import convert_to_element
from markupsafe import Markup

from verifier.report.data import Formula

_CLAUSE, _RELATION, _SUM, _PRODUCT = range(4)
_OPERATORS = {_CLAUSE: "∧∨⇒⟹⇔⟺", _RELATION: "=<>≤≥≠", _SUM: "+−", _PRODUCT: "·⋅×"}
_LEVELS = {symbol: level for level, symbols in _OPERATORS.items() for symbol in symbols}
_NESTING = {**dict.fromkeys("([{", 1), **dict.fromkeys(")]}", -1)}
_NARROWEST, _WIDEST = 6, 20  # symbols: too few for a line, and a little under the width of a phone
_ATTRIBUTES = {"accent", "fence", "form", "largeop", "mathvariant", "movablelimits", "stretchy"}
_ATTRIBUTES |= {"columnalign", "linethickness", "lspace", "rspace", "maxsize", "minsize", "width"}
_unescaped = lru_cache(maxsize=4096)(html.unescape)


@lru_cache(maxsize=4096)
def typeset(formula: Formula) -> Markup:
    try:
        (row,) = convert_to_element(formula.latex, display="block")
        return Markup(f'<span class="formula">{_laid_out(list(_flattened(row)))}</span>')
    except Exception:  # the converter has no common error class, and text is better than no report
        return Markup("<code>{}</code>").format(formula.text)


def _laid_out(nodes: list[Element]) -> str:
    ends = list(accumulate(map(_width, nodes), initial=0))
    cuts = [cut for cut in _cuts(nodes) if ends[-1] > _WIDEST and ends[cut[1]] > _NARROWEST]
    if not cuts:
        runs = groupby(nodes, _is_wide_cases)
        return "".join("".join(map(_cases, run)) if wide else _math(list(run)) for wide, run in runs)
    loosest = min(rank for rank, _ in cuts)
    places = [place for rank, place in cuts if rank == loosest]
    for place in places:
        if nodes[place].tag == "mo" and _text(nodes[place]) in _LEVELS:
            nodes[place].set("form", "infix")  # or it would be spaced as a sign
    return "".join(f"<span>{_laid_out(nodes[a:b])}</span>" for a, b in pairwise([0, *places, len(nodes)]))


def _cuts(nodes: list[Element]) -> Iterator[tuple[tuple[int, int], int]]:
    """Where a line may start, ranked by the depth of brackets and then by the operator."""
    depth = 0
    for place, (before, node) in enumerate(pairwise(nodes), 1):
        last = _text(before[0] if before.tag in ("msub", "msup", "msubsup") else before)
        depth += _NESTING.get(last, 0)
        follows_operand = before.tag != "mo" or last in ")]}|!"
        spaced = before.tag == "mspace" and place > 1 and node.tag != "mspace"
        after_comma = last == "," and node.tag != "mspace"
        if _is_wide_cases(node) and last in _LEVELS:
            yield (depth, _LEVELS[last]), place  # so that the operator is not left alone on a line
        elif place + 1 < len(nodes) and _is_wide_cases(nodes[place + 1]):
            continue
        elif node.tag == "mtext" or (spaced and _text(nodes[place - 2]) in (":", ",")):
            yield (depth, _CLAUSE), place
        elif node.tag == "mo" and _text(node) in _LEVELS and follows_operand:
            yield (depth, _LEVELS[_text(node)]), place
        elif spaced or (follows_operand and _width(node) > _WIDEST / 2) or after_comma:
            yield (depth, _PRODUCT), place


def _flattened(row: Element) -> Iterator[Element]:
    for before, node in pairwise([row, *row]):
        if _text(node) == "," and _is_wide_cases(before):
            continue  # it would fall on a line of its own
        if node.tag == "mo" and _text(node) in (*_NESTING, "|"):
            # Its partner may be in another piece, so a bracket that would stretch gets a fixed size.
            tall = node.get("fence") == "true"
            node.attrib |= {"minsize": "1.9em", "maxsize": "1.9em"} if tall else {"stretchy": "false"}
        if node.tag == "mrow" and _width(node) > _WIDEST and not _is_wide_cases(node):
            yield from _flattened(node)
        else:
            yield node


def _is_wide_cases(node: Element) -> bool:
    braced = node.tag == "mrow" and len(node) > 1 and _text(node[0]) == "{"
    return braced and any(True for _ in node[1].iter("mtable")) and _width(node) > _WIDEST


def _cases(node: Element) -> str:
    """A conditional term, with each case free to wrap."""
    rows = (
        "".join(f"<span>{_laid_out(list(_flattened(cell)))}</span>" for cell in row)
        for row in next(node.iter("mtable"))
    )
    return f'<span class="cases">{"".join(f"<span>{row}</span>" for row in rows)}</span>'


@lru_cache(maxsize=4096)  # each level of the layout measures its parts again
def _width(node: Element) -> float:
    parts = [_width(child) for child in node]
    if node.tag in ("mfrac", "mtable", "munderover", "munder"):
        return max(parts, default=0)
    if node.tag in ("msub", "msup", "msubsup"):
        return parts[0] + 0.7 * max(parts[1:])
    return len(_text(node)) + sum(parts) + 0.7 * (_text(node) in _LEVELS)


def _text(node: Element) -> str:
    return _unescaped(node.text or "")


def _math(nodes: list[Element]) -> str:
    return f"<math>{''.join(map(_written, nodes))}</math>"


def _written(node: Element) -> str:
    """The converter's own writer unescapes its text, which would let a name become markup."""
    if node.tag == "mrow" and len(node) == 1 and node[0].tag != "mo":
        return _written(node[0])
    if node.tag == "mrow" and len(node) > 1 and all(part.get("mathvariant") == "normal" for part in node):
        return f"<mi>{html.escape(''.join(map(_text, node)))}</mi>"  # a word is upright, and far shorter
    attributes = "".join(f' {k}="{html.escape(v)}"' for k, v in node.attrib.items() if k in _ATTRIBUTES)
    return f"<{node.tag}{attributes}>{html.escape(_text(node))}{''.join(map(_written, node))}</{node.tag}>"
