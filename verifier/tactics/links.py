"""The links of a chain, or the parts of a conjunction: which are proved, and what is open of the others."""

from collections.abc import Iterator
from contextlib import suppress

from verifier.kernel.definedness import Events, holds
from verifier.kernel.logical.definitions import expanded
from verifier.kernel.terms import Term, make, subterms
from verifier.kernel.theorem import Theorem
from verifier.limits.budget import Budget
from verifier.tactics.methods import BREAKDOWNS
from verifier.tactics.steps import conjuncts, each_part, follows, implies, parts_of, variables_of
from verifier.tactics.symbolic.proof_state import Scope

_A_LAST_GLANCE = 0.2  # seconds


class Links:
    def __init__(self, show: Term, events: Events) -> None:
        stated = show.args if show.op == "and" else [show]
        self.goals = {link: expanded(holds(link, events)) for link in stated}
        self.shown: dict[Term, Theorem] = {}  # by link

    @property
    def open(self) -> list[Term]:
        return [link for link in self.goals if link not in self.shown]

    def turns(self, budget: Budget) -> Iterator[tuple[Term, Budget]]:
        """Each open link with an equal share of the time that those before it have left."""
        for place, link in enumerate(links := self.open):
            yield link, budget.share(1 / (len(links) - place))

    def keep(self, link: Term, theorem: Theorem | None) -> None:
        if theorem is not None:
            self.shown[link] = theorem

    def keep_all(self, together: Theorem) -> None:
        for link in self.open:
            self.keep(link, _assembled(self.goals[link], [together]))

    def joined(self, goal: Term) -> Theorem | None:
        return None if self.open else _assembled(goal, list(self.shown.values()))

    def open_parts(self, scope: Scope) -> Iterator[Term]:
        for link in self.open:
            for part in _remaining(self.goals[link], scope):
                yield link if _has_tends(part) and not _has_tends(link) else part  # a Limit is hard to read


def _assembled(goal: Term, theorems: list[Theorem]) -> Theorem | None:
    """A conjunction whose parts are among those of the theorems."""
    known = {part.conclusion: part for theorem in theorems for part in (*parts_of(theorem), theorem)}

    def joined(part: Term) -> Theorem | None:
        return known.get(part) or (each_part(part, joined) if part.op == "and" else follows(part, *theorems))

    return joined(goal)


def _remaining(goal: Term, scope: Scope) -> Iterator[Term]:
    """The parts of a goal that are not assumed, not proved, and not plain from the hypotheses."""
    for part in conjuncts(goal):
        scope.search.budget = Budget.of(_A_LAST_GLANCE)  # time may have run out before this part's turn
        with suppress(*BREAKDOWNS):
            if scope.see(part):
                continue
        if part.op == "implies":
            premise, conclusion = part.args
            yield from (implies(premise, rest) for rest in _remaining(conclusion, scope.given(premise)))
        elif part.op == "forall" and part.args[0] not in variables_of(*scope.formulas):
            yield from (make("forall", part.args[0], rest) for rest in _remaining(part.args[1], scope))
        else:
            yield part


def _has_tends(formula: Term) -> bool:
    return any(part.op == "tends" for part in subterms(formula))
