"""Says why a step of a written proof failed, and what would close it."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from contextvars import ContextVar
from dataclasses import replace
from functools import partial

from verifier.errors import VerifierError
from verifier.kernel.certificate import Statement
from verifier.kernel.logical.deduction import assume, modus_ponens
from verifier.kernel.logical.normal import normal
from verifier.kernel.terms import FALSE, REAL, Term
from verifier.kernel.theorem import Theorem
from verifier.limits.budget import Budget
from verifier.limits.watchdog import watched
from verifier.proof.offers import Offer, Offers
from verifier.proof.routine import Context, Stuck, routine
from verifier.proof.spelling import names_in_reach
from verifier.syntax import point_to_text, to_text
from verifier.tactics.steps import open_subterms

SECONDS_FOR_A_COUNTEREXAMPLE, SECONDS_FOR_CITATIONS, SECONDS_FOR_A_SIDE_FACT = 1.5, 3, 1
_EFFORT = 1_000_000  # Z3's work on one guess

_explaining = ContextVar("explaining", default=False)  # a lemma that is tried may fail in its turn


def explain_failure(name: str, stuck: Stuck, goal: Term | None = None, context: Context | None = None) -> str:
    """Where the step is stuck, and a counterexample or what closes the whole `goal`, if either is found."""
    assumed = stuck.context.assumed
    lines = [f"the step {name!r} failed" if name else "a step failed", f"  goal: {to_text(stuck.goal)}"]
    lines += [f"  assuming: {to_text(formula)}" for formula in assumed]
    if _explaining.get():
        return lines[0]
    token = _explaining.set(True)
    try:
        return "\n".join([*lines, *(f"  {line}" for line in _advice(stuck, goal, context))])
    finally:
        _explaining.reset(token)


def _advice(stuck: Stuck, goal: Term | None, context: Context | None) -> Iterator[str]:
    from verifier.tactics.refute import refute

    found = refute(Statement(stuck.context.assumed, stuck.goal), 0, Budget.of(SECONDS_FOR_A_COUNTEREXAMPLE))
    if found is not None:
        point = ", ".join(f"{variable} = {value}" for variable, value in point_to_text(found.point).items())
        yield f"it is {'false' if found.verdict == 'refuted' else 'undefined'} at {point}"
    elif goal is not None and context is not None:
        names = names_in_reach(context.script)
        search = _Citations(
            goal, context, Offers([stuck.goal, goal], stuck.context, names, _proof_name(names, context))
        )
        watched(search.run, Budget.of(SECONDS_FOR_CITATIONS))
        if cited := [offer.text for offer in search.best if offer.fact]:
            yield f"it closes if you also cite: {', '.join(cited)}"
        if opened := [offer.text for offer in search.best if offer.opened]:
            lead = "and" if cited else "it closes if you"
            yield f"{lead} give its `have` or `step`: unfold=[{', '.join(opened)}]"
        if search.best:
            return
    if (side := watched(partial(_side_fact, stuck), Budget.of(SECONDS_FOR_A_SIDE_FACT))) is not None:
        yield f"it would follow from: {to_text(side)}"
    elif found is None:
        yield "no counterexample found, and no fact that closes it: split the step"


def _proof_name(names: dict[str, object], context: Context) -> str:
    """What the author calls the innermost proof that is open."""
    open_ = {
        name: (len(own.assumed), len(own.ambient))
        for name, value in names.items()
        if isinstance(own := vars(value).get("context") if hasattr(type(value), "qed") else None, Context)
        and vars(value)["_theorem"] is None
        and set(own.assumed) <= set(context.assumed)
    }
    code = getattr(context.script, "__code__", None)
    return max(reversed(open_), key=open_.__getitem__, default=code.co_varnames[0] if code else "p")


def _attempt(goal: Term, context: Context) -> Theorem | None:
    with suppress(VerifierError):
        proved = {known: [*ways] for known, ways in context.proved.items()}  # a guess must leave no trace
        return routine(goal, replace(context, automatic=False, proved=proved, effort=_EFFORT))
    return None


class _Citations:
    """Keeps in `best` the fewest offers that have been seen to close the step."""

    def __init__(self, goal: Term, context: Context, offers: Offers) -> None:
        self.goal, self.context, self.offers = goal, context, offers
        self.best: list[Offer] = []

    def run(self, budget: Budget) -> None:
        for group in self._groups(budget):
            if budget.spent:
                return
            if group and (theorem := self._closed_by(group)) and self._pruned(group, theorem, budget):
                return

    def _groups(self, budget: Budget) -> Iterator[list[Offer]]:
        """Too many facts drown a nonlinear step, so a few are tried before all."""
        levels, facts = self.offers.definitions(), self.offers.facts()
        yield from levels[1:3]
        nearest = levels[:2][-1]
        for some in dict.fromkeys([min(3, len(facts)), min(8, len(facts))]):
            yield from (facts[:some], facts[:some] + nearest) if nearest else [facts[:some]]
        yield (instances := list(self.offers.instances()))
        yield from levels[3:]
        tried = (self._usable(offer) for offer in self.offers.lemmas() if not budget.spent)
        yield (lemmas := [offer for offer in tried if offer])
        yield (axioms := list(self.offers.axioms()))
        for more in filter(None, [lemmas, instances, axioms, facts[8:]]):
            yield [*more, *facts[:8], *nearest]
        for offer in [*facts, *lemmas, *instances, *axioms]:
            yield [offer, *nearest]

    def _usable(self, lemma: Offer) -> Offer | None:
        """With its hypotheses shown, as `use` has to."""
        stated, real = lemma.fact, lemma.real
        if stated is None or real is None or not (met := _attempt(stated.conclusion.args[0], self.context)):
            return None
        return Offer(lemma.text, modus_ponens(stated, met), real=lambda: modus_ponens(real(), met))

    def _closed_by(self, offers: Sequence[Offer]) -> Theorem | None:
        opened = (*self.context.opened, *(offer.opened for offer in offers if offer.opened))
        cited = (offer.fact for offer in offers if offer.fact)
        return _attempt(self.goal, replace(self.context, opened=opened).citing(*cited))

    def _pruned(self, group: list[Offer], theorem: Theorem, budget: Budget) -> bool:
        used, pending = set[Term](), [theorem]
        while pending:
            if (step := pending.pop()).conclusion not in used:
                used.add(step.conclusion)
                pending += step.premises
        fewer = [offer for offer in group if offer.fact is None or offer.fact.conclusion in used]
        group = fewer if len(fewer) < len(group) and self._closed_by(fewer) else group
        for offer in reversed(group):
            rest = [other for other in group if other is not offer]
            group = rest if rest and budget.left > 1 / 2 and self._closed_by(rest) else group
        with suppress(VerifierError):  # a lemma is proved only now, and may rest on the one that failed
            group = [offer._replace(fact=offer.real()) if offer.real else offer for offer in group]
            self.best = group if not any(offer.real for offer in group) or self._closed_by(group) else []
        return bool(self.best)


def _side_fact(stuck: Stuck, budget: Budget) -> Term | None:
    """A sign that closes the step, is not the step itself, and does not contradict what is known."""
    parts = open_subterms(stuck.goal)
    delicate = [t.args[t.op == "div"] for t in parts if t.op in ("div", "log", "sqrt")]
    atoms = [t for t in parts if t.op in ("var", "call", "named", "sum") and t.sort == REAL]
    for term in dict.fromkeys(t for t in [*atoms, *delicate] if t.free):
        for side in (term >= 0, term > 0, term <= 1, term >= 1):
            context = stuck.context.citing(assume(side))
            if budget.spent:
                return None
            if (
                normal(side) is not normal(stuck.goal)
                and _attempt(stuck.goal, context)
                and not _attempt(FALSE, context)
            ):
                return side
    return None
