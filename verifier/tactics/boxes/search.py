"""The search for a plan that the rule `subdivide` accepts. It takes the kernel's own steps, breadth first."""

from __future__ import annotations

from collections import Counter, deque
from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction

from verifier.budget import Budget
from verifier.kernel.certificate import Point
from verifier.kernel.enclosure import precision
from verifier.kernel.interval import Interval
from verifier.kernel.scope import Scope
from verifier.kernel.subdivision import (
    CUT,
    DOWNHILL,
    EXPAND,
    PERIOD,
    NARROW,
    TAYLOR,
    Case,
    Step,
    first_case,
    subdivide,
    take,
)
from verifier.kernel.taylor import EFFORT
from verifier.kernel.terms import Term, num
from verifier.kernel.theorem import Theorem
from verifier.tactics.boxes.centres import Centres
from verifier.tactics.boxes.geometry import ends, middle, towards
from verifier.tactics.boxes.influence import influences
from verifier.tactics.steps import open_subterms

MAX_BOXES, MAX_CUTS, MAX_TIES, MAX_LEADS = 50_000, 100, 8, 8
MAX_REACH = 2**1000


def by_boxes(
    goal: Term, facts: Sequence[Theorem], budget: Budget, leads: list[Point] | None = None
) -> Theorem | None:
    """Prove a goal by subdivision. On failure, points of the boxes left open are appended to `leads`."""
    premises = tuple(facts)
    root = Node(first_case(goal, premises))
    numerals = [t.data for t in open_subterms(root.case.formula) if t.op == "num"]
    bits = 128 + min(1024, max((q.denominator.bit_length() for q in numerals), default=0))
    with precision(bits):
        search = Search(root)
        unclosed = search.run(budget)
    if not unclosed:
        return subdivide(goal, premises, root.plan(), tuple(search.centres.terms), bits)
    if leads is not None:
        leads += [{x: num(value) for x, value in node.point().items()} for node in unclosed]
    return None


@dataclass
class Node:
    """A case, the steps taken on it, and the cases that they left."""

    case: Case
    depth: int = 0
    influence: dict[Term, float] = field(default_factory=dict)
    steps: list[Step] = field(default_factory=list)
    children: list[Node] = field(default_factory=list)

    @property
    def variables(self) -> list[Term]:
        """Those that are worth cutting."""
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


class Search:
    def __init__(self, root: Node) -> None:
        self.queue = deque([root])
        self.centres = Centres(root.case.formula)
        self.boxes = self.ties = 0
        self.tries, self.wins = Counter[int](), Counter[int]()

    def run(self, budget: Budget) -> list[Node]:
        """The boxes that stay open, the most suspect first."""
        while self.queue:
            node = self.queue.popleft()
            self.boxes += 1
            if budget.spent or self.boxes > MAX_BOXES or not self._examine(node):
                return [node, *self.queue][:MAX_LEADS]
        return []

    def _examine(self, node: Node) -> bool:
        """Close a box or cut it. False if the search should stop."""
        if any(self._closes(node, (NARROW,)) for _ in range(1 if node.depth else 3)):
            return True
        variables = node.variables
        if not variables:
            return self._closes(node, (NARROW,)) or any(self._expands(node, x) is True for x in node.case.box)
        for x in variables:
            if not node.case.box[x].bounded and (step := self.centres.period(node.case, x)):
                self._closes(node, step)
        box, several = node.case.box, len(variables) > 1
        place = None if several else self._expands(node, variables[0])
        if place is True or (place is None and self._bounds(node, variables)):
            return True
        if several and self._worth(EXPAND) and any(self._expands(node, x) is True for x in variables):
            return True
        if node.depth > MAX_CUTS * len(variables) or (node.depth % 2 and self._is_hopeless(node)):
            return False
        x = self._choose(node, variables)
        low, high = ends(box[x])
        if max(low, -high) > MAX_REACH:
            return False
        self._cut(node, x, middle(low, high) if place is None else towards(place, low, high))
        return True

    def _expands(self, node: Node, x: Term) -> Fraction | bool | None:
        """True if an expansion closes the box; else the place of one that would close a smaller box."""
        for step, place in self.centres.expansions(node.case, x):
            return self._closes(node, step) or place
        self.tries[EXPAND] += 1
        return None

    def _bounds(self, node: Node, variables: list[Term]) -> bool:
        order, several = self._order(len(variables)), len(variables) > 1
        bounded = all(node.case.box[x].bounded for x in variables)
        if bounded and self._worth(TAYLOR) and self._closes(node, (TAYLOR, order, int(not several))):
            return True
        sloped = (several or not bounded) and node.depth > 0 and self._worth(DOWNHILL)
        return sloped and self._closes(node, (DOWNHILL, 1 if several else 3, order))

    def _closes(self, node: Node, step: Step) -> bool:
        left = take(step, node.case, tuple(self.centres.terms))
        self.tries[step[0]] += 1
        self.wins[step[0]] += not left
        if not left or left[0].formula is not node.case.formula or step[0] in (NARROW, PERIOD):
            node.steps.append(step)
            node.case = left[0] if left else node.case
        return not left

    def _worth(self, kind: int) -> bool:
        """A method that seldom closes a box is tried only now and then."""
        return self.tries[kind] < 12 + 12 * self.wins[kind] + self.boxes // 8

    def _order(self, dimension: int) -> int:
        if dimension == 1:
            return 8 if self.boxes < 12 else 14 if self.boxes < 60 else 22
        return {2: 7, 3: 5, 4: 3, 5: 3}.get(dimension, 2)

    def _is_hopeless(self, node: Node) -> bool:
        """The box's point is a counterexample, or one too many at which the two sides cannot be told apart."""
        point = {x: Interval.of(value) for x, value in node.point().items()}
        truth = Scope(point, EFFORT)(node.case.formula)
        self.ties += truth is None
        return bool(truth) or self.ties > MAX_TIES

    def _choose(self, node: Node, variables: list[Term]) -> Term:
        if len(variables) == 1:
            return variables[0]
        if node.depth % 3 == 0 or not node.influence:
            node.influence = influences(node.case, variables)
        if node.depth % 6 == 5:  # so that a poor estimate starves no variable
            return variables[node.depth // 6 % len(variables)]
        turn = node.depth % len(variables)
        return max(variables[turn:] + variables[:turn], key=lambda x: node.influence.get(x, 0))

    def _cut(self, node: Node, x: Term, at: Fraction) -> None:
        step = (CUT, list(node.case.box).index(x), at.numerator, at.denominator)
        node.steps.append(step)
        influence = {y: weight / 2 if y is x else weight for y, weight in node.influence.items()}
        node.children = [Node(case, node.depth + 1, influence) for case in take(step, node.case, ())]
        self.queue += node.children
