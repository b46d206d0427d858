"""Rules of algebra: exact normal forms, identities of rational functions, and Z3 on polynomials."""

from contextvars import ContextVar
from threading import local
from typing import Any

from flint import fmpq_mpoly_ctx

from verifier.kernel.errors import RuleError
from verifier.kernel.logical.normal import normal, polynomial
from verifier.kernel.logical.smt import Script
from verifier.kernel.terms import TRUE, Term, conjunction, make
from verifier.kernel.theorem import Inference, Theorem, rule

# The seconds and the work that Z3 may spend on one step. They are no part of the proof.
ALLOWANCE: ContextVar[tuple[float, int]] = ContextVar("allowance", default=(30.0, 0))
_thread = local()  # a Z3 context may serve one thread only


class Countermodel(RuleError):
    """Z3 satisfied the script. Since atoms are abstracted, the goal may still be true."""

    def __init__(self, script: Script, solver: Any) -> None:
        super().__init__("arithmetic: the goal does not follow from the premises by polynomial arithmetic")
        self.script, self.solver = script, solver


@rule
def compute(goal: Term) -> Inference:
    """A formula whose normal form is `true`."""
    if normal(goal) is not TRUE:
        raise RuleError(f"compute: {goal!r} does not reduce to true")
    return Inference(goal)


@rule
def restate(theorem: Theorem, goal: Term) -> Inference:
    """A formula with the same normal form as a theorem."""
    if normal(goal) is not normal(theorem.conclusion):
        raise RuleError(f"restate: {goal!r} is not {theorem.conclusion!r}")
    return Inference(goal)


def negation_of(goal: Term, premises: tuple[Theorem, ...]) -> Term:
    return conjunction(*(premise.conclusion for premise in premises), ~goal)


def _nonlinear_solver(context: Any) -> Any:
    """Not Z3's own `qfnra-nlsat`: if its step `factor` is cut short, Z3 5.5 writes to freed memory."""
    import z3

    simplify = z3.With("simplify", elim_and=True, blast_distinct=True, ctx=context)
    eliminate = ("propagate-values", "solve-eqs", "elim-uncnstr")
    steps = (simplify, *eliminate, simplify, "tseitin-cnf-core", simplify, "nlsat")
    return z3.Then(*steps, ctx=context).solver()


@rule
def arithmetic(goal: Term, premises: tuple[Theorem, ...] = (), method: str = "linear") -> Inference:
    """The goal, if Z3 finds that the premises and its negation have no model in polynomial arithmetic."""
    import z3

    script = Script(negation_of(goal, premises), method)
    context = _thread.z3 = getattr(_thread, "z3", None) or z3.Context()
    solver = _nonlinear_solver(context) if method == "real" else z3.SimpleSolver(context)
    seconds, work = ALLOWANCE.get()
    solver.set(timeout=max(1, int(seconds * 1000)), rlimit=work)
    try:
        solver.from_string(script.text)
        answer = solver.check()
    except z3.Z3Exception as error:
        raise RuleError(f"arithmetic: Z3 stopped ({error})") from error
    if answer == z3.sat:
        raise Countermodel(script, solver)
    if answer != z3.unsat:
        raise RuleError(f"arithmetic: Z3 gave up ({solver.reason_unknown()})")
    return Inference(goal, trusts=("z3",))


@rule
def field(left: Term, right: Term) -> Inference:
    """Two equal rational functions of atoms agree wherever none of their divisors is 0."""
    atoms: dict[Term, None] = {}
    divisors: dict[Term, None] = {}
    pending = [left, right]
    for term in pending:
        for atom in dict.fromkeys(atom for monomial in polynomial(term) for atom, _ in monomial):
            if atom.op != "div":
                atoms[atom] = None
            elif make("ne", atom.args[1], 0) not in divisors or atom.args[0].op != "num":
                divisors[make("ne", atom.args[1], 0)] = None
                pending.extend(atom.args)
    ring = fmpq_mpoly_ctx.get(("x", len(atoms) or 1), "lex")
    one = ring.constant(1)
    fractions = {atom: (generator, one) for atom, generator in zip(atoms, ring.gens(), strict=False)}

    def fraction(term: Term) -> tuple[Any, Any]:
        top, bottom = ring.constant(0), one
        for monomial, coefficient in polynomial(term).items():
            above, below = one * coefficient, one
            for atom, power in monomial:
                if atom not in fractions:
                    (a, b), (c, d) = map(fraction, atom.args)
                    if c.is_zero():
                        raise RuleError(f"field: {atom.args[1]!r} is always 0")
                    fractions[atom] = a * d, b * c
                above, below = above * fractions[atom][0] ** power, below * fractions[atom][1] ** power
            shared = bottom.gcd(below)
            top, bottom = top * (below / shared) + above * (bottom / shared), bottom * (below / shared)
        return top, bottom

    if not fraction(left - right)[0].is_zero():
        raise RuleError(f"field: {left!r} and {right!r} differ as rational functions")
    return Inference(make("implies", conjunction(*divisors), make("eq", left, right)))
