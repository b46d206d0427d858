"""Marks the main steps of a proof for its readers.

Words that end in a colon announce their formula, and are told before its proof. See `evidence.ideas`.
"""

from verifier.kernel.logical.deduction import label
from verifier.kernel.logical.normal import normal
from verifier.kernel.terms import Term
from verifier.kernel.theorem import Theorem
from verifier.syntax.tidying import text as text
from verifier.syntax.tidying import tidied

BY_SOLVER = "By polynomial arithmetic, which Z3 decides"


def labelled(theorem: Theorem, words: str, **blanks: Term | str) -> Theorem:
    filled = {name: value if isinstance(value, str) else text(value) for name, value in blanks.items()}
    return label(theorem, "step", words.format(**filled) if filled else words)


def readable(term: Term) -> Term:
    """The tidier term, if the kernel takes it for the same."""
    return plain if normal(plain := tidied(term)) is normal(term) else term


def has_steps(theorem: Theorem) -> bool:
    """Whether any part of its proof is labelled with more than a call of the solver."""
    seen, pending = {theorem}, [theorem]
    while pending:
        if (last := pending.pop()).rule == "label" and last.args[2] != BY_SOLVER:
            return True
        pending += (new := set(last.premises) - seen)
        seen |= new
    return False
