"""A kernel proof in readable steps."""

from __future__ import annotations

from collections.abc import Iterator

from verifier.kernel.certificate import Certificate, Statement
from verifier.kernel.terms import Term
from verifier.kernel.theorem import Theorem
from verifier.reading import written
from verifier.result import Formula, Step
from verifier.syntax.names import bottom_up, is_definition

_MOST_MILESTONES = 12
_MOST_SYMBOLS = 400  # a larger formula helps no reader

# In a proof with no labels, each use of one of these rules is a step of its own.
_MILESTONES = {
    "induction": "By induction",
    "monotone": "By the sign of the derivative",
    "intermediate_value": "By the intermediate value theorem",
    "subdivide": "By interval bounds and expansions, on boxes that cover the range",
    "fundamental_theorem": "By the fundamental theorem of calculus",
    "telescoping_series": "The series telescopes",
    "compare_totals": "By comparing term by term",
    "dominated": "By comparison with a convergent integral or series",
    "compare_events": "By comparing events at each outcome",
    "independence": "By independence",
}
_ROUTINE = {
    "definitions": ("unfold", "unroll", "unique_root"),
    "exact algebra": ("compute", "restate", "field"),
    "polynomial arithmetic": ("arithmetic",),
    "interval enclosures": ("enclose", "subdivide"),
    "axioms": ("axiom",),
    "induction": ("induction",),
    "calculus": ("monotone", "intermediate_value", "fundamental_theorem", "telescoping_series", "dominated"),
    "the laws of probability": ("compare_events", "independence", "distribution", "total_probability"),
}


def outline(certificate: Certificate, claim_id: str) -> tuple[Step, ...]:
    """The labelled steps, or the milestones if there are none; then the kinds of rule that do the rest."""
    statement, theorems = certificate.statement, list(_own_part(certificate.theorem, claim_id))
    steps = [
        Step(kind, text, None if kind == "claim" else _readable(theorem.conclusion, statement))
        for theorem in theorems
        if theorem.rule == "label"
        for kind, text in [theorem.args[1:]]
        if (kind, text) != ("claim", claim_id)
    ]
    steps = steps or list(_milestones(theorems, statement))
    rules = {theorem.rule for theorem in theorems}
    *kinds, last = ["logic", *(kind for kind, names in _ROUTINE.items() if rules.intersection(names))]
    means = f"{', '.join(kinds)} and {last}" if kinds else last
    return (*dict.fromkeys(steps), Step("rules", f"The verdict follows by {means}."))


def _own_part(root: Theorem, claim_id: str) -> Iterator[Theorem]:
    """The theorems of a proof, premises first. A lemma or another claim is cited, and not opened."""
    seen: set[Theorem] = set()
    stack = [(root, False)]
    while stack:
        theorem, expanded = stack.pop()
        if expanded:
            yield theorem
        elif theorem not in seen:
            seen.add(theorem)
            stack.append((theorem, True))
            label = theorem.args[1:] if theorem.rule == "label" else ("step", "")
            if label[0] == "step" or label == ("claim", claim_id):
                stack.extend((premise, False) for premise in reversed(theorem.premises))


def _milestones(theorems: list[Theorem], statement: Statement) -> Iterator[Step]:
    notable = {t.conclusion: t for t in theorems if t.rule == "axiom" or t.rule in _MILESTONES}
    for formula, theorem in list(notable.items())[-_MOST_MILESTONES:]:
        if theorem.rule == "axiom":
            yield Step("axiom", theorem.args[0], _readable(formula, Statement((), formula)))
        else:
            yield Step("step", _MILESTONES[theorem.rule], _readable(formula, statement))


def _readable(formula: Term, statement: Statement) -> Formula | None:
    """Subterms are shared, so a small formula can be too long to print: count its symbols first."""
    symbols: int = bottom_up(formula, lambda term, done: 1 + sum(done[part] for part in _printed(term)))
    return written(formula, statement) if symbols <= _MOST_SYMBOLS else None


def _printed(term: Term) -> tuple[Term, ...]:
    return () if is_definition(term) else term.args
