"""Lemmas, and running the written proof of a claim."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

from verifier.claim import Claim
from verifier.errors import ProofError
from verifier.kernel.certificate import NO_POINT, Certificate
from verifier.kernel.definedness import holds
from verifier.kernel.logical.deduction import (
    assume,
    conjoin,
    conjunct,
    discharge,
    generalise,
    label,
    modus_ponens,
)
from verifier.kernel.terms import Term, conjunction
from verifier.kernel.theorem import Theorem
from verifier.proof.derived import at
from verifier.proof.routine import Context
from verifier.proof.script import Proof, theorem_of

Script = Callable[[Proof], object]


@dataclass(frozen=True)
class Lemma:
    """A fact for other proofs to `use`. It is proved when first needed, and is no claim about definedness.

    With no script, it must follow as one routine step.
    """

    title: str
    given: Sequence[Term]
    show: Term
    script: Script = Proof.qed

    @cached_property
    def theorem(self) -> Theorem:
        try:
            return label(_run(self.script, conjunction(*self.given), self.show), "lemma", self.title)
        except ProofError as error:
            raise ProofError(f"in the lemma {self.title!r}, {error}") from error


def lemma(title: str, given: Sequence[Term], show: Term) -> Callable[[Script], Lemma]:
    """Decorates a proof script."""
    return lambda script: Lemma(title, given, show, script)


def claim(id: str, given: Sequence[Any], show: Any, **details: Any) -> Callable[[Script], Claim]:
    """Decorates a proof script, so that the statement stands above its proof. `details` are Claim's."""
    return lambda script: Claim(id, show, given, proof=script, **details)


def run_script(claim: Claim) -> Certificate:
    """The certificate from a claim's `proof`, or from its `disproof` at its `hint`."""
    statement = claim.statement
    if claim.disproof is None:
        return Certificate(statement, "proved", _proved(claim), NO_POINT)
    point = claim.hint or NO_POINT
    proof = Proof(statement.obligation("refuted", point), Context(script=claim.disproof))
    claim.disproof(proof)
    return Certificate(statement, "refuted", proof.theorem, point)


def _run(script: Script, given: Term, show: Term) -> Theorem:
    proof = Proof(show, Context(assumed=(given,), script=script).knowing(assume(given)))
    script(proof)
    return discharge(given, proof.theorem)


@cache
def _proved(claim: Claim) -> Theorem:
    if claim.proof is None:
        raise ProofError(f"the claim {claim.id!r} has no written proof")
    return _run(claim.proof, *claim.statement.obligation("proved").args)


theorem_of.register(Lemma, lambda lemma: lemma.theorem)


@theorem_of.register(Claim)
@cache
def _cited(claim: Claim) -> Theorem:
    given = claim.statement.context
    bare = _without_definedness(modus_ponens(_proved(claim), assume(given)), claim.statement.show)
    return label(discharge(given, bare), "claim", claim.id)


def _without_definedness(theorem: Theorem, formula: Term) -> Theorem:
    """From `holds(formula)` to the formula, as far as its shape allows."""
    known = theorem.conclusion
    if known is formula:
        return theorem
    if known.op == "and" and formula.op != "and":
        return conjunct(theorem, formula) if formula in known.args else theorem
    if known.op == formula.op == "and":
        return conjoin(tuple(_part(theorem, part) for part in formula.args))
    if known.op == formula.op == "forall" and known.args[0] is formula.args[0]:
        if all(known.args[0] not in hypothesis.free for hypothesis in theorem.hypotheses):
            inner = _without_definedness(at(theorem, known.args[0]), formula.args[1])
            return generalise(known.args[0], inner)
    elif known.op == formula.op == "implies":
        inner = _without_definedness(modus_ponens(theorem, assume(known.args[0])), formula.args[1])
        return discharge(known.args[0], inner)
    return theorem


def _part(theorem: Theorem, part: Term) -> Theorem:
    if part in theorem.conclusion.args:
        return conjunct(theorem, part)
    if holds(part) in theorem.conclusion.args:
        return _without_definedness(conjunct(theorem, holds(part)), part)
    return theorem
