"""Calls to Z3 that cannot hang the search.

Z3 can overrun its timeout by minutes on polynomials of high degree. A hard question is therefore first put
to it in a child process that the operating system ends, and asked here only if the child got an answer.
"""

import os
import signal
import warnings
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from typing import NamedTuple

from verifier.kernel.errors import RuleError
from verifier.kernel.logical.arithmetic import Countermodel, arithmetic
from verifier.kernel.logical.normal import normal, polynomial
from verifier.kernel.terms import Term
from verifier.kernel.theorem import Theorem
from verifier.limits.budget import patience
from verifier.numeric.countermodels import assignments
from verifier.tactics.steps import open_subterms

Values = dict[Term, Fraction]
# By number of unknowns, the degree up to which Z3 keeps to its timeout, and that past which it is no use.
_SAFE_DEGREE = {0: 1000, 1: 40, 2: 10, 3: 6, 4: 4, 5: 4, 6: 3, 7: 3, 8: 3}
_MAX_DEGREE, _MAX_MONOMIALS = 160, 2500


class Size(NamedTuple):
    unknowns: int  # those that are multiplied
    degree: int
    monomials: int

    @property
    def safe(self) -> bool:
        return self.degree <= _SAFE_DEGREE.get(self.unknowns, 2) and self.monomials <= 200

    @property
    def hopeless(self) -> bool:
        return self.degree > _MAX_DEGREE or self.monomials > _MAX_MONOMIALS


def size_of(formulas: Iterable[Term]) -> Size:
    """How hard the formulas are as polynomial arithmetic."""
    pending = [t.args[0] for t in open_subterms(*map(normal, formulas)) if t.op in ("lt", "le", "eq")]
    multiplied: set[Term] = set()
    seen: set[Term] = set()
    degree = monomials = 0
    for term in pending:
        for monomial in polynomial(term):
            monomials += 1
            total = sum(power for _, power in monomial)
            degree = max(degree, total)
            for atom, _ in monomial:
                if total > 1:
                    multiplied.add(atom)
                if atom not in seen and atom.op in ("div", "sqrt", "abs", "min", "max", "floor"):
                    seen.add(atom)
                    defining = {"div": [atom * atom.args[-1]], "sqrt": [atom**2, *atom.args]}
                    pending += defining.get(atom.op, atom.args)
    return Size(len(multiplied), degree, monomials)


def ask(
    goal: Term, premises: Sequence[Theorem], method: str, seconds: float, work: int = 0
) -> Theorem | Values | None:
    """The theorem; or values of the atoms that defeat it; or None if Z3 gave up."""
    try:
        with patience(seconds, work):
            return arithmetic(goal, tuple(premises), method)
    except Countermodel as found:
        return _values(found) if method != "linear" else {}
    except RuleError:
        return None


def _values(found: Countermodel) -> Values:
    import z3

    values = {}
    for atom, value in assignments(found).items():
        if isinstance(value, z3.AlgebraicNumRef):
            value = value.approx(30)
        if isinstance(value, z3.RatNumRef | z3.IntNumRef) and len(text := value.as_string()) < 2000:
            values[atom] = Fraction(text)
    return values


def succeeds_apart(attempt: Callable[[], object], seconds: float, deadline: float) -> bool | None:
    """Whether `attempt` gives something in a child process; None if the child ran out of time.

    The child has `seconds` of processor time, so a busy machine does not change the answer, and `deadline`
    seconds on the clock. It ends itself, so it cannot outlive a parent that is killed.
    """
    if not hasattr(os, "fork"):
        return True
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)  # about threads, which the child does not use
        try:
            child = os.fork()
        except OSError:
            return None
    if child == 0:
        status = 1
        try:
            for timer, alarm, limit in (
                (signal.ITIMER_VIRTUAL, signal.SIGVTALRM, seconds),
                (signal.ITIMER_REAL, signal.SIGALRM, deadline),
            ):
                signal.signal(alarm, signal.SIG_DFL)
                signal.setitimer(timer, max(limit, 0.001))
            status = 0 if attempt() else 1
        finally:
            os._exit(status)
    code = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    return None if code < 0 else code == 0
