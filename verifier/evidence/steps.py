"""A kernel proof in readable steps."""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from verifier.evidence.reading import read, written
from verifier.kernel.certificate import Statement
from verifier.kernel.terms import TRUE, Term
from verifier.kernel.theorem import Theorem
from verifier.result import Formula, Lemma, Step
from verifier.syntax.names import bottom_up, is_definition, shown_parts

_MOST_MILESTONES = 12
_MOST_SYMBOLS = 400  # a larger formula helps no reader

# In a proof with no named steps, each use of one of these rules is a step of its own.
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
    "definitions": ("unfold", "unroll", "expand", "unique_root"),
    "exact algebra": ("compute", "restate", "field"),
    "polynomial arithmetic": ("arithmetic",),
    "interval enclosures": ("enclose", "subdivide"),
    "axioms": ("axiom",),
    "induction": ("induction",),
    "calculus": ("monotone", "intermediate_value", "fundamental_theorem", "telescoping_series", "dominated"),
    "the laws of probability": ("compare_events", "independence", "distribution", "total_probability"),
    "the rules of expectation": (
        "linear_expectation",
        "compare_expectations",
        "dominated_expectation",
        "iterated_expectation",
        "draw_member",
        "independent_product",
        "expectation_of_total",
        "expectation_by_law",
        "cumulative",
        "same_law",
    ),  # fmt: skip
}


def outline(
    theorem: Theorem, statement: Statement, claim_id: str
) -> tuple[tuple[Step, ...], tuple[Lemma, ...]]:
    """The steps of a proof, and the lemmas on which it rests."""
    theorems = list(_own_part(theorem, claim_id))
    lemmas: dict[Theorem, Lemma] = {}
    cited = _lemmas_among(theorems)
    for lemma in cited:  # the list grows
        if lemma not in lemmas:
            lemmas[lemma], further = _lemma(lemma)
            cited += further
    return _steps(theorems, statement, claim_id), tuple(dict.fromkeys(lemmas.values()))


def claims_cited(steps: tuple[Step, ...], lemmas: tuple[Lemma, ...]) -> tuple[str, ...]:
    every_step = (*steps, *(step for lemma in lemmas for step in lemma.steps))
    return tuple(dict.fromkeys(step.text for step in every_step if step.kind == "claim"))


@lru_cache(maxsize=1024)
def _lemma(labelled: Theorem) -> tuple[Lemma, list[Theorem]]:
    proof, _, title = labelled.args
    formula = labelled.conclusion
    premise, show = formula.args if formula.op == "implies" else (TRUE, formula)
    given = premise.args if premise.op == "and" else () if premise is TRUE else (premise,)
    statement, theorems = Statement(given, show), list(_own_part(proof))
    return Lemma(title, read(statement), _steps(theorems, statement)), _lemmas_among(theorems)


def _lemmas_among(theorems: list[Theorem]) -> list[Theorem]:
    return [theorem for theorem in theorems if theorem.rule == "label" and theorem.args[1] == "lemma"]


def _steps(theorems: list[Theorem], statement: Statement, claim_id: str | None = None) -> tuple[Step, ...]:
    """Named steps and citations, with milestones if no step is named; then the rules that do the rest."""
    named = any(theorem.rule == "label" and theorem.args[1] == "step" for theorem in theorems)
    notable: dict[Term, Theorem] = {}
    for theorem in () if named else theorems:
        # An induction over other variables is a general fact about sums, which routine steps bring in.
        general = theorem.rule == "induction" and not theorem.conclusion.free.issubset(statement.variables)
        if theorem.rule in ("axiom", *_MILESTONES) and not general:
            notable.setdefault(theorem.conclusion, theorem)
    milestones = set(list(notable.values())[-_MOST_MILESTONES:])
    steps = [
        _step(theorem, statement)
        for theorem in theorems
        if theorem in milestones or (theorem.rule == "label" and theorem.args[1:] != ("claim", claim_id))
    ]
    rules = {theorem.rule for theorem in theorems}
    *kinds, last = ["logic", *(kind for kind, names in _ROUTINE.items() if rules.intersection(names))]
    means = f"{', '.join(kinds)} and {last}" if kinds else last
    return (*dict.fromkeys(steps), Step("rules", f"It follows by {means}."))


def _own_part(root: Theorem, claim_id: str | None = None) -> Iterator[Theorem]:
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


class PossibleStep(NamedTuple):
    """What the proof itself says of a step. `name` is None where the wording is ours."""

    kind: str
    name: str | None
    formula: Term | None
    among: Statement  # which gives the formula's parts their names


def possible_steps(root: Theorem, statement: Statement, claim_id: str) -> list[PossibleStep]:
    """Every step that an outline of the proof may tell."""
    notable = (t for t in _own_part(root, claim_id) if t.rule in ("label", "axiom", *_MILESTONES))
    return [*(_possible(t, statement) for t in notable), PossibleStep("rules", None, None, statement)]


def _possible(theorem: Theorem, statement: Statement) -> PossibleStep:
    formula = theorem.conclusion
    match theorem.rule, theorem.args:
        case "axiom", (name,):
            return PossibleStep("axiom", name, formula, Statement((), formula))
        case "label", (_, "claim" | "lemma" as kind, name):
            return PossibleStep(kind, name, None, statement)
    return PossibleStep("step", theorem.args[2] if theorem.rule == "label" else None, formula, statement)


def _step(theorem: Theorem, statement: Statement) -> Step:
    kind, name, formula, among = _possible(theorem, statement)
    text = _MILESTONES[theorem.rule] if name is None else name
    lemma = _lemma(theorem)[0].statement if kind == "lemma" else None
    return Step(kind, text, None if formula is None else _readable(formula, among), lemma)


def _readable(formula: Term, statement: Statement) -> Formula | None:
    """Subterms are shared, so a small formula can be too long to print: count its symbols first."""
    symbols: int = bottom_up(formula, lambda term, done: 1 + sum(done[part] for part in _printed(term)))
    return written(formula, statement) if symbols <= _MOST_SYMBOLS else None


def _printed(term: Term) -> tuple[Term, ...]:
    return () if is_definition(term) else shown_parts(term)
