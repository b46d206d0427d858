"""The kernel's interval evaluation, for searches and for display. Only `enclose` makes a theorem of it."""

from collections.abc import Mapping
from types import MappingProxyType

from verifier.kernel.enclosures.enclose import enclose, precision
from verifier.kernel.enclosures.interval_scope import Scope, Truth
from verifier.kernel.interval import Interval
from verifier.kernel.terms import Term

__all__ = ["enclose", "enclosure", "truth"]  # `verifier.kernel.enclosure` is another name of this module

Box = Mapping[Term, Interval]  # a variable that it leaves out may take any value
ANYWHERE: Box = MappingProxyType({})


def enclosure(term: Term, box: Box = ANYWHERE, bits: int = 64, effort: int = 64) -> Interval:
    """Contains the value of a real term at every point of the box."""
    with precision(bits):
        result: Interval = Scope(box, effort)(term)
    return result


def truth(formula: Term, box: Box = ANYWHERE, bits: int = 64, effort: int = 64) -> Truth:
    """True or False if the formula has that value at every point of the box; None if that is not shown."""
    with precision(bits):
        result: Truth = Scope(box, effort)(formula)
    return result
