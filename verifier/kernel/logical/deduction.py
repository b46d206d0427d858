"""Rules of classical logic, and induction. Case splits and "there is" follow from these and `arithmetic`."""

from verifier.kernel.errors import RuleError
from verifier.kernel.logical.normal import normal
from verifier.kernel.substitution import apply, body_at, fresh, substitute
from verifier.kernel.terms import BOOL, FUNCTION, INTEGER, REAL, SEQUENCE, Term, conjunction, make, var
from verifier.kernel.theorem import Inference, Theorem, rule


def equal(left: Term, right: Term) -> Term:
    return make("iff" if left.sort == BOOL else "eq", left, right)


@rule
def assume(formula: Term) -> Inference:
    """A formula follows from itself."""
    return Inference(formula, frozenset([formula]))


@rule
def discharge(hypothesis: Term, theorem: Theorem) -> Inference:
    """From H |- C infer |- H implies C."""
    return Inference(make("implies", hypothesis, theorem.conclusion), theorem.hypotheses - {hypothesis})


@rule
def modus_ponens(implication: Theorem, premise: Theorem) -> Inference:
    """From "A implies B" and A, up to normal form, infer B."""
    claim, known = implication.conclusion, premise.conclusion
    if claim.op != "implies" or (claim.args[0] is not known and normal(claim.args[0]) is not normal(known)):
        raise RuleError(f"modus_ponens: {known!r} is not the premise of {claim!r}")
    return Inference(claim.args[1])


@rule
def conjoin(parts: tuple[Theorem, ...]) -> Inference:
    """From A, B, ... infer their conjunction."""
    return Inference(conjunction(*(part.conclusion for part in parts)))


@rule
def conjunct(theorem: Theorem, part: Term) -> Inference:
    """From a conjunction infer one of its parts."""
    if theorem.conclusion.op != "and" or part not in theorem.conclusion.args:
        raise RuleError(f"conjunct: {part!r} is not a part of {theorem.conclusion!r}")
    return Inference(part)


@rule
def instantiate(theorem: Theorem, values: tuple[tuple[Term, Term], ...]) -> Inference:
    """A theorem holds for every value of its free variables, so it holds with terms in their place."""
    mapping = dict(values)
    hypotheses = frozenset(substitute(hypothesis, mapping) for hypothesis in theorem.hypotheses)
    return Inference(substitute(theorem.conclusion, mapping), hypotheses)


@rule
def generalise(variable: Term, theorem: Theorem) -> Inference:
    """What holds of a variable that no hypothesis mentions holds for all its values."""
    _require_arbitrary("generalise", variable, theorem)
    return Inference(make("forall", variable, theorem.conclusion))


@rule
def instance(universal: Term, value: Term) -> Inference:
    """ "For all x, A(x)" implies A(value)."""
    if universal.op != "forall":
        raise RuleError(f"instance: {universal!r} does not start with 'for all'")
    return Inference(make("implies", universal, body_at(universal, value)))


def induction_premise(index: Term, start: Term, formula: Term) -> Term:
    """What may be assumed to prove `formula` at `index`: base case and step in one."""
    return (index >= start) & make("implies", index > start, substitute(formula, {index: index - 1}))


@rule
def induction(index: Term, start: Term, step: Theorem) -> Inference:
    """If A(n) follows from n >= start and, past the start, A(n - 1), then it holds for all n >= start."""
    _require_arbitrary("induction", index, step)
    if not index.integer or not start.integer or index in start.free or step.conclusion.op != "implies":
        raise RuleError("induction: it needs an integer index, a fixed integer start and an implication")
    premise, formula = step.conclusion.args
    if premise is not induction_premise(index, start, formula):
        raise RuleError(f"induction: the step assumes {premise!r}, which is not the induction hypothesis")
    return Inference(make("forall", index, make("implies", index >= start, formula)))


@rule
def congruence(template: Term, hole: Term, left: Term, right: Term) -> Inference:
    """Equal numbers, or everywhere equal functions, give equal results in the place of `hole`."""
    if hole.sort not in (REAL, SEQUENCE, FUNCTION):
        raise RuleError("congruence: the hole must be a number, a sequence or a function")
    results = equal(substitute(template, {hole: left}), substitute(template, {hole: right}))
    if hole.sort == REAL:
        return Inference(make("implies", equal(left, right), results))
    point = fresh(var("k", INTEGER if hole.sort == SEQUENCE else REAL), [left, right])
    return Inference(
        make("implies", make("forall", point, equal(apply(left, point), apply(right, point))), results)
    )


@rule
def label(theorem: Theorem, kind: str, text: str) -> Inference:
    """The same theorem, marked for readers as a "step", a "lemma" or a "claim". The text is not checked."""
    if kind not in ("step", "lemma", "claim"):
        raise RuleError(f"label: there is no kind {kind!r}")
    return Inference(theorem.conclusion)


def _require_arbitrary(name: str, variable: Term, theorem: Theorem) -> None:
    if variable.op != "var" or any(variable in hypothesis.free for hypothesis in theorem.hypotheses):
        raise RuleError(f"{name}: {variable!r} is not a variable that the hypotheses leave arbitrary")
