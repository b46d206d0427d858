"""What checking a claim gives: plain data that can show itself."""

from typing import Protocol, runtime_checkable

from verifier.limits.settings import Settings
from verifier.report.data import Checked, Evidence, Formula, Lemma, Link, Reading, Side, Step, Verdict
from verifier.report.text import account

__all__ = [
    "Checkable",
    "Evidence",
    "Formula",
    "Lemma",
    "Link",
    "Reading",
    "Result",
    "Side",
    "Step",
    "Verdict",
]


class Result(Checked):
    __slots__ = ()

    def __str__(self) -> str:
        return account(self)

    def _repr_html_(self) -> str:
        from verifier.report.page import fragment  # slow to load

        return fragment(self)


@runtime_checkable
class Checkable(Protocol):
    """Anything but a Claim that the runner can check, such as a conjecture about a model.

    `decide` runs in a worker that is killed at `settings.timeout`. It should stop by `decide.allowance`, and
    may `workers.post` the result so far, which stands if it is killed.
    """

    @property
    def id(self) -> str: ...

    @property
    def expect(self) -> str: ...

    def decide(self, settings: Settings) -> Result: ...
