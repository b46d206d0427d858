"""The kernel's rule on least upper and greatest lower bounds, taken apart."""

from verifier.kernel.logical.deduction import instance
from verifier.kernel.logical.extrema import completeness
from verifier.kernel.substitution import body_at
from verifier.kernel.terms import Term
from verifier.kernel.theorem import Theorem
from verifier.tactics.steps import follows, if_witness


class Completeness:
    """The theorem `meaning` says that an extremum is `posed` exactly if its range is `inhabited` and its
    values are `bounded`. Then `least` holds: it is within any bound exactly if all its values are."""

    def __init__(self, extremum: Term) -> None:
        self.extremum, self.meaning = extremum, completeness(extremum)
        existence, consequence = self.meaning.conclusion.args
        self.posed, self.least = consequence.args
        self.inhabited, self.bounded = existence.args[1].args

    def below(self, bound: Term) -> Term:
        """No value passes the bound."""
        return body_at(self.bounded, bound)

    def exists_by(self, point: Term, bound: Term) -> tuple[Theorem, ...]:
        """What a linear step needs to infer `posed`, if the point is in the range and `below(bound)`."""
        return self.meaning, if_witness(self.inhabited, point), if_witness(self.bounded, bound)

    def is_a_bound(self, posed: Theorem) -> Theorem:
        return follows(self.below(self.extremum), self.meaning, posed, instance(self.least, self.extremum))
