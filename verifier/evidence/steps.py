"""A kernel proof in readable steps."""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from verifier.catalogue.formulas import conjuncts
from verifier.evidence.ideas import TELLING_RULES, Finder, Idea, within
from verifier.evidence.reading import read
from verifier.evidence.telling import Teller
from verifier.kernel.certificate import Statement
from verifier.kernel.logical.normal import normal
from verifier.kernel.terms import TRUE, Term
from verifier.kernel.theorem import Theorem
from verifier.result import Lemma, Reading, Step

_ROUTINE = {
    "definitions": ("unfold", "unroll", "expand", "unique_root"),
    "exact algebra": ("compute", "restate", "field"),
    "polynomial arithmetic": ("arithmetic",),
    "interval enclosures": ("enclose", "subdivide"),
    "the standard facts about functions": ("axiom",),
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
    lemmas = (_lemma(labelled) for labelled in _cited(theorem, claim_id) if labelled.args[1] == "lemma")
    return _steps(theorem, statement, read(statement), claim_id), tuple(dict.fromkeys(lemmas))


def claims_cited(theorem: Theorem, claim_id: str) -> tuple[str, ...]:
    """The ids of the claims that a proof cites, then of those that its lemmas cite."""
    return tuple(dict.fromkeys(t.args[2] for t in _cited(theorem, claim_id) if t.args[1] == "claim"))


def _cited(theorem: Theorem, claim_id: str) -> list[Theorem]:
    found = list(_citations(theorem, claim_id))
    for labelled in found:  # the list grows
        if labelled.args[1] == "lemma":
            found += [further for further in _citations(labelled.args[0], None) if further not in found]
    return found


@lru_cache(maxsize=1024)
def _citations(theorem: Theorem, claim_id: str | None) -> tuple[Theorem, ...]:
    labels = (t for t in _own_part(theorem, claim_id) if t.rule == "label" and t.args[1] != "step")
    return tuple(t for t in labels if t.args[1:] != ("claim", claim_id))


@lru_cache(maxsize=1024)
def _lemma(labelled: Theorem) -> Lemma:
    proof, _, title = labelled.args
    formula = labelled.conclusion
    premise, show = formula.args if formula.op == "implies" else (TRUE, formula)
    given = premise.args if premise.op == "and" else () if premise is TRUE else (premise,)
    statement = Statement(given, show)
    reading = read(statement)
    return Lemma(title, reading, _steps(proof, statement, reading, None))


def _steps(
    theorem: Theorem, statement: Statement, reading: Reading, claim_id: str | None
) -> tuple[Step, ...]:
    """The ideas, and then the kinds of rule that do the rest."""
    own = list(_own_part(theorem, claim_id))
    wordless = not any(part.rule == "label" and part.args[1:] != ("claim", claim_id) for part in own)
    numbers = _numbered(own)
    ideas = Finder(statement, claim_id, wordless).ideas(theorem, numbers)
    cited = [idea for idea in within(ideas) if idea.kind == "lemma"]
    if claim_id is not None and len({numbers[idea.source] for idea in cited}) == 1:
        cited[0].restates = _restates(cited[0], statement)
        own += _own_part(cited[0].source.args[0]) if cited[0].restates else ()
    steps, rules = Teller(statement, reading, _lemma).tell(ideas), {part.rule for part in own}
    *kinds, last = ["logic", *(kind for kind, names in _ROUTINE.items() if rules.intersection(names))]
    means = f"{', '.join(kinds)} and {last}" if kinds else last
    closing = f"The rest, with the side conditions, is by {means}." if steps else f"It follows by {means}."
    return (*steps, Step("rules", closing))


def _numbered(theorems: list[Theorem]) -> dict[Theorem, int]:
    """Copies of a step get one number: a replay merges them, and must be told as the search's proof was."""
    numbers: dict[Theorem, int] = {}
    steps: dict[object, int] = {}

    def plain(value: object) -> object:
        if isinstance(value, Theorem):  # one that has no number is the proof of something cited
            return numbers.get(value, value.conclusion)
        return tuple(map(plain, value)) if isinstance(value, tuple) else value

    for theorem in theorems:
        numbers[theorem] = steps.setdefault((theorem.rule, plain(theorem.args)), len(steps))
    return numbers


def _restates(idea: Idea, statement: Statement) -> bool:
    """The lemma is used in its own variables, and has the claim's conclusion or a witness for it."""
    said = idea.source.conclusion
    parts = set(conjuncts(said.args[1] if said.op == "implies" else said))
    shared = not set(map(normal, parts)).isdisjoint(map(normal, conjuncts(statement.show)))
    return parts == set(conjuncts(idea.formula)) and (shared or statement.show.op == "exists")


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
    """The theorems of the proof that any outline may give as steps, word for word."""
    notable = (t for t in _own_part(root, claim_id) if t.rule in TELLING_RULES)
    return [*(_possible(t, statement) for t in notable), PossibleStep("rules", None, None, statement)]


def _possible(theorem: Theorem, statement: Statement) -> PossibleStep:
    formula = theorem.conclusion
    match theorem.rule, theorem.args:
        case "axiom", (name,):
            return PossibleStep("axiom", name, formula, Statement((), formula))
        case "label", (_, "claim" | "lemma" as kind, name):
            return PossibleStep(kind, name, None, statement)
    return PossibleStep("step", theorem.args[2] if theorem.rule == "label" else None, formula, statement)
