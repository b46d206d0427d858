"""Expands a conjecture to a claim for each M, with its scenarios and lemmas, for the engine to decide."""

from dataclasses import replace
from functools import partial

from verifier.arq.explore.case_lemmas import CaseLemmas
from verifier.arq.explore.cases import Case, read_hint
from verifier.arq.explore.design_space import Space
from verifier.arq.explore.question import Question
from verifier.arq.explore.screen import DesignScreen
from verifier.deciding.cases import ModelClaim, decide_cases
from verifier.deciding.decide import allowance
from verifier.evidence.reading import read
from verifier.limits.settings import Settings
from verifier.limits.workers import post
from verifier.result import Result, Verdict

_TRIED = (
    "Tried: Bernstein coefficients and the general prover, with the order of the a(m) and a named law's cdf;"
    " and a search over laws and designs."
)
_INDEPENDENT = "Only independent gains were sampled: search dependent ones with the correlation rho."


def claim_of(case: Case, seed: int) -> ModelClaim:
    conjecture, space = case.conjecture, Space(case, seed)
    hinted, hint = (None, None) if conjecture.hint is None else read_hint(conjecture)
    return ModelClaim(
        conjecture.id,
        case.statement.show,
        case.statement.given,
        hint=hint if hinted == case else None,
        finding=conjecture.finding,
        repair=conjecture.repair,
        scope=case.scope,
        screen=DesignScreen(space),
        lemmas=partial(CaseLemmas, space),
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
    )
    post(blank)
    if conjecture.simulated:
        from verifier.arq.explore.simulated_verdicts import simulated

        return simulated(conjecture, blank, allowance(settings))
    if options.endless:
        from verifier.arq.explore.every_m.deciding import decide_every

        result = decide_every(conjecture, blank, partial(claim_of, seed=settings.seed), settings)
    else:
        claims = {count: claim_of(Case(conjecture, count), settings.seed) for count in options.counts}
        result = decide_cases(blank, "M", claims, settings)
    limits = (_INDEPENDENT, _TRIED) if options.correlation == "any" else (_TRIED,)
    return result if result.verdict.certified else replace(result, remarks=(*result.remarks, *limits))
