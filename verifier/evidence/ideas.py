"""Finds the ideas in a kernel proof, and how they nest.

A label whose words end in a colon announces its formula, and is told before its proof. Any other label
concludes, and is told after. Side conditions and the proofs of general laws are passed over.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from verifier.catalogue.formulas import conjuncts, limit_of
from verifier.kernel.certificate import Statement
from verifier.kernel.definedness import defined
from verifier.kernel.errors import TermError
from verifier.kernel.logical.definitions import expanded
from verifier.kernel.logical.normal import normal, rank
from verifier.kernel.substitution import body_at, substitute
from verifier.kernel.terms import REAL, Term, conjunction, make, subterms
from verifier.kernel.theorem import Theorem
from verifier.syntax.tidying import text

Values = tuple[tuple[tuple[Term, Term], ...], ...]  # substitutions, to be made one after another

# Each use of one of these rules is a step. The blanks are the rule's own arguments.
_CALCULUS = {
    "fundamental_theorem": "An antiderivative is {f}",
    "primitive_limits": "An antiderivative is {f}",
    "change_variable": "Substitute {x} = {f}",
    "compare_totals": "Compare the bodies, to show:",
}
# So is each of these, in a proof that has no words of its own.
_LAST_RESORTS = {
    "monotone": "By the sign of the derivative",
    "intermediate_value": "By the intermediate value theorem",
    "subdivide": "By interval bounds and expansions, on boxes that cover the range",
    "telescoping_series": "The series telescopes",
    "dominated": "By comparison with a convergent integral or series",
    "compare_events": "By comparing events at each outcome",
    "independence": "By independence",
}
TELLING_RULES = ("label", "axiom", "induction", *_CALCULUS, *_LAST_RESORTS)
_WITH_SIDE_CONDITIONS = ("axiom", "field", "fundamental_theorem", "primitive_limits", "change_variable")


@dataclass(eq=False)
class Idea:
    """`formula` is what `source` gives where it is used. It holds under `conditions` and the hypotheses."""

    kind: str
    words: str
    formula: Term
    conditions: list[Term]
    source: Theorem
    parts: list[Idea] = field(default_factory=list)
    restates: bool = False  # a lemma that says what the claim does, and so is opened

    @property
    def announces(self) -> bool:
        return self.kind == "part" or (self.kind == "step" and self.words.endswith(":"))


class _Place(NamedTuple):
    siblings: list[Idea]
    values: Values | None = None  # in the proof of a general law: those at which it is used
    explained: bool = False  # by a label that concludes it, or that names its induction


class Finder:
    """`wordless` says that no step has a label, so that rules and axioms must speak for themselves."""

    def __init__(self, statement: Statement, claim_id: str | None, wordless: bool) -> None:
        self.statement, self.claim_id, self.wordless = statement, claim_id, wordless
        show, context = expanded(statement.show), statement.context
        self._links = {link: n for n, link in enumerate(show.args, 1)} if show.op == "and" else {}
        self._routine = {*conjuncts(needs := defined(statement.show)), *conjuncts(expanded(needs))}
        self._routine -= {*conjuncts(show), *conjuncts(statement.show)}
        self._known = set(map(meaning, conjuncts(conjunction(*statement.given, context, expanded(context)))))
        self._met = defaultdict[frozenset[Term], list[tuple[Term, Theorem]]](list)  # by their variables

    def ideas(self, root: Theorem, numbers: Mapping[Theorem, int]) -> list[Idea]:
        """Theorems with one number are told once."""
        top = _Place([])
        seen, stack = set[int](), [(root, top)]
        while stack:
            theorem, place = stack.pop()
            if numbers[theorem] not in seen and theorem.conclusion not in self._routine:
                seen.add(numbers[theorem])
                stack += reversed(self._visit(theorem, place))
        return top.siblings

    def _visit(self, theorem: Theorem, place: _Place) -> list[tuple[Theorem, _Place]]:
        """Files the theorem's idea, if it has one. Returns the premises to look into."""
        source, met, values = _applied(theorem)
        for premise in met:
            for part in conjuncts(premise.conclusion):
                self._met[part.free].append((part, premise))
        if place.values is None and not self.wordless and (n := self._links.pop(theorem.conclusion, None)):
            place = _Place(self._filed("part", f"Part {n}:", theorem, source, place).parts)
        before = [(premise, place) for premise in met if source.rule not in _WITH_SIDE_CONDITIONS]
        general = values and (place.values is not None or not source.hypotheses)
        inside = place._replace(values=(*values, *(place.values or ()))) if general else place
        if source.rule != "label":
            idea = (
                self._rule(theorem, source, place)
                if inside.values is None or source.rule == "axiom"
                else None
            )
            after = [*before, *((premise, inside) for premise in source.premises)]
            return [(premise, at._replace(siblings=idea.parts) if idea else at) for premise, at in after]
        proof, kind, words = source.args
        if (kind, words) == ("claim", self.claim_id):
            return [*before, (proof, inside)]
        if kind == "step" and words.endswith(":"):
            idea = self._filed(kind, words, source, source, _Place(place.siblings))
            return [*before, (proof, _Place(idea.parts, explained=place.explained or "induction" in words))]
        within = place._replace(
            siblings=self._filed(kind, words, theorem, source, place).parts, explained=True
        )
        opened = [(proof, within)] if kind == "step" and inside.values is None else []
        return [*((premise, within) for premise, _ in before), *opened]

    def _rule(self, theorem: Theorem, law: Theorem, place: _Place) -> Idea | None:
        if law.rule in _CALCULUS:
            return self._filed("step", _CALCULUS[law.rule].format(**_blanks(law)), theorem, law, place)
        if law.rule == "axiom" and self.wordless and place.values is None:
            return self._filed("axiom", law.args[0], theorem, law, place)
        # An induction over other variables is a general fact about sums, which routine steps bring in.
        if (
            law.rule == "induction"
            and not place.explained
            and law.conclusion.free <= {*self.statement.variables}
        ):
            return self._filed("step", f"By induction on {law.args[0].name}", theorem, law, place)
        if law.rule in _LAST_RESORTS and self.wordless:
            return self._filed("step", _LAST_RESORTS[law.rule], theorem, law, place)
        return None

    def _filed(self, kind: str, words: str, theorem: Theorem, source: Theorem, place: _Place) -> Idea:
        formula, hypotheses = theorem.conclusion, sorted(theorem.hypotheses, key=rank)
        if kind == "lemma" and place.values is None:  # its own premises may be fewer than what proved them
            hypotheses = min(hypotheses, _premises(theorem), key=lambda parts: _length(self._unknown(parts)))
        while formula.op == "implies" or (formula.op == "forall" and source.rule == "induction"):
            hypotheses += formula.args[:1] if formula.op == "implies" else ()
            formula = formula.args[1]
        if formula.op == "and":  # that a total converges goes without saying, beside its value
            formula = conjunction(
                *([part for part in formula.args if part.op != "wellposed"] or formula.args)
            )
        if formula.op == "tends" and formula.args[3].sort == REAL:
            formula = make("eq", limit_of(formula), formula.args[3])
        for values in place.values or ():
            formula, *hypotheses = (substitute(part, dict(values)) for part in (formula, *hypotheses))
        place.siblings.append(Idea(kind, words, formula, self._unknown(hypotheses), source))
        return place.siblings[-1]

    def _unknown(self, formulas: list[Term]) -> list[Term]:
        """Their parts that neither are hypotheses of the claim, nor have been proved from those."""
        parts = [part for formula in formulas for part in conjuncts(formula) if part.op != "wellposed"]
        for part in parts:  # normal forms are costly, so a premise is looked at only if it may be wanted
            for met, proof in () if meaning(part) in self._known else self._met.pop(part.free, ()):
                self._known.update([meaning(met)] if self._known.issuperset(_assumed(proof)) else [])
        return [part for part in parts if meaning(part) not in self._known]


def _premises(theorem: Theorem) -> list[Term]:
    """What the theorem was last detached from, and what that assumes."""
    if theorem.rule != "modus_ponens":
        return sorted(theorem.hypotheses, key=rank)
    return [*_premises(theorem.args[0]), theorem.args[1].conclusion]


def _length(formulas: list[Term]) -> int:
    return sum(1 for _ in subterms(*formulas))


def _applied(theorem: Theorem) -> tuple[Theorem, list[Theorem], Values]:
    """The law that a theorem applies, the premises that it meets, and the values that it is given."""
    source, met, values = theorem, list[Theorem](), list[Any]()
    while source.rule in ("instantiate", "modus_ponens"):
        (met if source.rule == "modus_ponens" else values).insert(0, source.args[1])
        source = source.args[0]
    return source, met, tuple(values)


def _assumed(theorem: Theorem) -> list[Term]:
    return [meaning(part) for hypothesis in theorem.hypotheses for part in conjuncts(hypothesis)]


def _blanks(law: Theorem) -> dict[str, str]:
    function = next((a for a in law.args if isinstance(a, Term) and a.op == "lambda"), None)
    if function is None:
        return {}
    own = law.args[1 if law.rule == "change_variable" else 0].args[0]
    forms = (text(form) for form in (body_at(function, own), normal(body_at(function, own))))
    return {"x": law.args[0].args[0].name, "f": min(forms, key=len)}


def within(ideas: Sequence[Idea]) -> list[Idea]:
    return [inner for idea in ideas for inner in (*within(idea.parts), idea)]


def meaning(formula: Term) -> Term:
    """What tells it from other formulas. One that compares a limit with oo has no normal form."""
    try:
        return normal(formula)
    except TermError:
        return formula
