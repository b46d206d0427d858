"""The search for a plan that the rule `subdivide` accepts. It takes the kernel's own steps, breadth first."""

from __future__ import annotations

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from math import inf

from verifier.budget import Budget
from verifier.kernel.certificate import Point
from verifier.kernel.enclosure import precision
from verifier.kernel.interval import Interval
from verifier.kernel.scope import Scope
from verifier.kernel.subdivision import (
    CUT,
    DOWNHILL,
    EXPAND,
    NARROW,
    TAYLOR,
    Case,
    Step,
    first_case,
    subdivide,
    take,
)
from verifier.kernel.taylor import EFFORT
from verifier.kernel.terms import OO, Term, num
from verifier.kernel.theorem import Theorem
from verifier.tactics.boxes.centres import guessed, stated
from verifier.tactics.boxes.geometry import ends, magnitude, middle, short
from verifier.tactics.steps import open_subterms

MAX_BOXES, MAX_DEPTH = 20_000, 120
LENGTHS = (2, 4, 6, 9, 13, 18, 26)


def by_boxes(
    goal: Term, facts: Sequence[Theorem], budget: Budget, leads: list[Point] | None = None
) -> Theorem | None:
    """Prove a goal by subdivision. On failure, points of the boxes left open are appended to `leads`."""
    premises = tuple(facts)
    root = Node(first_case(goal, premises))
    numerals = [t.data for t in open_subterms(root.case.formula) if t.op == "num"]
    bits = 128 + min(1024, max((q.denominator.bit_length() for q in numerals), default=0))
    search = Search(root)
    with precision(bits):
        stuck = search.run(budget)
    if not stuck:
        return subdivide(goal, premises, root.plan(), tuple(search.centres), bits)
    if leads is not None:
        leads += [{x: num(value) for x, value in node.point().items()} for node in stuck]
    return None


@dataclass
class Node:
    case: Case
    depth: int = 0
    steps: list[Step] = field(default_factory=list)
    children: list[Node] = field(default_factory=list)

    @property
    def variables(self) -> list[Term]:
        return [x for x, span in self.case.box.items() if x in self.case.formula.free and span.lo < span.hi]

    def point(self) -> dict[Term, Fraction]:
        point = {x: middle(*ends(span)) for x, span in self.case.box.items()}
        return {x: Fraction(value // 1) if x.integer else value for x, value in point.items()}

    def plan(self) -> tuple[Step, ...]:
        steps, stack = [], [self]
        while stack:
            node = stack.pop()
            steps += node.steps
            stack += reversed(node.children)
        return tuple(steps)


class Stuck(Exception):
    pass


class Search:
    def __init__(self, root: Node) -> None:
        self.queue = deque([root])
        self.centres: list[Term] = []
        self.lengths: dict[tuple[Term, Term, Term], int] = {}
        self.count = self.ties = 0
        self.formula = root.case.formula

    def run(self, budget: Budget) -> list[Node]:
        while self.queue:
            node = self.queue.popleft()
            self.count += 1
            try:
                if budget.spent or self.count > MAX_BOXES:
                    raise Stuck
                self.examine(node)
            except Stuck:
                return [node, *self.queue][:8]
        return []

    def closes(self, node: Node, step: Step) -> bool:
        left = take(step, node.case, tuple(self.centres))
        if not left or left[0].formula is not node.case.formula or step[0] == NARROW:
            node.steps.append(step)
            node.case = left[0] if left else node.case
        return not left

    def examine(self, node: Node) -> None:
        for _ in range(1 if node.depth else 3):
            if self.closes(node, (NARROW,)):
                return
        variables = node.variables
        if not variables or node.depth > MAX_DEPTH:
            raise Stuck
        box = node.case.box
        bounded = all(box[x].bounded for x in variables)
        cut = None
        if len(variables) == 1:
            x = variables[0]
            for centre, at in self.candidates(node, x):
                if length := self.length(node, x, centre, at):
                    if self.closes(node, self.expansion(node, x, centre, length)):
                        return
                    low, high = ends(box[x])
                    if abs(at) != inf and box[x].bounded:
                        far = high if high - at > at - low else low
                        cut = short(at + (far - at) / 4, abs(far - at) / 16)
                        cut = cut if low < cut < high else None
                    break
        order = self.order(len(variables))
        if bounded and cut is None and self.closes(node, (TAYLOR, order)):
            return
        if (not bounded or len(variables) > 1) and self.closes(
            node, (DOWNHILL, 1 if len(variables) > 1 else 3, order)
        ):
            return
        point = {x: Interval.of(value) for x, value in node.point().items()}
        truth = Scope(point, EFFORT)(node.case.formula)
        self.ties += truth is None
        if truth or self.ties > 40:
            raise Stuck
        x = variables[node.depth % len(variables)]
        at = middle(*ends(box[x])) if cut is None else cut
        step = (CUT, list(box).index(x), at.numerator, at.denominator)
        node.steps.append(step)
        node.children = [Node(case, node.depth + 1) for case in take(step, node.case, ())]
        self.queue += node.children

    def order(self, dimension: int) -> int:
        if dimension == 1:
            return 8 if self.count < 24 else 14 if self.count < 80 else 22
        return {2: 5, 3: 4, 4: 3, 5: 3}.get(dimension, 2)

    def expansion(self, node: Node, x: Term, centre: Term, length: int) -> Step:
        if centre not in self.centres:
            self.centres.append(centre)
        return EXPAND, list(node.case.box).index(x), self.centres.index(centre), length

    def candidates(self, node: Node, x: Term):
        low, high = ends(node.case.box[x])
        if high == inf or low == -inf:
            if low > 0 or high < 0:
                yield (OO, inf) if low > 0 else (-OO, -inf)
            return
        scope = Scope({}, EFFORT)
        slack = (high - low) / 64
        for centre in [*stated(self.formula, x), *guessed(low, high)]:
            if (
                not centre.free
                and scope(centre).bounded
                and low - slack <= (at := ends(scope(centre))[0]) <= high + slack
            ):
                yield centre, at

    def length(self, node: Node, x: Term, centre: Term, at) -> int:
        key = x, centre, node.case.formula
        if key not in self.lengths:
            self.lengths[key] = 0
            if abs(at) == inf:
                near = Interval.of(2**40).hull(node.case.box[x].meet(Interval.of(2**40, 2**41)))
                near = Interval(near.lo, Scope({}, 1)(x).hi)
                near = near if at > 0 else -near
            else:
                radius = Fraction(1, 2**48) * min(
                    1, Fraction(2) ** magnitude(ends(node.case.box[x])[1] - ends(node.case.box[x])[0])
                )
                near = Interval.of(at - radius, at + radius).meet(node.case.box[x])
            case = Case(node.case.box | {x: near}, node.case.formula)
            if abs(at) == inf or (not near.empty and take((NARROW,), case, ())):
                for length in LENGTHS:
                    if not take(self.expansion(node, x, centre, length), case, tuple(self.centres)):
                        self.lengths[key] = length + 1
                        break
        return self.lengths[key]
