"""Checks many claims side by side. One that crashes or hangs is reported, and the rest still run."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager
from dataclasses import replace
from difflib import get_close_matches
from fnmatch import fnmatchcase
from functools import partial
from typing import Any

from verifier.claim import AnyClaim, Claim, marks
from verifier.deciding.decide import decide
from verifier.errors import InputError, VerifierError
from verifier.limits.serving import Each
from verifier.limits.settings import CHECK_TIMEOUT, PROVE_TIMEOUT, Settings
from verifier.limits.workers import Outcome, Pool
from verifier.report.text import printable
from verifier.result import Checkable, Result, Verdict

# Loaded before a worker's first claim, so that no claim's time is spent on it. Forks share it.
_ENGINE = (
    "verifier.numeric.witnesses",
    "verifier.numeric.gaps",
    "verifier.tactics.schedule",
    "verifier.tactics.refute",
    "z3",
)
# Slow to load, and only some claims need them: they join it once this process has met a few claims.
_LIBRARIES, _FEW = ("scipy.special", "sympy"), 8


def check(claim: AnyClaim, *, seed: int = 0, timeout: float = CHECK_TIMEOUT) -> Result:
    """Check one claim, within a hard time limit. Nothing is printed."""
    if not isinstance(claim, Claim | Checkable):
        raise InputError(f"check takes a Claim, not {type(claim).__name__}: for a statement alone, use prove")
    (result,) = run([claim], Settings(seed, timeout))
    return result


def prove(
    show: Any,
    given: Sequence[Any] = (),
    *,
    integers: Sequence[str] = (),
    define: Sequence[str] = (),
    random: Sequence[str] = (),
    seed: int = 0,
    timeout: float = PROVE_TIMEOUT,
) -> Result:
    """Check one statement, written as text, as terms or in SymPy."""
    claim = Claim("statement", show, given, integers=integers, define=define, random=random)
    return check(claim, seed=seed, timeout=timeout)


def run(claims: Sequence[AnyClaim], settings: Settings) -> list[Result]:
    """The results, in the order of the claims."""
    with Runner(claims, settings) as runner:
        results = dict(runner.results(range(len(claims))))
    return [results[index] for index in range(len(claims))]


def select(claims: Sequence[AnyClaim], patterns: Sequence[str]) -> list[AnyClaim]:
    """The claims whose ids match any of the patterns."""
    chosen = matching([claim.id for claim in claims], patterns)
    return [claim for claim in claims if claim.id in chosen]


def matching(ids: Sequence[str], patterns: Sequence[str]) -> set[str]:
    """With no pattern, every id. A pattern that is itself an id means that id alone."""
    chosen: set[str] = set()
    for pattern in patterns:
        matches = [pattern] if pattern in ids else [name for name in ids if _spelt(name) == _spelt(pattern)]
        matches = matches or [name for name in ids if fnmatchcase(name, pattern)]
        if not matches:
            near = get_close_matches(pattern, ids)
            offer = f"; did you mean {' or '.join(map(repr, near))}?" if near else ""
            raise InputError(f"no claim has an id that matches {pattern!r}{offer}")
        chosen.update(matches)
    return chosen if patterns else set(ids)


def _spelt(name: str) -> str:
    """As it is printed where a character cannot be shown."""
    return printable(name).encode("ascii", "backslashreplace").decode()


class Runner(AbstractContextManager["Runner"]):
    """Workers for a list of claims, kept for as long as its `with` block lasts."""

    _met = 0  # claims to search, by all the runners of this process

    def __init__(self, claims: Sequence[AnyClaim], settings: Settings) -> None:
        Runner._met += max(0, len(claims) - len(settings.saved))
        modules = (*_ENGINE, *(_LIBRARIES if Runner._met > _FEW else ()))
        self._claims, self._settings = claims, settings
        task = partial(_decide, Each(claims), [claim.id for claim in claims], settings)
        self._pool = Pool(task, settings.workers, settings.timeout, modules)

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._pool.close()

    def results(
        self, indices: Iterable[int], watch: Callable[[Result], None] | None = None
    ) -> Iterator[tuple[int, Result]]:
        """Each result as it arrives, with the index of its claim. `watch` gets the results so far."""
        for outcome in self._pool.run(indices, watch, self._lemmas() if self._settings.workers > 1 else None):
            yield outcome.index, replace(self._result(outcome), seconds=outcome.seconds)

    def _lemmas(self) -> dict[int, set[object]]:
        written = {
            i: c for i, c in enumerate(self._claims) if isinstance(c, Claim) and (c.proof or c.disproof)
        }
        if len(written) < 2:
            return {}
        from verifier.proof.references import results_needed

        return {index: results_needed(claim) for index, claim in written.items()}

    def _result(self, outcome: Outcome) -> Result:
        if outcome.finished:
            return outcome.value
        claim = self._claims[outcome.index]
        so_far: Result | None = outcome.value
        if so_far is None:
            so_far = Result(
                claim.id, Verdict.UNKNOWN, None, claim.expect, self._settings.seed, **marks(claim)
            )
        if outcome.timed_out:
            remark = f"Stopped at the time limit of {self._settings.timeout:g} s."
        else:
            remark = f"The check crashed: {outcome.crash}."
            if not so_far.verdict.certified:  # the search that crashed might have refuted it
                so_far = replace(so_far, verdict=Verdict.UNKNOWN)
        return replace(so_far, remarks=(*so_far.remarks, remark), crashed=not outcome.timed_out)


def _decide(
    claims: Sequence[AnyClaim | InputError], ids: Sequence[str], settings: Settings, index: int
) -> Result:
    try:
        if isinstance(claim := claims[index], InputError):
            raise claim
        return decide(claim, settings)
    except InputError as error:
        if len(claims) == 1:
            raise InputError(f"claim `{ids[index]}`: {error}") from None
        # As a crash, so that the other claims still run.
        raise VerifierError(f"bad input: {error}") from None
