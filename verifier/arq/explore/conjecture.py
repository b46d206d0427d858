"""A conjecture about the ARQ model. Like a claim, it is inert until it is checked."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from verifier.arq.explore.cases import read_hint
from verifier.arq.explore.every_m.case import check_endless
from verifier.arq.explore.options import Options
from verifier.arq.explore.question import Question
from verifier.errors import InputError
from verifier.limits.settings import CHECK_TIMEOUT, Settings
from verifier.result import Result
from verifier.syntax import statement_to_latex, statement_to_text


class Conjecture(Question):
    """`show` holds for every design that meets `given`, in the model that the options choose.

    >>> Conjecture("inr-is-safer", "inr.outage <= rtd.outage", channel="short")
    <Conjecture inr-is-safer: inr.outage <= rtd.outage>
    """

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.options.endless:
            check_endless(self)
        if self.hint is not None:
            read_hint(self)

    def changed(self, **changes: Any) -> Conjecture:
        """The same conjecture with other hypotheses or options. Its hint no longer applies."""
        return replace(self, hint=None, **changes)

    def decide(self, settings: Settings) -> Result:
        from verifier.arq.explore.expanding import answer  # late, as `recheck` loads no tactic

        return answer(self, settings)

    def __repr__(self) -> str:
        return f"<Conjecture {self.id}: {statement_to_text(self.typed)}>"

    def _repr_latex_(self) -> str:
        return f"$${statement_to_latex(self.typed)}$$"


def explore(
    show: str,
    given: str | Sequence[str] = (),
    *,
    seed: int = 0,
    timeout: float = CHECK_TIMEOUT,
    **options: Any,
) -> Result:
    """Prove or refute one conjecture, within a hard time limit. The options are those of `Conjecture`."""
    from verifier.deciding.runner import check

    Options.read({name: None for name in options if name != "rules"})
    return check(Conjecture("statement", show, given, **options), seed=seed, timeout=timeout)


def from_table(fields: Mapping[str, Any], where: str) -> Conjecture:
    """The conjecture of a TOML claim that has an `arq` table."""
    details = dict(fields)
    options = details.pop("arq")
    Options.read(dict.fromkeys(options))
    if set(details.pop("integers", ())) - {"M"}:
        raise InputError("a conjecture about ARQ has one integer, M: remove `integers`")
    return Conjecture(**details, **options, source=where)
