"""Cites lemmas on credit: only those that a proof turns out to need are proved."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace

from verifier.catalogue.chances import has_probability
from verifier.kernel.logical.deduction import assume, modus_ponens
from verifier.kernel.logical.normal import normal
from verifier.kernel.substitution import substitute
from verifier.kernel.terms import Operand, Term, conjunction, num
from verifier.kernel.theorem import Theorem
from verifier.proof import Lemma
from verifier.proof.routine import Context, Stuck, routine
from verifier.tactics import steps
from verifier.tactics.inspection import functions_in


class Citations:
    """What follows from `given` and the lemmas. A theorem has a lemma as a hypothesis until `paid`."""

    def __init__(self, given: Sequence[Term]) -> None:
        self.given = [assume(formula) for formula in given]
        self.owed: dict[Term, Callable[[], Theorem]] = {}
        self._known: dict[Term, Theorem | None] = {}
        self._design = [fact for fact in self.given if not has_probability(fact.conclusion)]
        self.context = Context(tuple(given), automatic=False).citing(*self._design)

    def cite(self, lemma: Lemma, **values: Operand) -> Theorem | None:
        """The conclusion of a lemma, if its hypotheses are met."""
        general = steps.implies(conjunction(*lemma.given), lemma.show)
        formula = substitute(general, {x: num(values[x.name]) for x in general.free if x.name in values})
        if (premise := self.met(formula.args[0])) is None:
            return None
        self.owed[formula] = lambda: steps.as_stated(steps.at(lemma.theorem, **values), formula)
        return self.know(modus_ponens(assume(formula), premise))

    def know(self, theorem: Theorem) -> Theorem:
        self._known.update({normal(part.conclusion): part for part in steps.parts_of(theorem)})
        return theorem

    def met(self, formula: Term) -> Theorem | None:
        """A condition on the design is proved from the hypotheses. One on the a(m) must be known."""
        if formula.op == "and":
            return steps.each_part(formula, self.met)
        if (key := normal(formula)) not in self._known and not has_probability(formula):
            self._known[key] = None
            with suppress(Stuck):
                context = replace(self.context, automatic=bool(functions_in(formula)))
                self._known[key] = routine(formula, context)
        return (theorem := self._known.get(key)) and steps.as_stated(theorem, formula)

    def paid(self, theorem: Theorem) -> Theorem:
        return steps.cut(
            theorem, [prove() for lemma, prove in self.owed.items() if lemma in theorem.hypotheses]
        )
