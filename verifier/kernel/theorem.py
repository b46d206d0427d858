"""Theorems, and the one way to make them."""

from __future__ import annotations

import inspect
import typing
from collections.abc import Callable, Iterator
from functools import wraps
from typing import Any, NamedTuple, NoReturn, ParamSpec

from verifier.kernel.errors import RuleError
from verifier.kernel.terms import BOOL, Term

Arguments = ParamSpec("Arguments")


class Theorem:
    """Wherever every hypothesis is true, so is the conclusion. `rule(*args)` makes it again."""

    __slots__ = ("args", "conclusion", "hypotheses", "rule", "trusts")
    hypotheses: frozenset[Term]
    conclusion: Term
    trusts: frozenset[str]  # "z3", "arb" and "axiom:NAME", over the whole proof
    rule: str
    args: tuple[Any, ...]

    def __new__(cls, *args: object) -> Theorem:
        raise RuleError("only a kernel rule makes a Theorem")

    def __init_subclass__(cls) -> NoReturn:
        raise RuleError("only a kernel rule makes a Theorem")

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError("theorems are immutable")

    def __repr__(self) -> str:
        return f"{', '.join(sorted(map(repr, self.hypotheses)))} |- {self.conclusion!r}".strip()

    @property
    def premises(self) -> list[Theorem]:
        return list(_theorems_in(self.args))


class Inference(NamedTuple):
    """What a rule concludes. Unless it gives `hypotheses`, they are those of all its premises."""

    conclusion: Term
    hypotheses: frozenset[Term] | None = None
    trusts: tuple[str, ...] = ()


RULES: dict[str, Callable[..., Theorem]] = {}


def rule(infer: Callable[Arguments, Inference]) -> Callable[Arguments, Theorem]:
    """Make a function of this package a rule.

    Its parameters are terms, theorems, integers, strings, and tuples of those. They are checked against
    the annotations, because a saved proof can hold anything.
    """
    name, signature = infer.__name__, inspect.signature(infer)
    if not infer.__module__.startswith("verifier.kernel."):
        raise RuleError(f"{name} is outside the kernel, so it cannot be a rule")
    hints = typing.get_type_hints(infer)
    types = [hints[parameter] for parameter in signature.parameters]

    @wraps(infer)
    def checked(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Theorem:
        given: tuple[Any, ...] = args
        if kwargs or len(args) != len(types):
            bound = signature.bind(*args, **kwargs)
            bound.apply_defaults()
            given = bound.args
        if not all(map(_conforms, given, types)):
            raise RuleError(f"{name}: the arguments do not fit {signature}")
        conclusion, hypotheses, trusts = infer(*args, **kwargs)
        if conclusion.sort != BOOL:
            raise RuleError(f"{name}: {conclusion!r} is not a formula")
        premises = list(_theorems_in(given))
        if hypotheses is None:
            hypotheses = frozenset().union(*(p.hypotheses for p in premises))
        trusted = frozenset(trusts).union(*(p.trusts for p in premises))
        theorem = object.__new__(Theorem)
        for field, value in zip(
            Theorem.__slots__, (given, conclusion, hypotheses, name, trusted), strict=True
        ):
            object.__setattr__(theorem, field, value)
        return theorem

    RULES[name] = checked
    return checked


def _conforms(value: object, annotation: Any) -> bool:
    if isinstance(annotation, type):
        return type(value) is annotation
    parts = annotation.__args__
    if type(value) is not tuple:
        return False
    if parts[-1] is Ellipsis:
        return all(_conforms(item, parts[0]) for item in value)
    return len(value) == len(parts) and all(map(_conforms, value, parts))


def _theorems_in(values: tuple[Any, ...]) -> Iterator[Theorem]:
    for value in values:
        if type(value) is Theorem:
            yield value
        elif type(value) is tuple:
            yield from _theorems_in(value)
