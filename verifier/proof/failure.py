"""Says why a step of a written proof failed."""

from verifier.kernel.certificate import Statement
from verifier.kernel.terms import Term
from verifier.limits.budget import Budget

SECONDS_FOR_A_COUNTEREXAMPLE = 2


def explain_failure(name: str, goal: Term, assumed: tuple[Term, ...]) -> str:
    """The step's goal and assumptions, and a counterexample to it if the refuter finds one."""
    from verifier.syntax import point_to_text, to_text
    from verifier.tactics.refute import refute

    lines = [f"the step {name!r} failed" if name else "a step failed", f"  goal: {to_text(goal)}"]
    lines += [f"  assuming: {to_text(formula)}" for formula in assumed]
    found = refute(Statement(assumed, goal), 0, Budget.of(SECONDS_FOR_A_COUNTEREXAMPLE))
    ending = "  no counterexample found: cite the facts that it needs, or split the step"
    if found is not None:
        point = ", ".join(f"{variable} = {value}" for variable, value in point_to_text(found.point).items())
        ending = f"  it is {'false' if found.verdict == 'refuted' else 'undefined'} at {point}"
    return "\n".join([*lines, ending])
