"""Tells the ideas of a proof in order, each with its formula, its conditions and any new names."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from verifier.catalogue.formulas import conjuncts
from verifier.evidence.ideas import Idea, meaning, within
from verifier.evidence.new_points import NewPoints
from verifier.kernel.certificate import Statement
from verifier.kernel.logical.definitions import expanded
from verifier.kernel.logical.normal import normal
from verifier.kernel.substitution import substitute
from verifier.kernel.terms import BINDERS, REAL, RELATIONS, TRUE, ZERO, Term, conjunction, make, subterms
from verifier.kernel.theorem import Theorem
from verifier.result import Formula, Lemma, Reading, Step
from verifier.syntax import latex, text
from verifier.syntax.names import Names, bottom_up, is_definition, names_for, shown_parts, visible
from verifier.syntax.statements import definition_of
from verifier.syntax.tidying import mirrored, tidied

_MOST_SYMBOLS = 400  # a larger formula helps no reader
_MOST_DEFINITIONS = 3  # a lemma that needs more new names is shown in the parts that need none
_LEAVES = ", which leaves:"


class _Setting(NamedTuple):
    """What the reader has in mind at one place: what may be assumed, and what is being shown."""

    assumed: frozenset[Term]
    goals: frozenset[Term]
    depth: int = 0
    interrupts: bool = False  # other threads follow at this depth


class Teller:
    def __init__(self, statement: Statement, reading: Reading, lemma: Callable[[Theorem], Lemma]) -> None:
        self.statement, self._lemma = statement, lemma
        roots = (*statement.given, statement.show)
        self._among = (*roots, *names_for(statement.show, roots).definitions)  # which keep their names
        self._defined = {definition.text for definition in reading.where}
        stated = (formula.text for formula in (reading.show, *reading.given, *reading.where))
        self._points = NewPoints(statement, " ".join(stated))
        self._goals = frozenset(map(tidied, filter(_is_readable, (statement.show, expanded(statement.show)))))
        self._claim = set(map(meaning, self._goals)) - {TRUE}
        self._told: set[Step] = set()

    def tell(self, ideas: Sequence[Idea]) -> list[Step]:
        assumed = frozenset(meaning(part) for given in self.statement.given for part in conjuncts(given))
        self._points.meet(idea.source for idea in within(ideas))
        steps = []
        for step in self._all(ideas, _Setting(assumed, self._goals)):
            steps.append(replace(step, where=tuple(d for d in step.where if d.text not in self._defined)))
            self._defined.update(definition.text for definition in step.where)
        return steps

    def _all(self, ideas: Sequence[Idea], setting: _Setting) -> Iterator[Step]:
        """Values come first, and what is left to show comes last. A single thread of that is not nested."""
        if sum(idea.kind == "part" and bool(idea.parts) for idea in ideas) < 2:  # no need to tell links apart
            ideas = [inner for idea in ideas for inner in (idea.parts if idea.kind == "part" else [idea])]
        left = [idea for idea in ideas if idea.announces and (idea.parts or idea.kind != "part")]
        parts = iter(sorted((i for i in left if i.kind == "part"), key=lambda i: (len(i.words), i.words)))
        left = [next(parts) if idea.kind == "part" else idea for idea in left]  # Part 1 before Part 2
        for idea in sorted((idea for idea in ideas if not idea.announces), key=_is_no_value):
            yield from self._opened(idea, setting) if idea.restates else self._concluded(idea, setting)
        for idea in left:
            yield from self._announced(idea, setting, nested=len(left) > 1 or setting.interrupts)

    def _opened(self, idea: Idea, setting: _Setting) -> Iterator[Step]:
        """A lemma with its own steps, in its own names."""
        title, said, steps = (lemma := self._lemma(idea.source)).title, lemma.statement, lemma.steps
        yield from self._all(idea.parts, setting)
        law = idea.source.conclusion
        show = law.args[1] if law.op == "implies" else law
        wanted = self._worth_telling(idea, show)
        parts = tuple(line for line, part in zip(said.parts, show.args, strict=False) if part in wanted)
        yield Step("lemma", title, said.show, said, None, said.where, setting.depth, parts or None)
        yield from (replace(step, depth=setting.depth + step.depth + 1) for step in steps[:-1])

    def _announced(self, idea: Idea, setting: _Setting, nested: bool) -> Iterator[Step]:
        words, conditions, formula = self._sequent(idea, setting)
        if words.endswith(_LEAVES):
            if formula in setting.goals or [part.words for part in idea.parts] == [idea.words]:  # no news
                yield from self._all(idea.parts, setting._replace(interrupts=nested))
                return
            if formula is not None and _cancels(formula):
                words, formula = words.removesuffix(_LEAVES) + ", and everything cancels", TRUE
        repeated = formula in setting.goals and all(_says(words, condition) for condition in conditions)
        known = formula is None or formula is TRUE or repeated
        yield self._step(idea, words, conditions, None if known else formula, setting.depth)
        goals = setting.goals if formula is None else _alike(formula)
        assumed = setting.assumed.union(map(meaning, conditions))
        if formula is not TRUE:
            yield from self._all(idea.parts, _Setting(assumed, goals, setting.depth + nested))

    def _concluded(self, idea: Idea, setting: _Setting) -> Iterator[Step]:
        words, conditions, formula = self._sequent(idea, setting)
        evident = formula is TRUE or (formula is not None and _cancels(formula) and not formula.free)
        known = formula is None or evident or formula in setting.goals or meaning(formula) in self._claim
        step = self._step(idea, words, conditions, None if known else formula, setting.depth)
        if step.formula and (anywhere := replace(step, depth=0)) in self._told:
            return
        self._told.update([anywhere] if step.formula else [])
        if not evident:
            yield from self._all(
                idea.parts,
                setting._replace(goals=setting.goals | _alike(TRUE if formula is None else formula)),
            )
        yield step

    def _sequent(self, idea: Idea, setting: _Setting) -> tuple[str, list[Term], Term | None]:
        """Its words, the conditions that are new to the reader, and its formula if that can be read."""
        whole = conjunction(idea.formula, *idea.conditions)
        words, names = self._points.renamed(idea.words, whole)
        if names is None or not _is_readable(whole):
            return words, [], None
        formula, *conditions = (tidied(substitute(part, names)) for part in (idea.formula, *idea.conditions))
        new = {meaning(part): part for part in conditions if meaning(part) not in (TRUE, *setting.assumed)}
        return words, list(new.values()), formula

    def _step(self, idea: Idea, words: str, conditions: list[Term], formula: Term | None, depth: int) -> Step:
        kind = "step" if idea.kind == "part" else idea.kind
        lemma = self._lemma(idea.source).statement if kind == "lemma" else None
        words = words if kind == "step" else idea.words
        unsaid = conjunction(*(part for part in conditions if not _says(words, part)))
        if formula is not None and lemma and len(self._new_in(formula)) > _MOST_DEFINITIONS:
            plain = [part for part in conjuncts(formula) if not self._new_in(part)]
            formula = conjunction(*plain) if plain else None
        if formula is None:
            words = words.removesuffix(_LEAVES).removesuffix(":") if idea.announces else words
            return Step(kind, words, None, lemma, depth=depth)
        whole = formula if unsaid is TRUE else make("implies", unsaid, formula)
        names, new = names_for(whole, self._among), self._new_in(whole)
        self._among += tuple(new)
        where = tuple(Formula(line.text, line.latex) for line in (definition_of(term, names) for term in new))
        given = None if unsaid is TRUE else _written(unsaid, names)
        parts = tuple(_written(part, names) for part in self._worth_telling(idea, formula))
        return Step(kind, words, _written(formula, names), lemma, given, where, depth, parts)

    def _worth_telling(self, idea: Idea, formula: Term) -> Sequence[Term]:
        """A cited result a part to a line, less the signs of divisors; and no sign that is plain to see."""
        if idea.kind not in ("lemma", "claim"):
            return () if not (idea.announces or idea.parts) and _is_evident(formula) else (formula,)
        parts = conjuncts(formula)
        if all(map(_signed, parts)):
            return parts or (formula,)
        divisors = {term.args[1] for term in subterms(formula, self.statement.show) if term.op == "div"}
        return [part for part in parts if not (_signed(part) in divisors and is_definition(part.args[0]))]

    def _new_in(self, term: Term) -> list[Term]:
        """The definitions that a reader has not met."""
        direct = [part for part in visible(term) if is_definition(part) and part not in self._among]
        return [part for part in Names(*direct).definitions if part not in self._among]


def _written(term: Term, names: Names) -> Formula:
    return Formula(text.write(term, names), latex.write(term, names))


def _says(words: str, condition: Term) -> bool:
    ways = (
        (text.to_text(way) for way in (condition, mirrored(condition)))
        if "for " in words or "Where " in words
        else ()
    )
    return any(phrase in words for way in ways for phrase in (f"for {way},", f"Where {way}:"))


def _signed(formula: Term) -> Term | None:
    """What it says is positive, or not negative."""
    return formula.args[0] if formula.op in ("gt", "ge") and formula.args[1] is ZERO else None


def _is_evident(formula: Term) -> bool:
    term = _signed(formula)
    return term is not None and (term.op == "exp" or (formula.op == "ge" and term.op in ("sqrt", "abs")))


def _is_no_value(idea: Idea) -> bool:
    return idea.formula.op != "eq" or idea.formula.args[0].op not in (*BINDERS, "expect")


def _alike(formula: Term) -> frozenset[Term]:
    """The formula, and a sign with its sides exchanged."""
    signed = formula.op in ("le", "lt") and formula.args[1] is ZERO
    return frozenset([formula, *([tidied(make(formula.op, ZERO, -formula.args[0]))] if signed else [])])


def _cancels(formula: Term) -> bool:
    real = formula.op in RELATIONS and all(side.sort == REAL for side in formula.args)
    return real and normal(formula.args[0]) is normal(formula.args[1])


def _is_readable(formula: Term) -> bool:
    """Subterms are shared, so a small formula can be too long to print: count its symbols first."""
    symbols: int = bottom_up(formula, lambda term, done: 1 + sum(done[part] for part in _printed(term)))
    return symbols <= _MOST_SYMBOLS


def _printed(term: Term) -> tuple[Term, ...]:
    return () if is_definition(term) else shown_parts(term)
