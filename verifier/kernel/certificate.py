"""What must be a theorem before a statement gets a verdict."""

from collections.abc import Mapping
from dataclasses import dataclass
from types import MappingProxyType

from verifier.kernel.definedness import Events, defined, existence, fails, holds
from verifier.kernel.errors import RuleError, TermError
from verifier.kernel.substitution import substitute
from verifier.kernel.terms import BOOL, Term, conjunction, make
from verifier.kernel.theorem import Theorem

Point = Mapping[Term, Term]  # an exact value for each variable
NO_POINT: Point = MappingProxyType({})


@dataclass(frozen=True)
class Statement:
    """`show` holds wherever everything `given` does."""

    given: tuple[Term, ...]
    show: Term

    def __post_init__(self) -> None:
        for part in (*self.given, self.show):
            if type(part) is not Term or part.sort != BOOL:
                raise TermError(f"{part!r} is not a formula: it needs a relation, such as <= or Eq")

    @property
    def variables(self) -> list[Term]:
        """The free variables, by name."""
        return sorted(self.show.free.union(*(g.free for g in self.given)), key=lambda v: v.data)

    @property
    def context(self) -> Term:
        """What is known where every hypothesis is defined and true, and the expectations exist."""
        return conjunction(*(holds(given, Events.NECESSARY) for given in self.given), existence(self.show))

    def obligation(self, verdict: str, point: Point = NO_POINT, almost_surely: bool = False) -> Term:
        """A formula that earns `verdict`. A variable that `point` leaves out may take any value.

        It shows that events have a value at every outcome, or if `almost_surely`, where their law has mass.
        """
        events = Events.ALMOST_SURELY if almost_surely else Events.EVERYWHERE
        if verdict == "proved" and not point:
            return make("implies", self.context, holds(self.show, events))
        if verdict == "vacuous" and not point:
            return ~self.context
        if verdict not in ("refuted", "undefined"):
            raise RuleError(f"no theorem of this form earns the verdict {verdict!r}")
        exact = [defined(part, events) for value in point.values() for part in _numbers_in(value)]
        met = conjunction(*(holds(hypothesis, events) for hypothesis in self.given), existence(self.show))
        wrong = fails(self.show, events) if verdict == "refuted" else ~defined(self.show, Events.NECESSARY)
        return conjunction(*exact) & substitute(met & wrong, point)


def _numbers_in(value: Term) -> tuple[Term, ...]:
    return value.args if value.op == "table" else () if value.op in ("lambda", "rec") else (value,)


@dataclass(frozen=True)
class Certificate:
    """A verdict with its theorem. It cannot be built unless the theorem is the verdict's obligation."""

    statement: Statement
    verdict: str
    theorem: Theorem
    point: Point

    def __post_init__(self) -> None:
        object.__setattr__(self, "point", MappingProxyType(dict(self.point)))
        if type(self.theorem) is not Theorem or self.theorem.hypotheses:
            raise RuleError("a certificate needs a theorem with no open hypothesis")
        earning = (self.statement.obligation(self.verdict, self.point, almost) for almost in (False, True))
        if self.theorem.conclusion not in earning:
            raise RuleError(f"the theorem is not the one that makes this statement {self.verdict}")
