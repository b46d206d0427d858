"""Expands a conjecture to a claim for each M, with its scenarios and lemmas, for the engine to decide."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from verifier.arq.explore.case_lemmas import CaseLemmas
from verifier.arq.explore.cases import Case, read_hint
from verifier.arq.explore.design_space import Space
from verifier.arq.explore.every_m.case import EveryCase
from verifier.arq.explore.question import Question
from verifier.arq.explore.screen import DesignScreen
from verifier.claim import marks
from verifier.deciding.cases import ModelClaim, Prover, Screen, decide_cases
from verifier.deciding.decide import allowance
from verifier.evidence.reading import read
from verifier.kernel.certificate import Statement
from verifier.limits.settings import Settings
from verifier.limits.workers import post
from verifier.result import Result, Verdict
from verifier.tactics.supplied import SuppliedProver

_TRIED = (
    "Tried: Bernstein coefficients and the general prover, with the order of the a(m) and a named law's cdf;"
    " and a search over laws and designs."
)
_TRIED_FOR_OPTIMA = (
    "Tried: matching designs; certified bounds, which need a named law and values for P and the errors;"
    " and the optimiser, at a few of them."
)
_INDEPENDENT = "Only independent gains were sampled: search dependent ones with the correlation rho."


def _of_optima(case: Case | EveryCase) -> Prover:
    from verifier.arq.explore.best.proving import BestProver  # late, as its lemmas are slow to state

    return BestProver(case)


def claim_of(case: Case, seed: int) -> ModelClaim:
    conjecture, space = case.conjecture, Space(case, seed)
    hinted, hint = (None, None) if conjecture.hint is None else read_hint(conjecture)
    screen: Screen = DesignScreen(space)
    prover: Callable[[Statement], Prover] = partial(SuppliedProver, supply=partial(CaseLemmas, space))
    if conjecture.optimised:
        from verifier.arq.explore.best.screen import OptimumScreen

        screen, prover = OptimumScreen(space), lambda _: _of_optima(case)
    return ModelClaim(
        conjecture.id,
        case.statement.show,
        case.statement.given,
        hint=hint if hinted == case else None,
        finding=conjecture.finding,
        repair=conjecture.repair,
        scope=case.scope,
        screen=screen,
        prover=prover,
        evaluable=not conjecture.optimised,
    )


def answer(conjecture: Question, settings: Settings) -> Result:
    options = conjecture.options
    blank = Result(
        conjecture.id,
        Verdict.UNKNOWN,
        read(conjecture.typed),
        conjecture.expect,
        settings.seed,
        scope={"retransmissions": list(options.counts), "fading": options.fading},
        title=conjecture.title,
        place=conjecture.place,
        notes={"model": conjecture.setting, **{str(k): str(note) for k, note in conjecture.notes.items()}},
        model=conjecture.model,
        cautions=conjecture.cautions,
        **marks(conjecture),
    )
    post(blank)
    if conjecture.simulated:
        from verifier.arq.explore.simulated_verdicts import simulated

        return simulated(conjecture, blank, allowance(settings))
    if options.endless:
        from verifier.arq.explore.every_m.deciding import decide_every

        of_optima = _of_optima(EveryCase(conjecture)) if conjecture.optimised else None
        result = decide_every(conjecture, blank, partial(claim_of, seed=settings.seed), settings, of_optima)
    else:
        claims = {count: claim_of(Case(conjecture, count), settings.seed) for count in options.counts}
        result = decide_cases(blank, "M", claims, settings)
    limits = (_INDEPENDENT, _TRIED) if options.correlation == "any" else (_TRIED,)
    limits = (_TRIED_FOR_OPTIMA,) if conjecture.optimised else limits
    return result if result.verdict.certified else replace(result, remarks=(*result.remarks, *limits))
