"""Checks claims whose proofs may be saved already."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path

from verifier.claim import AnyClaim
from verifier.deciding.runner import Runner
from verifier.deciding.saved import UNSETTLED, saved_in
from verifier.limits.settings import Settings
from verifier.result import Result

_SEARCHED = "A saved proof failed or overran in its replay, so the claim was checked afresh."


class Rerunner(Runner):
    """Replays the proofs in `folders` before any search.

    Where a replay fails, hangs or crashes, the claim starts again with all its time, so it loses nothing.
    """

    def __init__(self, claims: Sequence[AnyClaim], settings: Settings, folders: Sequence[Path]) -> None:
        super().__init__(claims, replace(settings, saved=saved_in(*folders)))

    @cached_property
    def _afresh(self) -> Runner:
        return Runner(self._claims, replace(self._settings, saved={}))

    def close(self) -> None:
        super().close()
        if "_afresh" in vars(self):
            self._afresh.close()

    def results(
        self, indices: Iterable[int], watch: Callable[[Result], None] | None = None
    ) -> Iterator[tuple[int, Result]]:
        again = []
        for index, result in super().results(indices, watch):
            if result.id == UNSETTLED.id:
                again.append(index)
            else:
                yield index, result
        for index, result in self._afresh.results(again, watch) if again else ():
            yield index, replace(result, remarks=(_SEARCHED, *result.remarks))
