"""A model's quantity with other values for some of its parameters, such as rtd.outage(pb=q, R=2*R).

It is the call of an arbitrary function, whose name lists the parameters, and whose argument holds the values.
"""

import re
from functools import reduce
from typing import NamedTuple

from verifier.kernel.terms import FUNCTION, REAL, Term, var


class Changed(NamedTuple):
    name: str  # it has a dot
    changes: tuple[tuple[str, Term], ...] = ()

    @property
    def term(self) -> Term:
        if not self.changes:
            return var(self.name)
        parameters, values = zip(*self.changes, strict=True)
        return var(f"{self.name}({','.join(parameters)})", FUNCTION)(reduce(Term.__add__, values))


def changed_of(term: Term) -> Changed | None:
    """The quantity that this term is, if it is one. A dotted variable has no changes."""
    if term.op == "var":
        return Changed(term.name) if term.sort == REAL and "." in term.name else None
    function = term.args[0] if term.op == "call" else term
    if function.op != "var" or not (match := re.fullmatch(r"(\w+\.[\w.]+)\((\w+(?:,\w+)*)\)", function.name)):
        return None
    parameters, values = match[2].split(","), [term.args[1]]
    while len(values) < len(parameters) and values[0].op == "add":
        values[:1] = values[0].args
    whole = function.sort == FUNCTION and len(values) == len(parameters)
    return Changed(match[1], tuple(zip(parameters, values, strict=True))) if whole else None


def has_metric(term: Term) -> bool:
    """A model's metric, whose name has a dot, depends on variables that it does not show."""
    return any("." in x.name for x in term.free)
