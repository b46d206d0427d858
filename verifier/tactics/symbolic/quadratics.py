"""Square roots and quadratics: squares a root away, and replaces a quadratic by its discriminant."""

from verifier.kernel.logical.arithmetic import restate
from verifier.kernel.logical.deduction import congruence, modus_ponens
from verifier.kernel.logical.normal import normal
from verifier.kernel.substitution import fresh
from verifier.kernel.terms import ZERO, Term, make, var
from verifier.kernel.theorem import Theorem
from verifier.tactics.inspection import functions_in, size
from verifier.tactics.rational import atoms_in, coefficients
from verifier.tactics.relations import as_sign, gap_of, negated, with_gap
from verifier.tactics.steps import at, eq, fact, identity, implies, transitive
from verifier.tactics.symbolic.connectives import by_cases
from verifier.tactics.symbolic.factoring import through
from verifier.tactics.symbolic.labels import text
from verifier.tactics.symbolic.proof_state import Scope

_A, _B, _C, _X = map(var, "abcx")


def squared_atoms(gap: Term) -> list[Term]:
    atoms = atoms_in(gap)
    known = [a for a in atoms if a.op == "sqrt" or (a.op == "cos" and make("sin", *a.args) in atoms)]
    return [atom for atom in known if max(coefficients(gap, atom)) >= 2]


def by_reduction(goal: Term, scope: Scope) -> Theorem | None:
    """Replaces the square of a root by its radicand, and that of a cosine by 1 - sin**2."""
    gap = gap_of(goal)
    reduced, equation, squares = gap, None, []
    while atoms := squared_atoms(reduced):
        atom = max(atoms, key=size)
        if (square := _square_of(atom, scope)) is None:
            return None
        squares.append(" = ".join(map(text, square.conclusion.args)))
        hole, parts = fresh(_X, [gap]), coefficients(reduced, atom)
        shape = sum((part * hole ** (k // 2) * atom ** (k % 2) for k, part in parts.items()), ZERO)
        step = modus_ponens(congruence(shape, hole, *square.conclusion.args), square)
        step = restate(step, eq(reduced, normal(step.conclusion.args[1])))
        reduced, equation = step.conclusion.args[1], step if equation is None else transitive(equation, step)
    theorem = equation and scope.leaving(
        with_gap(goal, reduced), squares=" and ".join(dict.fromkeys(squares))
    )
    return equation and theorem and through(goal, equation, theorem)


def _square_of(atom: Term, scope: Scope) -> Theorem | None:
    if atom.op == "sqrt":
        return scope.use(at(identity(implies(_X >= 0, eq(make("sqrt", _X) ** 2, _X))), x=atom.args[0]))
    return restate(fact("pythagoras", x=atom.args[0]), eq(atom**2, 1 - make("sin", *atom.args) ** 2))


def by_squaring(goal: Term, scope: Scope) -> Theorem | None:
    """For a gap a + b*x, with x a square root: compares the squares of the two summands."""
    sign = as_sign(goal)
    roots = [atom for atom in atoms_in(sign.gap) if atom.op == "sqrt" and atom.free]
    if not roots or functions_in(goal) or not scope.samples(goal).size:
        return None
    root = max(roots, key=size)
    parts = coefficients(sign.gap, root)
    if parts.keys() != {0, 1}:
        return None
    first, second = parts[0], parts[1] * root
    if scope.sign(first) <= 0 and scope.sign(second) <= 0:
        return by_cases(goal, scope, [first >= 0, first < 0])
    large, small = (first, second) if scope.sign(first) > 0 else (second, first)
    squares = sign.of(_A**2 - _B**2)
    harmless = _B > 0 if sign.strict else _B >= 0
    for premise in (harmless, squares, implies(negated(harmless), squares)):
        law = at(identity(implies((_A >= 0) & premise, sign.of(_A + _B))), a=large, b=small)
        if not scope.refutes(law.conclusion.args[0]):
            theorem = scope.leaving(law.conclusion.args[0])
            return theorem and restate(modus_ponens(law, theorem), goal)
    return None


def by_discriminant(goal: Term, scope: Scope) -> Theorem | None:
    """For a gap that is quadratic in one of its atoms, and has the sign whatever that atom is."""
    sign = as_sign(goal)
    premise = (_A > 0 if sign.strict else (_A >= 0) & (_C >= 0)) & sign.of(4 * _A * _C - _B**2)
    for atom in atoms_in(sign.gap):
        parts = coefficients(sign.gap, atom)
        if max(parts) != 2 or 1 not in parts or 0 not in parts or not scope.samples(goal).size:
            continue
        general = identity(implies(premise, sign.of(_A * _X**2 + _B * _X + _C)))
        law = at(general, a=parts[2], b=parts[1], c=parts[0], x=atom)
        if not scope.refutes(law.conclusion.args[0]):
            theorem = scope.leaving(law.conclusion.args[0], atom=atom)
            return theorem and restate(modus_ponens(law, theorem), goal)
    return None
