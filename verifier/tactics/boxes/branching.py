"""The search for a plan that the rule `subdivide` accepts. It takes the kernel's own steps, breadth first."""

from __future__ import annotations

from collections import Counter, deque
from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction

from verifier.kernel.certificate import Point
from verifier.kernel.enclosures.enclose import precision
from verifier.kernel.enclosures.interval_scope import Scope, Truth
from verifier.kernel.enclosures.subdivision import Case, Step, first_case, subdivide, take
from verifier.kernel.enclosures.taylor import EFFORT
from verifier.kernel.interval import Interval
from verifier.kernel.logical.deduction import label
from verifier.kernel.terms import Term, num
from verifier.kernel.theorem import Theorem
from verifier.limits.budget import Budget
from verifier.tactics.boxes.account import Piece, account
from verifier.tactics.boxes.centres import NARROW, Centres
from verifier.tactics.boxes.geometry import ends, middle, towards
from verifier.tactics.boxes.influence import influences
from verifier.tactics.relations import PIECEWISE, branches
from verifier.tactics.steps import open_subterms

MAX_BOXES, MAX_LEADS = 50_000, 8
MAX_CUTS, MAX_REACH = 100, 2**1000  # for each variable: how deep the search goes, and how far out
MAX_TIES = 8  # more points than this at which the sides cannot be told apart: no margin, so no hope
MAX_KINKS = 7  # each abs, min or max that may switch inside a box doubles the work on it
_ORDERS = {2: 7, 3: 5, 4: 3, 5: 3}  # of Taylor forms in several variables


def by_boxes(
    goal: Term, facts: Sequence[Theorem], budget: Budget, leads: list[Point] | None = None, told: bool = False
) -> Theorem | None:
    """Prove a goal by subdivision. On failure, points of the boxes left open are appended to `leads`.

    If `told`, the theorem is labelled with what the subdivision showed.
    """
    premises = tuple(facts)
    root = Node(first_case(goal, premises))
    numerals = [t.data for t in open_subterms(root.case.formula) if t.op == "num"]
    bits = 128 + min(1024, max((q.denominator.bit_length() for q in numerals), default=0))
    with precision(bits):
        search = Search(root)
        unclosed = search.run(budget)
        if unclosed and leads is not None:
            leads += search.leads(unclosed)
    if unclosed:
        return None
    theorem = subdivide(goal, premises, root.plan(), tuple(search.centres.terms), bits)
    with precision(bits):
        for line in account(theorem, search.pieces) if told else ():
            theorem = label(theorem, "step", line)
    return theorem


@dataclass
class Node:
    """A case, the steps taken on it, and the cases that they left."""

    case: Case
    depth: int = 0
    influence: dict[Term, float] = field(default_factory=dict)
    centre: Fraction | None = None  # where an expansion would close a smaller box
    steps: list[Step] = field(default_factory=list)
    children: list[Node] = field(default_factory=list)

    @property
    def variables(self) -> list[Term]:
        """Those that are worth cutting."""
        return [x for x, span in self.case.box.items() if x in self.case.formula.free and span.lo < span.hi]

    def point(self) -> dict[Term, Fraction]:
        point = {x: middle(*ends(span)) for x, span in self.case.box.items()}
        return {x: Fraction(value // 1) if x.integer else value for x, value in point.items()}

    def truth(self) -> Truth:
        """Whether the point is a counterexample."""
        point = {x: Interval.of(value) for x, value in self.point().items()}
        return Scope(point, EFFORT)(self.case.formula)

    def plan(self) -> tuple[Step, ...]:
        steps, stack = [], [self]
        while stack:
            node = stack.pop()
            steps += node.steps
            stack += reversed(node.children)
        return tuple(steps)


class Search:
    """Tries the cheapest step first on each box, and cuts the box if none closes it."""

    def __init__(self, root: Node) -> None:
        self.queue = deque([root])
        self.centres = Centres(root.case.formula)
        self.boxes = self.ties = 0
        self.pieces: list[Piece] = []
        self.tries, self.wins = Counter[str](), Counter[str]()
        self.has_many_kinks = len(_switches(root.case.formula)) > MAX_KINKS

    def run(self, budget: Budget) -> list[Node]:
        """The boxes that stay open, the most suspect first."""
        while self.queue:
            node = self.queue.popleft()
            self.boxes += 1
            if budget.spent or self.boxes > MAX_BOXES or not (self._close(node) or self._cut(node)):
                return [node, *self.queue][:MAX_LEADS]
        return []

    def leads(self, unclosed: list[Node]) -> list[Point]:
        """Points at which the goal may fail, the likeliest first."""
        points: list[Point] = [{x: num(value) for x, value in node.point().items()} for node in unclosed]
        if unclosed[0].truth():
            return points
        case = unclosed[0].case
        return [{**points[0], x: c} for x in case.box for c in self.centres.unexplained(case, x)] + points

    def _close(self, node: Node) -> bool:
        if any(self._take(node, NARROW) for _ in range(1 if node.depth else 3)):
            return True
        variables = node.variables
        if not variables:  # a single point, where rounding may hide a tie
            return self._take(node, NARROW) or any(self._expand(node, x) for x in node.case.box)
        for x in variables:
            if not node.case.box[x].bounded and (step := self.centres.period(node.case, x)):
                self._take(node, step)
        if self.has_many_kinks:
            scope = Scope(node.case.box, EFFORT)
            if sum(scope(switch) is None for switch in _switches(node.case.formula)) > MAX_KINKS:
                return False
        if len(variables) == 1:
            return self._expand(node, variables[0]) or (node.centre is None and self._bound(node, variables))
        return self._bound(node, variables) or (
            self._is_worth_trying("expand") and any(self._expand(node, x) for x in variables)
        )

    def _expand(self, node: Node, x: Term) -> bool:
        found = self.centres.expansion(node.case, x)
        if found is None:
            self.tries["expand"] += 1
            return False
        step, node.centre = found
        return self._take(node, step)

    def _bound(self, node: Node, variables: list[Term]) -> bool:
        bounded = all(node.case.box[x].bounded for x in variables)
        if len(variables) == 1:
            order = 8 if self.boxes < 12 else 14 if self.boxes < 60 else 22
            steps: list[Step] = [("clear", (order,)) if bounded else ("downhill", (3, order))]
        else:
            order = _ORDERS.get(len(variables), 2)
            steps = [("taylor", (order,))] if bounded else []
            steps.append(("downhill", (1, order)))
        return any(self._is_worth_trying(step[0]) and self._take(node, step) for step in steps)

    def _take(self, node: Node, step: Step) -> bool:
        """Whether the step closes the box. It joins the plan unless it changes nothing."""
        left, method = take(step, node.case, tuple(self.centres.terms)), step[0]
        self.tries[method] += 1
        self.wins[method] += not left
        self.pieces += [] if left else [(node.case, step)]
        if not left or left[0].formula is not node.case.formula or method in ("narrow", "period"):
            node.steps.append(step)
            node.case = left[0] if left else node.case
        return not left

    def _is_worth_trying(self, method: str) -> bool:
        """A method that seldom closes a box is tried only now and then."""
        return self.tries[method] < 12 + 12 * self.wins[method] + self.boxes // 8

    def _cut(self, node: Node) -> bool:
        """Queue the two parts of a box, unless the search should stop."""
        variables = node.variables
        if node.depth >= MAX_CUTS * len(variables) or (node.depth % 2 and self._is_hopeless(node)):
            return False
        x = variables[0] if len(variables) == 1 else self._choose(node, variables)
        low, high = ends(node.case.box[x])
        if max(low, -high) > MAX_REACH:
            return False
        centre = node.centre if len(variables) == 1 else None
        at = middle(low, high) if centre is None else towards(centre, low, high)
        step = ("cut", (list(node.case.box).index(x), at.numerator, at.denominator))
        node.steps.append(step)
        influence = {y: weight / 2 if y is x else weight for y, weight in node.influence.items()}
        node.children = [Node(case, node.depth + 1, influence) for case in take(step, node.case, ())]
        self.queue += node.children
        return True

    def _is_hopeless(self, node: Node) -> bool:
        """The box's point is a counterexample, or one tie too many."""
        truth = node.truth()
        self.ties += truth is None
        return bool(truth) or self.ties > MAX_TIES

    def _choose(self, node: Node, variables: list[Term]) -> Term:
        if node.depth % 6 == 5:  # so that a poor estimate starves no variable
            return variables[node.depth // 6 % len(variables)]
        if node.depth % 3 == 0 or not node.influence:
            node.influence = influences(node.case, variables)
        turn = node.depth % len(variables)
        return max(variables[turn:] + variables[:turn], key=lambda x: node.influence.get(x, 0))


def _switches(formula: Term) -> list[Term]:
    """For each abs, min, max and conditional, the condition at which it changes branch."""
    return [branches(term)[0][0] for term in open_subterms(formula) if term.op in PIECEWISE]
