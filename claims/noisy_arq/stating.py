"""Gives each claim of the paper its scope and its scenarios."""

from collections.abc import Callable
from functools import partial
from typing import Any

from verifier import Claim
from verifier.language import Term, num
from verifier.proof import Proof

EVERYWHERE = {"retransmissions": "all", "fading": "any"}


def _designs(about: list[Term], options: dict[str, Any]) -> Any:
    from verifier.arq.scenarios import designs  # late, because Hypothesis is slow to import

    return designs(about, **options)


def stated(
    id: str, given: list[Term], show: Term, *, draw: dict[str, Any] | None = None, **details: Any
) -> Claim:
    """A claim about the model. `draw` holds the options of its scenarios."""
    details.setdefault("scope", EVERYWHERE)
    details.setdefault("scenarios", partial(_designs, [*given, show], draw or {}))
    return Claim(id, show, given, **details)


def proved(
    id: str, given: list[Term], show: Term, **details: Any
) -> Callable[[Callable[[Proof], None]], Claim]:
    """Decorates the proof of a claim."""
    return lambda script: stated(id, given, show, proof=script, **details)


def refuted(id: str, given: list[Term], show: Term, hint: dict[Term, Any], **details: Any) -> Claim:
    """A claim that is expected to fail. The kernel checks the hint like any other candidate."""
    return stated(
        id, given, show, expect="refuted", hint={v: num(value) for v, value in hint.items()}, **details
    )


def no_scenarios() -> Any:
    """For a claim at which a drawn point would show nothing."""
    from hypothesis.strategies import nothing  # late, because Hypothesis is slow to import

    return nothing()
