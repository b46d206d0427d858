"""Certified bounds on an optimum, where the hypotheses fix the numbers that it depends on."""

from collections.abc import Sequence
from contextlib import suppress
from decimal import ROUND_CEILING, ROUND_FLOOR
from fractions import Fraction
from functools import cached_property, lru_cache
from math import ceil, log10

from verifier.arq.certified import Attained, Setting, Uncertifiable, attained
from verifier.arq.certified.reduction import bounding
from verifier.arq.certified.setting import rounded
from verifier.arq.explore.best import extrema
from verifier.arq.explore.best.matches import Design, written_out
from verifier.arq.explore.optimum import Optimum
from verifier.arq.model import R
from verifier.errors import InputError
from verifier.kernel.logical.deduction import assume, congruence, instantiate, label, modus_ponens
from verifier.kernel.logical.normal import normal
from verifier.kernel.substitution import substitute
from verifier.kernel.terms import Term, num, subterms
from verifier.kernel.theorem import Theorem
from verifier.language import Eq, Iff, Implies, Table
from verifier.limits.budget import Budget
from verifier.tactics.steps import deduced, follows


class Numbers:
    """What the hypotheses say of the parameters' values."""

    def __init__(self, given: Sequence[Term]) -> None:
        self.given = [assume(formula) for formula in given]
        sides = (
            pair for formula in given if formula.op == "eq" for pair in (formula.args, formula.args[::-1])
        )
        pairs = [(x, value) for x, value in sides if x.op == "var" and x not in value.free]
        self.equations: dict[Term, Term] = {}  # each value has only the variables that come before it
        for x, value in pairs * len(pairs):
            if value.free <= self.equations.keys():
                self.equations.setdefault(x, value)

    def put_in(self, term: Term) -> Term:
        for x, value in reversed(self.equations.items()):
            term = substitute(term, {x: value})
        return term

    def moved(self, formula: Term) -> tuple[Term, Theorem]:
        """The formula with the numbers put in, and that it is equivalent."""
        moves, moved = [], formula
        for x, value in reversed(self.equations.items()):
            moves.append(modus_ponens(congruence(moved, x, x, value), follows(Eq(x, value), *self.given)))
            moved = substitute(moved, {x: value})
        return moved, follows(Iff(formula, moved), *moves)

    def carried(self, formula: Term, *facts: Theorem) -> Theorem:
        """The formula, from facts that give it once the numbers are put in."""
        moved, equivalent = self.moved(formula)
        return follows(formula, written_out(moved, *facts), equivalent)

    def end(self, budget: Term, greatest: bool) -> Term:
        """The value of a budget, or else a number that the hypotheses keep it below, or above."""
        if not (value := self.put_in(budget)).free:
            return value
        numbers = {
            normal(t) for t in subterms(*(f.conclusion for f in self.given)) if t.args or t.op == "num"
        }
        for c in sorted((c for c in numbers if c.op == "num" and c.data > 0), key=lambda c: c.data)[
            :: 1 if greatest else -1
        ]:
            if deduced(budget <= c if greatest else budget >= c, self.given, "linear", 1):
                return c
        return value


class _Searchable(Setting):
    def __post_init__(self) -> None:
        """A design can be exhibited where no bound can be proved."""


_PROVED: dict[tuple[Setting, Fraction], Theorem] = {}


@lru_cache(maxsize=64)
def _attained(setting: Setting | None) -> Attained | None:
    return attained(setting, Budget.of(10)) if setting else None


class Bounds:
    """`reached` and `limit` are None where the numbers are not known, or are out of the search's range."""

    def __init__(self, optimum: Optimum, numbers: Numbers) -> None:
        self.optimum, self.numbers = optimum, numbers

    def _setting(self, kind: type[Setting], greatest: bool) -> Setting | None:
        o, numbers = self.optimum, self.numbers
        count, p_ack, p_nack = (normal(numbers.put_in(x)) for x in (o.count, o.p_ack, o.p_nack))
        budget, rate = numbers.end(o.budget, greatest), o.rate and numbers.put_in(o.rate)
        if {count.op, p_ack.op, p_nack.op} != {"num"} or any(x and x.free for x in (o.law, budget, rate)):
            return None
        with suppress(Uncertifiable, InputError):
            link = o.objective, o.protocol, o.channel, o.law
            setting = kind(*link, int(count.data), budget, p_ack, p_nack, rate, o.uniform)
            return setting if _attained(setting) else None
        return None

    @cached_property
    def _least(self) -> Setting | None:
        return self._setting(_Searchable, greatest=False)

    @cached_property
    def _greatest(self) -> Setting | None:
        return self._setting(Setting, greatest=True)

    @property
    def reached(self) -> Fraction | None:
        return found.value if (found := _attained(self._least)) else None

    def limit(self, width: float) -> Fraction | None:
        """A value that is better than the optimum by about this share."""
        if not (found := _attained(self._greatest)) or not (value := found.value):
            return None
        share, digits = 1 + Fraction(str(width)), 2 + ceil(-log10(width))
        if self.optimum.minimises:
            return rounded(value / share, digits, ROUND_CEILING)
        return rounded(value * share, digits, ROUND_FLOOR)

    def by_a_design(self) -> Theorem | None:
        """If it exists, the optimum is no worse than `reached`."""
        o, found = self.optimum, _attained(self._least)
        if found is None:
            return None
        design = Design(o, o.rate or found.rate, found.powers[0] if o.uniform else Table(list(found.powers)))
        level, budget = num(found.value), self.numbers.end(o.budget, False)
        exhibited = self.numbers.carried(
            (design.state.link.average_power <= budget) & o.no_worse(design.value, level),
            found.certificate.theorem,
        )
        reaches = o.reaches(design.rate, design.powers, level)
        known = written_out(reaches, exhibited, *self.numbers.given, *self._budget(budget))
        return label(extrema.covers(o, level, design, known), "step", "An exact design is within the budget")

    def _budget(self, end: Term) -> list[Theorem]:
        is_fixed = not self.numbers.put_in(self.optimum.budget).free
        return [self.numbers.carried(Eq(self.optimum.budget, end))] if is_fixed else []

    def on_all_designs(self, width: float, budget: Budget) -> Theorem | None:
        """The optimum exists, and is no better than `limit`."""
        o, setting, bound = self.optimum, self._greatest, self.limit(width)
        if setting is None or bound is None:
            return None
        if not (unbeaten := _PROVED.get((setting, bound)) or bounding(setting, bound, budget)):
            return None
        _PROVED[setting, bound] = unbeaten

        def limit(design: Design, level: Term) -> Theorem:
            powers, link = design.state.powers, design.state.link
            values = {x: design.powers if o.uniform else powers(k) for k, x in enumerate(setting.powers, 1)}
            own = instantiate(unbeaten, (*values.items(), *([] if o.rate else [(R, design.rate)])))
            within = o.allows(design.rate, design.powers) & (link.average_power <= setting.budget)
            carried = self.numbers.carried(Implies(within, o.no_worse(num(bound), design.value)), own)
            known = assume(o.reaches(design.rate, design.powers, level)), *self._budget(setting.budget)
            return follows(o.no_worse(num(bound), level), carried, *known, *self.numbers.given)

        theorem = extrema.within(o, num(bound), self.numbers.given, limit)
        return label(theorem, "step", "No design within the budget does better")
