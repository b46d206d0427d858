"""Asks Z3 which facts a goal needs, then has the kernel prove it from those alone."""

from collections.abc import Sequence
from functools import lru_cache

from verifier.kernel.logical.arithmetic import arithmetic
from verifier.kernel.logical.normal import normal, polynomial
from verifier.kernel.logical.smt import Script
from verifier.kernel.terms import BOOL, REAL, Term
from verifier.kernel.theorem import Theorem
from verifier.tactics.steps import deduced

# Z3's own count of work, which unlike a clock gives the same outcome on a busy machine.
EFFORT = 2_000_000


def needed_facts(
    goal: Term, facts: Sequence[Theorem], method: str, effort: int = EFFORT
) -> tuple[Theorem, ...] | None:
    """The facts that Z3 used to prove the goal, or None if it did not."""
    import z3

    script = Script(~goal, method)
    names = [script.define(fact.conclusion) for fact in facts]
    switches = "".join(
        f"(declare-const use{i} Bool)(assert (=> use{i} {name}))" for i, name in enumerate(names)
    )
    # Z3's nonlinear search depends on what its context has seen, so that gets a new one.
    context = z3.main_ctx() if method == "linear" else z3.Context()
    solver = z3.SimpleSolver(ctx=context)
    solver.set("rlimit", effort, "timeout", 20_000)
    solver.from_string(script.text + switches)
    if solver.check(*(z3.Bool(f"use{i}", context) for i in range(len(facts)))) != z3.unsat:
        return None
    return tuple(facts[i] for i in sorted(int(switch.decl().name()[3:]) for switch in solver.unsat_core()))


def by_linear(goal: Term, facts: Sequence[Theorem]) -> Theorem | None:
    needed = needed_facts(goal, facts, "linear")
    return None if needed is None else arithmetic(goal, needed, "linear")


def by_nonlinear(goal: Term, facts: Sequence[Theorem], effort: int = EFFORT) -> Theorem | None:
    needed = needed_facts(goal, facts, "mixed", effort)
    if needed is None:
        return None
    return deduced(goal, needed, "real", 0.5) or deduced(goal, needed, "mixed", 20)


@lru_cache(maxsize=1 << 14)
def is_linear(formula: Term) -> bool:
    """No comparison in the formula multiplies two unknowns."""
    term = normal(formula)
    if term.sort == REAL:
        return all(sum(power for _, power in monomial) <= 1 for monomial in polynomial(term))
    return term.op in ("forall", "named", "wellposed") or all(
        is_linear(a) for a in term.args if a.sort in (REAL, BOOL)
    )
