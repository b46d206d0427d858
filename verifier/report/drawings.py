"""The geometry of the page's two drawings. The templates turn it into SVG."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter
from statistics import fmean

from verifier.report.data import Checked

_LEFT, _RIGHT, _TOP, _LOWEST, _ZERO = 44, 292, 8, 58, 74
_NODE_HEIGHT, _ROW, _GAP, _LETTER, _LONGEST_LABEL = 22, 30, 56, 7.3, 28


@dataclass(frozen=True)
class MarginPlot:
    """The margins in order, on a log scale, with a line of its own for 0."""

    ticks: list[tuple[float, str]]
    dots: str  # an SVG path
    height: float


def margin_plot(margins: Sequence[float]) -> MarginPlot:
    exponents = [math.log10(margin) for margin in margins if margin > 0]
    low = math.floor(min(exponents, default=0))
    high = max(low + 1, math.ceil(max(exponents, default=0)))
    zero = _ZERO if exponents else _TOP

    def dot(rank: int, margin: float) -> str:
        x = _LEFT + (_RIGHT - _LEFT) * (rank + 0.5) / len(margins)
        y = _LOWEST + (_TOP - _LOWEST) * (math.log10(margin) - low) / (high - low) if margin > 0 else zero
        return f"M{x:.0f} {y:.0f}h0"

    ticks: list[tuple[float, str]] = [(_TOP, _power(high)), (_LOWEST, _power(low))] if exponents else []
    dots = "".join(dot(rank, margin) for rank, margin in enumerate(margins))
    return MarginPlot([*ticks, (zero, "0")], dots, zero + _TOP)


def _power(exponent: int) -> str:
    return f"{10.0**exponent:g}" if abs(exponent) <= 2 else f"1e{exponent}"


@dataclass(frozen=True)
class Node:
    result: Checked
    label: str
    x: float
    y: float
    width: float
    height: float = _NODE_HEIGHT


@dataclass(frozen=True)
class Graph:
    nodes: list[Node]
    edges: list[tuple[Checked, Checked, str]]  # the claim used, its user, and an SVG path
    width: float
    height: float


def dependency_graph(results: Sequence[Checked]) -> Graph | None:
    """Claims in columns, each to the right of those that it uses. None if no claim uses another."""
    by_id = {result.id: result for result in results}
    uses = {name: [used for used in result.uses if used in by_id] for name, result in by_id.items()}
    uses = {name: used for name, used in uses.items() if used}
    try:
        order = list(TopologicalSorter(uses).static_order())
    except CycleError:  # proofs have no cycles, but the ids of several files may coincide
        return None
    if not order:
        return None
    depth: dict[str, int] = {}
    columns: dict[int, list[str]] = {}
    for name in order:
        depth[name] = max((depth[used] + 1 for used in uses.get(name, ())), default=0)
        columns.setdefault(depth[name], []).append(name)

    nodes: dict[str, Node] = {}
    x = 1.0
    for _, names in sorted(columns.items()):
        labels = {n: n if len(n) <= _LONGEST_LABEL else n[: _LONGEST_LABEL - 1] + "…" for n in names}
        width = round(_LETTER * max(map(len, labels.values())) + 16)
        wanted = {n: fmean(nodes[used].y for used in uses[n]) if n in uses else 0 for n in names}
        y = 1.0 - _ROW
        for name in sorted(names, key=wanted.__getitem__):
            y = max(y + _ROW, round(wanted[name]))
            nodes[name] = Node(by_id[name], labels[name], x, y, width)
        x += width + _GAP
    edges = [(by_id[a], by_id[b], _curve(nodes[a], nodes[b])) for b, used in uses.items() for a in used]
    height = max(node.y for node in nodes.values()) + _NODE_HEIGHT + 1
    return Graph(list(nodes.values()), edges, x - _GAP + 1, height)


def _curve(start: Node, end: Node) -> str:
    x0, y0, x1, y1 = start.x + start.width, start.y + start.height / 2, end.x, end.y + end.height / 2
    return f"M{x0:g} {y0:g}C{x0 + _GAP / 2:g} {y0:g} {x1 - _GAP / 2:g} {y1:g} {x1:g} {y1:g}"
