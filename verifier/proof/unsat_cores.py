"""Asks Z3 which facts a goal needs, then has the kernel prove it from those alone."""

import re
from collections.abc import Sequence
from contextlib import suppress
from functools import lru_cache, partial
from threading import local

from verifier.kernel.logical.arithmetic import arithmetic
from verifier.kernel.logical.normal import normal, polynomial
from verifier.kernel.logical.smt import Script
from verifier.kernel.terms import BOOL, REAL, Term
from verifier.kernel.theorem import Theorem
from verifier.tactics.steps import as_stated, deduced

# Z3's own count of work, which unlike a clock gives the same outcome on a busy machine.
EFFORT = 2_000_000
_thread = local()  # a Z3 context may serve one thread only


def needed_facts(
    goal: Term, facts: Sequence[Theorem], method: str, effort: int = EFFORT
) -> tuple[Theorem, ...] | None:
    """The facts that Z3 used to prove the goal, or None if it did not."""
    script = Script(~goal, method)
    names = [script.define(fact.conclusion) for fact in facts]
    core = _core(script.text, tuple(names), method == "linear", effort)
    return None if core is None else tuple(facts[i] for i in core)


@lru_cache(maxsize=1 << 9)  # many steps differ only in the names of their unknowns
def _core(text: str, names: tuple[str, ...], linear: bool, effort: int) -> list[int] | None:
    import z3

    text += "".join(f"(declare-const use{i} Bool)(assert (=> use{i} {name}))" for i, name in enumerate(names))
    switches = [f"use{i}" for i in range(len(names))]
    if linear:
        return _linear_core(text, switches, effort)
    context = z3.Context()  # Z3's nonlinear search depends on what its context has seen
    solver = z3.SimpleSolver(ctx=context)
    solver.set("rlimit", effort, "timeout", 20_000)
    solver.from_string(text)
    if solver.check(*(z3.Bool(switch, context) for switch in switches)) != z3.unsat:
        return None
    return _numbers(solver.unsat_core().sexpr())


def _linear_core(text: str, switches: list[str], effort: int) -> list[int] | None:
    """One interpreter serves every query, since starting a solver costs more than most of them do."""
    import z3

    # It is put back only after a clean answer, so that no assertion is ever left in it.
    context = vars(_thread).pop("context", None)
    setting = "" if context else "(set-option :produce-unsat-cores true)"
    context = context or z3.Context()
    run = partial(z3.Z3_eval_smtlib2_string, context.ref())
    with suppress(z3.Z3Exception):
        query = (
            f"(set-option :reproducible-resource-limit {effort})(check-sat-assuming ({' '.join(switches)}))"
        )
        answer = run(f"{setting}(push){text}{query}").strip()
        if answer in ("sat", "unsat"):
            core = run("(get-unsat-core)(pop)" if answer == "unsat" else "(pop)")
            _thread.context = context
            return _numbers(core) if answer == "unsat" else None
    return None


def _numbers(core: str) -> list[int]:
    return sorted(map(int, re.findall(r"use(\d+)", core)))


def by_linear(goal: Term, facts: Sequence[Theorem]) -> Theorem | None:
    needed = needed_facts(goal, facts, "linear")
    if needed is not None and [normal(fact.conclusion) for fact in needed] == [normal(goal)]:
        return as_stated(needed[0], goal)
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
