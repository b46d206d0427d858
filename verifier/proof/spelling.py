"""Writes terms and facts as Python, under the names that the author of a proof has for them."""

import inspect
from collections.abc import Callable
from typing import Any

from verifier.kernel.terms import Term
from verifier.syntax import to_text

_INFIX = {
    "add": "+",
    "sub": "-",
    "mul": "*",
    "div": "/",
    "pow": "**",
    "lt": "<",
    "le": "<=",
    "gt": ">",
    "ge": ">=",
}
_BUILDERS = {"ite": "If", "forall": "ForAll", "exists": "Exists", "min": "Min", "max": "Max", "abs": "abs"}
_BUILDERS |= {op: op.title() for op in ("eq", "ne", "and", "or", "not", "implies", "iff", "lambda")}
_RANGED = {"sum": "Sum", "product": "Product", "integral": "Integral", "root": "Root"}


def names_in_reach(script: Callable[..., object] | None) -> dict[str, Any]:
    """What the line that failed can name. At the end of a proof only its module's names are left."""
    frame = inspect.currentframe()
    while frame and frame.f_globals.get("__package__") == __package__:
        if frame.f_globals["__name__"].endswith(".lemma"):  # the script has returned
            return dict(getattr(script, "__globals__", {}))
        frame = frame.f_back
    return {**frame.f_globals, **frame.f_locals} if frame else {}


class Speller:
    def __init__(self, names: dict[str, Any], wanted: set[Term]) -> None:
        """A definition is often a field of an object, so the `wanted` ones are looked for there too."""
        self._names = {
            value: f"{name}.{field}"
            for name, owner in names.items()
            if not (callable(owner) or inspect.ismodule(owner) or name.startswith("_"))
            for field, value in getattr(owner, "__dict__", {}).items()
            if isinstance(value, Term) and value in wanted
        }
        self._names |= {value: name for name, value in names.items() if isinstance(value, Term)}

    def __call__(self, term: Term, inner: bool = False) -> str:
        op, args = term.op, term.args
        if op == "num":
            text = str(term.data) if term.integer else f"num({term.data.numerator}) / {term.data.denominator}"
            return f"({text})" if inner and not text.isdigit() else text
        if term in self._names or op == "var":
            return self._names.get(term) or term.name
        if op in _INFIX or op == "neg":
            parts = [self(part, True) for part in args]
            text = f"-{parts[0]}" if op == "neg" else f" {_INFIX[op]} ".join(parts)
            return f"({text})" if inner else text
        if op in ("named", "rec", "lambda") and term.data:
            return term.name
        if op == "call":
            return f"{self(args[0])}({self(args[1])})"
        if op in _RANGED:
            return f"{_RANGED[op]}({self(args[1])}, ({', '.join(map(self, (args[0], *args[2:])))}))"
        if args and term.data in (None, ""):
            return f"{_BUILDERS.get(op, op)}({', '.join(map(self, args))})"
        return to_text(term)
